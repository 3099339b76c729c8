package io.stampring.cli.internal.publishing;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Signals;
import java.util.concurrent.locks.LockSupport;

/** Holds a loop to a timetable. After a long stall the timetable moves, so that no burst makes up for it. */
public final class Pacer {
    private static final long STALL_NANOS = MILLISECONDS.toNanos(100);
    /** Parking overshoots by about this much. */
    private static final long SPIN_NANOS = MICROSECONDS.toNanos(100);

    private boolean started;
    private long origin;

    /** Waits until this long after the first call's time 0. */
    public void awaitTime(long nanos) throws InterruptedException {
        long now = System.nanoTime();
        if (!started || now - origin - nanos > STALL_NANOS) {
            started = true;
            origin = now - nanos;
        }
        for (long left = nanos - (now - origin); left > 0; left = nanos - (System.nanoTime() - origin)) {
            Signals.check();
            if (left > SPIN_NANOS) {
                LockSupport.parkNanos(left - SPIN_NANOS);
            } else {
                Thread.onSpinWait();
            }
        }
    }
}
