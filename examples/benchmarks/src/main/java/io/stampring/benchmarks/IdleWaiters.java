package io.stampring.benchmarks;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;

/**
 * What 1,000 virtual threads cost while they wait on 100 idle rings: the CPU time of the whole JVM. It needs JDK 21 or
 * later. Its arguments are the timeout of each wait and the length of the warm-up, both in seconds.
 */
public final class IdleWaiters {
    private static final int RINGS = 100;
    private static final int WAITERS_PER_RING = 10;
    private static final int MEASURED_SECONDS = 30;

    private IdleWaiters() {}

    public static void main(String[] args) throws IOException, InterruptedException, ReflectiveOperationException {
        long timeout = args.length > 0 ? Long.parseLong(args[0]) : 1;
        long warmUp = args.length > 1 ? Long.parseLong(args[1]) : 60;
        Method startVirtualThread = Thread.class.getMethod("startVirtualThread", Runnable.class);
        Path directory = Files.createTempDirectory(Path.of("/dev/shm"), "stampring-idle-");
        RingConfig config = RingConfig.defaults().slots(64).maxMessage(32).maxSubscribers(WAITERS_PER_RING);
        CountDownLatch woken = new CountDownLatch(RINGS * WAITERS_PER_RING);
        List<Publisher> publishers = new ArrayList<>();
        try {
            for (int ring = 0; ring < RINGS; ring++) {
                publishers.add(Publisher.open(directory.resolve("r" + ring), config));
                for (int i = 0; i < WAITERS_PER_RING; i++) {
                    Subscriber subscriber = Subscriber.open(directory.resolve("r" + ring));
                    startVirtualThread.invoke(null, (Runnable) () -> awaitMessage(subscriber, timeout, woken));
                }
            }
            SECONDS.sleep(warmUp);
            Duration before = cpuTime();
            SECONDS.sleep(MEASURED_SECONDS);
            double share = (double) cpuTime().minus(before).toNanos() / SECONDS.toNanos(MEASURED_SECONDS);
            for (Publisher publisher : publishers) {
                publisher.publish(0, new byte[1]);
            }
            if (!woken.await(MEASURED_SECONDS, SECONDS)) {
                throw new IllegalStateException(woken.getCount() + " waiters never got their message");
            }
            System.out.printf(Locale.ROOT, "%.1f%% of a core, with timeouts of %d s%n", 100 * share, timeout);
        } finally {
            publishers.forEach(Publisher::close);
            for (int ring = 0; ring < RINGS; ring++) {
                Files.deleteIfExists(directory.resolve("r" + ring));
            }
            Files.delete(directory);
        }
    }

    private static void awaitMessage(Subscriber subscriber, long timeoutSeconds, CountDownLatch woken) {
        try (subscriber) {
            while (subscriber.poll((sequence, type, message) -> woken.countDown(), 1) == 0) {
                subscriber.await(timeoutSeconds, SECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static Duration cpuTime() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    }
}
