package io.stampring.cli.internal.bench;

import io.stampring.CpuAffinity;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Whether two CPUs share a cache. That changes a ring's speed several times over, and a virtual machine's host may too. */
public enum Placement {
    NEAR,
    FAR,
    /** It changed during a measurement. */
    MIXED;

    /** A line's round trip takes up to about 200 ns through a shared cache, and over 450 ns without one. */
    private static final int FAR_NANOS = 330;

    private static final int TRIPS = 100;
    private static final int SAMPLES = 41;
    private static final int PING = 32;
    private static final int PONG = 64;
    private static final int SPINS_PER_YIELD = 1 << 12;

    /** Takes {@link #roundTripNanos} from before and after a measurement. */
    public static Placement of(long before, long after) {
        return Math.max(before, after) < FAR_NANOS ? NEAR : Math.min(before, after) >= FAR_NANOS ? FAR : MIXED;
    }

    /** Times a cache line's way there and back between two CPUs, or between any two if none are given. */
    public static long roundTripNanos(List<Integer> cpus) throws InterruptedException {
        AtomicLongArray lines = new AtomicLongArray(PING + PONG);
        CountDownLatch pinned = new CountDownLatch(2);
        AtomicReference<@Nullable RuntimeException> refusal = new AtomicReference<>();
        AtomicLong nanos = new AtomicLong();
        List<Runnable> sides = List.of(() -> nanos.set(time(lines)), () -> echo(lines));
        List<Thread> threads = new ArrayList<>();
        for (Runnable side : sides) {
            int cpu = cpus.isEmpty() ? -1 : cpus.get(threads.size());
            Thread thread = new Thread(() -> {
                try {
                    if (!cpus.isEmpty()) {
                        CpuAffinity.pin(cpu);
                    }
                } catch (RuntimeException e) {
                    refusal.set(e);
                }
                for (pinned.countDown(); pinned.getCount() > 0; ) {
                    Thread.yield();
                }
                if (refusal.get() == null) {
                    side.run();
                }
            });
            thread.start();
            threads.add(thread);
        }
        for (Thread thread : threads) {
            thread.join();
        }
        RuntimeException failure = refusal.get();
        if (failure != null) {
            throw failure;
        }
        return nanos.get();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }

    private static void echo(AtomicLongArray lines) {
        for (long trip = 1; trip <= TRIPS * SAMPLES; trip++) {
            await(lines, PING, trip);
            lines.setRelease(PONG, trip);
        }
    }

    /** The lower quartile, which is free of interruptions and of the time before the loop is compiled. */
    private static long time(AtomicLongArray lines) {
        long[] samples = new long[SAMPLES];
        for (int sample = 0; sample < SAMPLES; sample++) {
            long start = System.nanoTime();
            for (long trip = (long) sample * TRIPS + 1; trip <= (sample + 1L) * TRIPS; trip++) {
                lines.setRelease(PING, trip);
                await(lines, PONG, trip);
            }
            samples[sample] = (System.nanoTime() - start) / TRIPS;
        }
        Arrays.sort(samples);
        return samples[SAMPLES / 4];
    }

    private static void await(AtomicLongArray lines, int index, long value) {
        for (int spins = 1; lines.getAcquire(index) != value; spins++) {
            if (spins % SPINS_PER_YIELD == 0) {
                Thread.yield(); // the other thread may be waiting for this CPU
            }
        }
    }
}
