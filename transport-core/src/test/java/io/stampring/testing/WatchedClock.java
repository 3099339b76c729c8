package io.stampring.testing;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Stands in for the clocks in the {@link WatchedLibrary}. They are the real ones until a test puts others in their place.
 * It also stands in for the threads behind {@code whenReady}, whose calls a test takes and makes itself.
 */
public final class WatchedClock {
    private static final List<Runnable> ALARMS = new ArrayList<>();

    private static LongSupplier clock;
    private static LongSupplier wall;
    private static LongConsumer parker;

    static {
        useReal();
    }

    private WatchedClock() {}

    public static void use(LongSupplier nanoTime, LongSupplier epochNanos, LongConsumer parkNanos) {
        clock = nanoTime;
        wall = epochNanos;
        parker = parkNanos;
        ALARMS.clear();
    }

    public static void useReal() {
        use(System::nanoTime, () -> TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis()), LockSupport::parkNanos);
    }

    public static long nanoTime() {
        return clock.getAsLong();
    }

    public static long currentTimeMillis() {
        return TimeUnit.NANOSECONDS.toMillis(wall.getAsLong());
    }

    public static Instant now() {
        return Instant.ofEpochSecond(0, wall.getAsLong());
    }

    public static void parkNanos(long nanos) {
        parker.accept(nanos);
    }

    public static Future<?> schedule(Runnable task, long nanos) {
        FutureTask<?> alarm = new FutureTask<>(task, null);
        ALARMS.add(alarm);
        return alarm;
    }

    public static boolean listen(Object sleeper, Runnable listener) {
        return ALARMS.add(listener);
    }

    /** Takes the calls that were asked for since the last time. */
    public static List<Runnable> takeAlarms() {
        List<Runnable> due = List.copyOf(ALARMS);
        ALARMS.clear();
        return due;
    }
}
