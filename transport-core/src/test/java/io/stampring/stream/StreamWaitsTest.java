package io.stampring.stream;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The wait for a listener, and the wait for another thread's turn. */
@Tag("portable")
class StreamWaitsTest {
    private static final StreamConfig SMALL =
            StreamConfig.defaults().sendBuffer(64).receiveBuffer(64);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Path path = sandbox.file("link");

    enum Call {
        READ,
        RECEIVE,
        WRITE,
        SEND,
        SHUTDOWN_OUTPUT;

        /** Returns whether it did anything. */
        boolean on(StreamChannel stream, long millis) throws IOException {
            ByteBuffer one = ByteBuffer.allocate(1);
            return switch (this) {
                case READ -> stream.read(one, millis, MILLISECONDS) != 0;
                case RECEIVE -> stream.receive(one, millis, MILLISECONDS);
                case WRITE -> stream.write(one, millis, MILLISECONDS) != 0;
                case SEND -> stream.send(one, millis, MILLISECONDS);
                case SHUTDOWN_OUTPUT -> {
                    stream.shutdownOutput();
                    yield true;
                }
            };
        }
    }

    private record Running<T>(Thread thread, FutureTask<T> task) {
        T result() throws Exception {
            return task.get(Await.DEADLINE_SECONDS, SECONDS);
        }

