package io.stampring.stream;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.management.ThreadMXBean;
import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class StreamChannelTest {
    private static final StreamConfig SMALL =
            StreamConfig.defaults().sendBuffer(64).receiveBuffer(100);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Path path = sandbox.file("link");
    private final StreamChannel server = sandbox.own(StreamChannel.listen(path, SMALL));

    @Test
    void nothingIsWrittenUntilThereIsAPeerAndThenAsMuchAsFits() throws IOException {
        assertThat(server.write(ByteBuffer.allocate(10), 0, SECONDS)).isZero();
        StreamChannel client = connect();

        assertThat(server.write(ByteBuffer.allocate(200), 1, MILLISECONDS)).isEqualTo(64);
        assertThat(client.write(ByteBuffer.allocateDirect(200), 0, SECONDS)).isEqualTo(128);
        assertThat(client.read(ByteBuffer.allocate(10))).isEqualTo(10);
        assertThat(client.read(ByteBuffer.allocate(200))).isEqualTo(54);
        assertThat(client.read(ByteBuffer.allocate(200), 1, MILLISECONDS)).isZero();
        assertThat(StreamChannel.inspect(path).connector().unread()).isEqualTo(128);
    }

    @Test
    void sendAndReceiveMoveAllOrNothing() throws IOException {
        StreamChannel client = connect();
        ByteBuffer target = ByteBuffer.allocate(50);
        assertThat(server.send(ByteBuffer.wrap(Payloads.of(1, 40)).asReadOnlyBuffer(), 0, SECONDS))
                .isTrue();
        assertThat(server.send(ByteBuffer.allocate(25), 0, SECONDS)).isFalse();
        assertThat(client.receive(target, 0, SECONDS)).isFalse();
        assertThatThrownBy(() -> server.send(ByteBuffer.allocate(65), 0, SECONDS))
                .hasMessageContaining("buffer of 64");

        server.close();

        assertThatThrownBy(() -> client.receive(target, 0, SECONDS)).isInstanceOf(EOFException.class);
        assertThat(client.receive(target.position(10).slice(), 0, SECONDS)).isTrue();
        assertThat(Arrays.copyOfRange(target.array(), 10, 50)).isEqualTo(Payloads.of(1, 40));
        assertThat(client.read(target)).isEqualTo(-1);
        assertThatThrownBy(() -> client.write(target))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("has closed");
        assertThat(path).doesNotExist();
    }

    @Test
    void halfCloseEndsOneDirectionAndTheViewsKeepTheJdksContracts() throws IOException {
        StreamChannel client = connect();
        InputStream input = server.inputStream();
        client.outputStream().write(0x1FF);
        client.outputStream().write(new byte[] {1, 2, 3}, 1, 2);
        client.shutdownOutput();

        assertThat(input.available()).isEqualTo(3);
        assertThat(input.read()).isEqualTo(0xFF);
        assertThatThrownBy(() -> input.read(new byte[1], 1, 1)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> server.read(ByteBuffer.allocate(1).asReadOnlyBuffer()))
                .isInstanceOf(IllegalArgumentException.class);
        assertThat(input.readAllBytes()).containsExactly(2, 3);
        assertThat(input.read()).isEqualTo(-1);
        assertThat(input.read(new byte[0])).isZero();
        assertThatThrownBy(() -> client.write(ByteBuffer.allocate(1))).isInstanceOf(ClosedChannelException.class);
        server.outputStream().write(7);
        assertThat(client.inputStream().read()).isEqualTo(7);
        input.close();
        assertThatThrownBy(input::read).isInstanceOf(ClosedChannelException.class);
    }

    @Test
    void closeFromAThirdThreadUnblocksAReaderAndAWriter() {
        connect();
        FutureTask<Integer> read = new FutureTask<>(() -> server.read(ByteBuffer.allocate(1)));
        FutureTask<Integer> write = new FutureTask<>(() -> server.write(ByteBuffer.allocate(100)));
        for (FutureTask<Integer> call : List.of(read, write)) {
            Thread thread = new Thread(call);
            thread.start();
            Await.until(
                    "it sleeps",
                    () -> Stream.of(thread.getStackTrace())
                            .anyMatch(frame -> frame.getMethodName().equals("sleep")));
        }

        server.close();

        assertThatThrownBy(read::get).hasCauseInstanceOf(AsynchronousCloseException.class);
        assertThatThrownBy(write::get).hasCauseInstanceOf(AsynchronousCloseException.class);
    }

    @Test
    void anInterruptEndsAWaitSaysHowFarItGotAndLeavesTheStreamOpen() throws IOException {
        StreamChannel client = connect();
        Thread.currentThread().interrupt();
        Throwable thrown = catchThrowable(() -> server.write(ByteBuffer.allocate(100)));

        assertThat(Thread.interrupted()).isTrue();
        assertThat(thrown)
                .isInstanceOfSatisfying(
                        InterruptedIOException.class,
                        e -> assertThat(e.bytesTransferred).isEqualTo(64));
        assertThat(client.read(ByteBuffer.allocate(100))).isEqualTo(64);
    }

    @Test
    void aSecondListenerOrConnectorIsRefusedAndNoOtherFileIsReplaced() throws IOException {
        StreamChannel client = connect();
        assertRefused(
                () -> StreamChannel.listen(path),
                Reason.IN_USE,
                "process " + ProcessHandle.current().pid());
        assertRefused(this::connect, Reason.IN_USE, "already has a connector");
        client.close();
        assertRefused(this::connect, Reason.IN_USE, "its one connector");

        Path ring = Ring.create(
                        sandbox.file("ring"), RingConfig.defaults().slots(2).maxMessage(8))
                .path();
        Path text = Files.writeString(sandbox.file("text"), "precious");
        assertRefused(() -> StreamChannel.listen(ring), Reason.BAD_FILE, "a ring, not a stream");
        assertRefused(() -> StreamChannel.listen(text), Reason.BAD_FILE, "not a Stampring file");
        assertThat(ring).exists();
        assertThat(text).hasContent("precious");
    }

    @ParameterizedTest
    @ValueSource(longs = {-1, 1000, Long.MAX_VALUE, Long.MIN_VALUE})
    @LinuxOnly
    void anImpossibleCounterIsAnException(long value) throws IOException {
        connect();
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            for (int offset : new int[] {StreamLayout.PRODUCED_OFFSET, StreamLayout.CONSUMED_OFFSET}) {
                file.write(
                        ByteBuffer.allocate(8).order(LITTLE_ENDIAN).putLong(0, value),
                        StreamLayout.blockOffset(StreamLayout.CONNECTOR) + offset);
            }
        }

        assertThatThrownBy(() -> server.read(ByteBuffer.allocate(2000)))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("damaged");
        assertThatThrownBy(() -> server.write(ByteBuffer.allocate(2000)))
                .isInstanceOf(IOException.class)
                .hasMessageContaining("damaged");
    }

    @Test
    @LinuxOnly
    void readingAndWritingAllocateNothing() throws IOException {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        InputStream input = connect().inputStream();
        ByteBuffer source = ByteBuffer.allocateDirect(40);
        byte[] target = new byte[40];
        long before = 0;
        for (int i = -1000; i < 20_000; i++) {
            before = i == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
            server.write(source.clear());
            input.read(target);
        }
        assertThat((threads.getCurrentThreadAllocatedBytes() - before) / 20_000).isZero();
    }

    private StreamChannel connect() {
        return sandbox.own(StreamChannel.connect(path));
    }

    private static void assertRefused(Runnable action, Reason reason, String words) {
        assertThatThrownBy(action::run)
                .isInstanceOfSatisfying(
                        StampringException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContaining(words);
    }
}
