package io.stampring.failure;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class WaitingTest extends Scene {
    @Test
    void aWaitTimesOutButNeverEarly() throws InterruptedException {
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.lossy());
        long start = System.nanoTime();
        assertThat(subscriber.await(100, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(MILLISECONDS.toNanos(100));
        assertThat(publisher.awaitSubscribers(2, 10, MILLISECONDS)).isFalse();
        Rings.publish(publisher, 1);
        assertThat(subscriber.await(0, SECONDS)).isEqualTo(Wakeup.READY);
    }

    @Test
    void interruptsAreHonouredAndCostNoLock() throws Exception {
        Thread.currentThread().interrupt();
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.durable(Rings.NAME));
        Subscriber.open(ring).close();
        assertThat(Thread.interrupted()).as("attaching keeps the interrupt").isTrue();

        interrupt(inBackground(() -> subscriber.await(1, TimeUnit.HOURS)), "sleep");
        interrupt(inBackground(() -> publisher.awaitSubscribers(2, 1, TimeUnit.HOURS)), "parkNanos");
        interrupt(inBackground(() -> Rings.publish(publisher, 100)), "parkNanos");
        Task<Boolean> attacher = inBackground(() -> {
            for (int i = 0; i < 200; i++) {
                Thread.interrupted();
                Subscriber.open(ring).close();
            }
            return true;
        });
        while (!attacher.future().isDone()) {
            attacher.thread().interrupt();
            Thread.yield();
        }
        assertThat(attacher.result()).isTrue();

        Remote outsider = remote();
        assertThat(outsider.ask("publisher")).startsWith("error IN_USE");
        assertThat(outsider.ask("subscribe durable")).startsWith("error IN_USE");
        assertThat(Rings.read(subscriber, Rings.SLOTS)).isEqualTo(Rings.SLOTS);
        assertThat(Rings.offer(publisher)).isEqualTo(Rings.SLOTS);
    }

    @Test
    @LinuxOnly
    void aMessageAndEitherSidesCloseWakeASleeperThatHasNoTimer() throws InterruptedException {
        Publisher first = publisher();
        Remote sleeper = remote(Remote.UNBOUNDED_SLEEPS).run("subscribe lossless");
        wakeWithAMessage(first, sleeper);
        wakeWithAMessage(first, sleeper);
        awaitAsleep(sleeper.send("await").process.pid());
        first.close();
        assertThat(sleeper.answer()).isEqualTo("PUBLISHER_CHANGED");

        Publisher second = publisher();
        assertThat(sleeper.ask("await")).isEqualTo("PUBLISHER_CHANGED");
        wakeWithAMessage(second, sleeper);
        awaitAsleep(sleeper.run("background await").process.pid());
        assertThat(sleeper.run("close").ask("join")).endsWith("is closed");
    }

    @Test
    @LinuxOnly
    void thePublisherCallsTheKernelOnlyForASleeperAndOnlyOnceForAKilledOne() throws IOException {
        Path trace = sandbox.file("trace");
        Remote publisher = remoteUnder("strace", "strace", "-f", "--seccomp-bpf", "-e", "trace=futex", "-o" + trace);
        publisher.run("publisher");
        Remote subscriber = remote().run("subscribe lossy");
        long atStart = wakeCalls(trace);
        publisher.run("publish 10000");
        assertThat(wakeCalls(trace)).isEqualTo(atStart);

        assertThat(subscriber.ask("read 10000")).endsWith("lost");
        awaitAsleep(subscriber.send("await").process.pid());
        subscriber.process.kill();
        publisher.run("publish 10000");
        assertThat(wakeCalls(trace)).isEqualTo(atStart + 1);
    }

    private void wakeWithAMessage(Publisher publisher, Remote sleeper) throws InterruptedException {
        long end = publisher.nextSequence() + 1;
        awaitAsleep(sleeper.send("read " + end).process.pid());
        Rings.publish(publisher, 1);
        assertThat(sleeper.answer()).isEqualTo(end + " received, 0 lost");
    }

    /** The JVM's own calls are all FUTEX_WAKE_PRIVATE. */
    private static long wakeCalls(Path trace) throws IOException {
        return Files.readAllLines(trace).stream()
                .filter(line -> line.contains("FUTEX_WAKE,"))
                .count();
    }

    private static void interrupt(Task<?> task, String method) {
        Await.until(
                "it waits",
                () -> Stream.of(task.thread().getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().equals(method)));
        task.thread().interrupt();
        assertThat(task.failure()).isInstanceOf(InterruptedException.class);
    }
}
