package io.stampring.internal.file;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The pauses between tries of something that no doorbell announces, such as room in a ring or a new file. */
public final class Backoff {
    private static final int SPINS = 200;
    private static final int YIELDS = 50;
    private static final long PARK_STEP_NANOS = TimeUnit.MICROSECONDS.toNanos(10);
    private static final long LONGEST_PARK_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

    private Backoff() {}

    /** Pauses before another try, from a spin at attempt 0 to a few milliseconds. */
    public static void pause(long attempt) throws InterruptedException {
        checkInterrupt();
        if (attempt < SPINS) {
            Thread.onSpinWait();
        } else if (attempt < SPINS + YIELDS) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(Math.min((attempt - SPINS - YIELDS + 1) * PARK_STEP_NANOS, LONGEST_PARK_NANOS));
        }
    }

    /** The same with a timeout, which the pause may overrun by 5 ms. Returns false, at once, if the time is up. */
    public static boolean pause(long attempt, long start, long timeoutNanos) throws InterruptedException {
        checkInterrupt();
        if (System.nanoTime() - start >= timeoutNanos) {
            return false;
        }
        pause(attempt);
        return true;
    }

    /** Sleeps before another try that is costly, for longer as the wait goes on. Returns false if the time is up. */
    public static boolean sleep(long start, long timeoutNanos) throws InterruptedException {
        checkInterrupt();
        long waited = System.nanoTime() - start;
        if (waited >= timeoutNanos) {
            return false;
        }
        LockSupport.parkNanos(Math.min(Sleeper.pollStep(waited), timeoutNanos - waited));
        return true;
    }

    /** Waits for a condition that is costly to test. Returns false on timeout. */
    public static boolean await(BooleanSupplier condition, long timeoutNanos) throws InterruptedException {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (!sleep(start, timeoutNanos)) {
                return false;
            }
        }
        return true;
    }

    public static void checkInterrupt() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
    }
}