        Running<T> untilItWaits() {
            Await.until(
                    "it waits",
                    () -> task.isDone()
                            || thread.getState() == Thread.State.BLOCKED
                            || Stream.of(thread.getStackTrace())
                                    .anyMatch(frame -> frame.getMethodName().matches("sleep|park")));
            return this;
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aConnectorWaitsOutAListenerThatHasOrHadAnother(boolean otherHasClosed) throws Exception {
        StreamChannel old = listen();
        StreamChannel other = connect();
        if (otherHasClosed) {
            other.close();
        }
        assertThatThrownBy(() -> StreamChannel.connect(path, 5, MILLISECONDS))
                .hasMessageContaining(otherHasClosed ? "has had its one connector" : "already has a connector");
        Running<StreamChannel> connector = start(this::connect).untilItWaits();

        old.close();

        assertConnected(listen(), connector.result());
    }

    @ParameterizedTest
    @ValueSource(strings = {"listen", "connect"})
    void aConnectorWaitsThroughTheDeathOfEitherSide(String role) throws Exception {
        boolean childListens = role.equals("listen");
        Child child = sandbox.java(StreamWaitsTest.class, role, path);
        StreamChannel survivor = childListens ? connect() : listen();
        child.awaitOutput("open");
        Running<StreamChannel> early = start(this::connect).untilItWaits();

        child.kill();
        assertThatThrownBy(() -> StreamChannel.connect(path, 5, MILLISECONDS))
                .hasMessageContaining(childListens ? "nobody is listening" : "has had its one connector");
        survivor.close();

        assertConnected(listen(), early.result());
    }

    @Test
    void aListenerInALoopServesEveryConnectorOfSeveralThreads() throws Exception {
        int each = 25;
        List<Running<Boolean>> clients = IntStream.range(0, 4)
                .mapToObj(client -> start(() -> {
                    for (int i = 0; i < each; i++) {
                        try (StreamChannel stream = connect()) {
                            stream.outputStream().write(client * each + i);
                        }
                    }
                    return true;
                }))
                .toList();

        List<Integer> served = new ArrayList<>();
        Running<Boolean> server = start(() -> {
            while (served.size() < clients.size() * each) {
                try (StreamChannel stream = listen()) {
                    served.add(stream.inputStream().read());
                }
            }
            return true;
        });

        for (Running<Boolean> client : clients) {
            client.result();
        }
        server.result();
        assertThat(served).hasSameElementsAs(IntStream.range(0, 100).boxed().toList());
    }

    @Test
    void anInterruptEndsTheWaitForAListenerAndAForeignFileIsNotWaitedFor() throws Exception {
        listen();
        connect();
        Running<StreamChannel> connector = start(this::connect).untilItWaits();
        connector.thread().interrupt();
        assertThatThrownBy(connector::result).hasCauseInstanceOf(InterruptedException.class);

        Path text = Files.writeString(sandbox.file("text"), "precious");
        assertThatThrownBy(start(() -> StreamChannel.connect(text, 1, DAYS))::result)
                .hasMessageContaining("not a Stampring file");
    }

    @ParameterizedTest
    @EnumSource(names = "SHUTDOWN_OUTPUT", mode = EnumSource.Mode.EXCLUDE)
    void aTimeoutEndsTheWaitForTheTurn(Call call) throws Exception {
        StreamChannel server = serverWithBothTurnsTaken();

        assertThat(start(() -> call.on(server, 0)).result()).isFalse();
        assertThat(start(() -> call.on(server, 5)).result()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void anInterruptEndsTheWaitForTheTurnAndStaysSet(Call call) throws Exception {
        StreamChannel server = serverWithBothTurnsTaken();
        Running<Boolean> waiter = start(() -> {
                    assertThat(catchThrowable(() -> call.on(server, Long.MAX_VALUE)))
                            .isInstanceOf(InterruptedIOException.class);
                    return Thread.currentThread().isInterrupted();
                })
                .untilItWaits();

        waiter.thread().interrupt();

        assertThat(waiter.result()).isTrue();
        assertThat(server.isOpen()).isTrue();
    }

    @ParameterizedTest
    @EnumSource
    void aCloseEndsTheWaitForTheTurn(Call call) {
        StreamChannel server = serverWithBothTurnsTaken();
        Running<Boolean> waiter = start(() -> call.on(server, Long.MAX_VALUE)).untilItWaits();

        server.close();

        assertThatThrownBy(waiter::result).hasCauseInstanceOf(AsynchronousCloseException.class);
    }

    @Test
    void availableDoesNotWaitForTheTurn() throws Exception {
        StreamChannel server = serverWithBothTurnsTaken();

        assertThat(start(() -> server.inputStream().available()).result()).isZero();
    }

    @Test
    void aCallThatGetsItsTurnGoesOnAfterTheWholeOfTheOneBefore() throws Exception {
        StreamChannel server = listen();
        StreamChannel client = connect();
        start(() -> server.write(ByteBuffer.allocate(200))).untilItWaits();
        Running<Boolean> second = start(() -> server.send(ByteBuffer.wrap(new byte[] {7}), 1, DAYS))
                .untilItWaits();

        assertThat(client.inputStream().readNBytes(201))
                .startsWith(new byte[200])
                .endsWith(7);
        assertThat(second.result()).isTrue();
    }

    /** Holds one end open until it is killed. */
    public static void main(String[] arguments) throws Exception {
        Path path = Path.of(arguments[1]);
        try (StreamChannel unused = arguments[0].equals("listen")
                ? StreamChannel.listen(path, SMALL)
                : StreamChannel.connect(path, Await.DEADLINE_SECONDS, SECONDS)) {
            System.out.println("open");
            System.in.read();
        }
    }

    private StreamChannel serverWithBothTurnsTaken() {
        StreamChannel server = listen();
        sandbox.own(StreamChannel.connect(path));
        start(() -> server.read(ByteBuffer.allocate(1))).untilItWaits();
        start(() -> server.write(ByteBuffer.allocate(100))).untilItWaits();
        return server;
    }

    private StreamChannel listen() {
        return sandbox.own(StreamChannel.listen(path, SMALL));
    }

    private StreamChannel connect() throws InterruptedException {
        return sandbox.own(StreamChannel.connect(path, Await.DEADLINE_SECONDS, SECONDS));
    }

    private <T> Running<T> start(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        Thread thread = new Thread(task);
        thread.start();
        sandbox.own(thread::interrupt);
        return new Running<>(thread, task);
    }

    private static void assertConnected(StreamChannel server, StreamChannel client) throws IOException {
        client.outputStream().write(7);
        assertThat(server.inputStream().read()).isEqualTo(7);
    }
}
