package io.stampring.stream;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two real processes, each sending seeded random bytes to the other through buffers of 4 KiB. */
@Tag("slow")
class StreamProcessesTest {
    private static final StreamConfig CONFIG =
            StreamConfig.defaults().sendBuffer(4096).receiveBuffer(4096);
    private static final int FRAME = 1000;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Path path = sandbox.file("link");

    @Test
    @Timeout(600)
    void aGibibytePassesBothWaysAtOnce() throws InterruptedException {
        exchange(List.of(), 1L << 30, 1 << 16, false);
    }

    @Test
    void soDoRandomSizesWithTheBoundOnSleepsSwitchedOff() throws InterruptedException {
        exchange(List.of("-Dstampring.test.unboundedSleeps=true"), 16L << 20, 6000, true);
    }

    @ParameterizedTest
    @ValueSource(strings = {"listen", "connect"})
    void aKilledPeerIsAnExceptionAfterItsWholeFramesAndBlocksNoNewListener(String role) throws Exception {
        Child peer = sandbox.java(StreamProcessesTest.class, role, path);
        StreamChannel stream = sandbox.own(open(role.equals("listen") ? "connect" : "listen", path));
        ByteBuffer frame = ByteBuffer.allocate(FRAME);
        long count = 0;
        try {
            for (; ; count++) {
                if (count == 500) {
                    Await.until("more is on its way", () -> stream.inputStream().available() > 0);
                    peer.kill();
                }
                assertThat(stream.receive(frame.clear(), Await.DEADLINE_SECONDS, SECONDS))
                        .isTrue();
                assertThat(frame.array()).isEqualTo(Payloads.of(count, FRAME));
            }
        } catch (IOException e) {
            assertThat(e)
                    .hasMessageContaining("(process " + peer.pid() + ") died")
                    .hasCauseInstanceOf(StampringException.class);
        }

        StreamInfo.Side dead =
                role.equals("listen") ? stream.info().listener() : stream.info().connector();
        assertThat(dead.state()).isEqualTo(ProcessState.DEAD);
        assertThat(count * FRAME).isEqualTo(dead.written()).isGreaterThan(500 * FRAME);
        Await.until(
                "a write notices too, though there is room",
                () -> catchThrowable(() -> stream.write(ByteBuffer.allocate(0))) instanceof IOException);
        stream.close();
        sandbox.own(StreamChannel.listen(path));
        assertThat(sandbox.own(StreamChannel.connect(path)).info().listener().written())
                .isZero();
    }

    private void exchange(List<String> flags, long bytes, int longest, boolean dawdle) throws InterruptedException {
        List<Child> sides = Stream.of("listen", "connect")
                .map(role -> sandbox.start(
                        Sandbox.javaCommand(flags, StreamProcessesTest.class, role, path, bytes, longest, dawdle)))
                .toList();
        while (sides.get(0).isAlive() && sides.get(1).isAlive()) {
            Thread.sleep(50);
        }
        List<String> listener = sides.get(0).expectExit(0).out().lines().toList();
        List<String> connector = sides.get(1).expectExit(0).out().lines().toList();

        assertThat(listener)
                .containsExactly(connector.get(1), connector.get(0))
                .doesNotHaveDuplicates()
                .allMatch(line -> line.startsWith(bytes + " "));
    }

    /** Prints the length and hash of what it sent, and then of what it received. With no sizes, sends frames for ever. */
    public static void main(String[] arguments) throws Exception {
        try (StreamChannel stream = open(arguments[0], Path.of(arguments[1]))) {
            for (long count = 0; arguments.length == 2; count++) {
                stream.send(ByteBuffer.wrap(Payloads.of(count, FRAME)), 1, TimeUnit.DAYS);
            }
            int longest = Integer.parseInt(arguments[3]);
            boolean dawdle = Boolean.parseBoolean(arguments[4]);
            FutureTask<String> sent = new FutureTask<>(() -> send(
                    stream,
                    new SplittableRandom(arguments[0].hashCode()),
                    Long.parseLong(arguments[2]),
                    longest,
                    dawdle));
            new Thread(sent).start();
            String received = receive(stream, new SplittableRandom(1), longest, dawdle);
            System.out.println(sent.get() + "\n" + received);
        }
    }

    private static String send(StreamChannel stream, SplittableRandom random, long bytes, int longest, boolean dawdle)
            throws IOException {
        CRC32C hash = new CRC32C();
        ByteBuffer chunk = ByteBuffer.allocate(longest);
        for (long left = bytes; left > 0; left -= chunk.limit()) {
            int length = (int) Math.min(left, 1 + random.nextInt(longest));
            for (chunk.clear(); chunk.position() < length; ) {
                chunk.putLong(random.nextLong());
            }
            hash.update(chunk.array(), 0, length);
            stream.write(chunk.position(0).limit(length));
            dawdle(dawdle, random);
        }
        stream.shutdownOutput();
        return bytes + " " + hash.getValue();
    }

    private static String receive(StreamChannel stream, SplittableRandom random, int longest, boolean dawdle)
            throws IOException {
        CRC32C hash = new CRC32C();
        ByteBuffer chunk = ByteBuffer.allocateDirect(longest);
        long bytes = 0;
        while (stream.read(chunk.clear().limit(1 + random.nextInt(longest))) >= 0) {
            bytes += chunk.position();
            hash.update(chunk.flip());
            dawdle(dawdle, random);
        }
        return bytes + " " + hash.getValue();
    }

    /** For about as long as the peer spins, so that bytes often come just as it falls asleep. */
    private static void dawdle(boolean wanted, SplittableRandom random) {
        for (long end = wanted ? System.nanoTime() + 55_000 + random.nextInt(10_000) : 0;
                wanted && System.nanoTime() - end < 0; ) {
            Thread.onSpinWait();
        }
    }

    private static StreamChannel open(String role, Path path) throws InterruptedException {
        return role.equals("listen")
                ? StreamChannel.listen(path, CONFIG)
                : StreamChannel.connect(path, Await.DEADLINE_SECONDS, SECONDS);
    }
}
