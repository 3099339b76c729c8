package io.stampring.cli.internal.publishing;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Waiting;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/** Holds a loop to a timetable. After a long stall the timetable moves, so that no burst makes up for it. */
public final class Pacer {
    private static final long STALL_NANOS = MILLISECONDS.toNanos(100);
    /** Parking overshoots by about this much. */
    private static final long SPIN_NANOS = MICROSECONDS.toNanos(100);

    private boolean started;
    private long origin;
    /** Doubles with each note, so that slow messages get one and a night among them gets another. */
    private long longestUntold = Waiting.QUIET_NANOS;

    /** Whether the wait for this time would be long enough to be told. */
    public boolean isFarOff(long nanos) {
        return started && nanos - (System.nanoTime() - origin) > Waiting.QUIET_NANOS;
    }

    /** Waits until this long after the first call's time 0. */
    public void awaitTime(long nanos) throws InterruptedException {
        long now = System.nanoTime();
        if (!started || now - origin - nanos > STALL_NANOS) {
            started = true;
            origin = now - nanos;
        }
        long pause = nanos - (now - origin);
        if (pause > longestUntold) {
            longestUntold = Math.min(pause, Long.MAX_VALUE / 2) * 2;
            long seconds = Math.round(pause / 1e9);
            Stderr.say(String.format(
                    Locale.ROOT,
                    "waiting %d:%02d:%02d for the next message, as its time says; a higher --speed shortens such pauses",
                    seconds / 3600,
                    seconds / 60 % 60,
                    seconds % 60));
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
