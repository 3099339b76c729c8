package io.stampring.failure;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;

/** One ring, with users in this process and in others. */
abstract class Scene {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final Path ring = sandbox.file("test.ring");

    /** Work on a thread of its own. */
    record Task<T>(Thread thread, FutureTask<T> future) {
        T result() throws Exception {
            return future.get(Await.DEADLINE_SECONDS, SECONDS);
        }

        Throwable failure() {
            Throwable thrown = catchThrowable(this::result);
            assertThat(thrown).isInstanceOf(ExecutionException.class);
            return thrown.getCause();
        }
    }

    Publisher publisher() {
        return sandbox.own(Publisher.open(ring, Rings.SMALL));
    }

    Subscriber subscriber(SubscriberOptions options) {
        return sandbox.own(Subscriber.open(ring, options));
    }

    Remote remote(String... flags) {
        return new Remote(sandbox, ring, List.of(), flags);
    }

    /** Skips the test unless the wrapper can run a command here. */
    Remote remoteUnder(String need, String... wrapper) {
        String[] probe = Stream.concat(Stream.of(wrapper), Stream.of("true")).toArray(String[]::new);
        assumeTrue(sandbox.can(probe), "needs " + need);
        return new Remote(sandbox, ring, List.of(wrapper));
    }

    <T> Task<T> inBackground(Callable<T> work) {
        FutureTask<T> future = new FutureTask<>(work);
        Thread thread = new Thread(future);
        thread.setDaemon(true);
        sandbox.own(thread::interrupt);
        thread.start();
        return new Task<>(thread, future);
    }

    SubscriberInfo onlySubscriber() {
        List<SubscriberInfo> subscribers = Ring.inspect(ring).subscribers();
        assertThat(subscribers).hasSize(1);
        return subscribers.get(0);
    }

    void awaitHeldBack() {
        Await.until("the publisher is held back", () -> onlySubscriber().isHoldingBack());
    }

    /** Waits until a thread of this process is in a futex wait on a word of the ring. */
    void awaitAsleep(long pid) {
        Path process = Path.of("/proc/" + pid);
        assumeTrue(sandbox.can("cat", process + "/syscall"), "needs the right to see a process's system calls");
        List<long[]> ranges = new ArrayList<>();
        Await.until("it sleeps on the ring", () -> {
            ranges.clear();
            for (String line : Files.readAllLines(process.resolve("maps"))) {
                if (line.endsWith(ring.toString())) {
                    String[] ends = line.split("[- ]", 3);
                    ranges.add(new long[] {Long.parseLong(ends[0], 16), Long.parseLong(ends[1], 16)});
                }
            }
            try (Stream<Path> threads = Files.list(process.resolve("task"))) {
                return threads.mapToLong(Scene::firstArgument)
                        .anyMatch(word -> ranges.stream().anyMatch(range -> range[0] <= word && word < range[1]));
            }
        });
    }

    List<String> files() {
        return List.of(sandbox.directory().toFile().list());
    }

    static String refusal(StampringException.Reason reason, Executable action) {
        StampringException e = assertThrows(StampringException.class, action);
        assertThat(e.reason()).as(e.getMessage()).isEqualTo(reason);
        return e.getMessage();
    }

    private static long firstArgument(Path thread) {
        try {
            String[] call = Files.readString(thread.resolve("syscall")).trim().split(" ", -1);
            return call.length > 3 ? Long.parseUnsignedLong(call[1].substring(2), 16) : 0;
        } catch (IOException threadEnded) {
            return 0;
        }
    }
}
