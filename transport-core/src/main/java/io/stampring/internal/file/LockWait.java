package io.stampring.internal.file;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Waits out a lock that others hold for microseconds, but gives up on a holder that was stopped just then. */
public final class LockWait {
    private static final long LIMIT_NANOS = TimeUnit.SECONDS.toNanos(2);
    private static final long PAUSE_NANOS = TimeUnit.MICROSECONDS.toNanos(200);

    private final long start = System.nanoTime();
    private boolean lastChance;

    /** Returns false when it is time to give up. Allows a try after the limit, as it may be we who were stopped. */
    public boolean pause() {
        if (lastChance) {
            return false;
        }
        LockSupport.parkNanos(PAUSE_NANOS);
        lastChance = System.nanoTime() - start > LIMIT_NANOS;
        return true;
    }
}
