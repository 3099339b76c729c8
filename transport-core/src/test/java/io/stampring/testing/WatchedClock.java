package io.stampring.testing;

import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/** Stands in for the clock in the {@link WatchedLibrary}. It is the real one until a test puts another in its place. */
public final class WatchedClock {
    private static LongSupplier clock = System::nanoTime;
    private static LongConsumer parker = LockSupport::parkNanos;

    private WatchedClock() {}

    public static void use(LongSupplier nanoTime, LongConsumer parkNanos) {
        clock = nanoTime;
        parker = parkNanos;
    }

    public static long nanoTime() {
        return clock.getAsLong();
    }

    public static void parkNanos(long nanos) {
        parker.accept(nanos);
    }
}
