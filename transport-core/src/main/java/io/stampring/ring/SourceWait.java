package io.stampring.ring;

import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.Sleeper;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Waits for any source: on its ring's doorbell where that will ring for what it needs, and otherwise by polling. */
final class SourceWait {
    /** Nobody rings for a ring's successor or for a new topic, so no sleep is longer. */
    static final long LONGEST_SLEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private SourceWait() {}

    static Wakeup await(MessageSource source, long timeoutNanos) throws InterruptedException {
        for (long start = System.nanoTime(), waited = 0; ; waited = System.nanoTime() - start) {
            Backoff.checkInterrupt();
            long remaining = Math.max(0, timeoutNanos) - waited;
            Wakeup wakeup = source.isFinished() ? Wakeup.READY : check(source, remaining > 0);
            if (wakeup != Wakeup.TIMEOUT || remaining <= 0) {
                return wakeup;
            }
            Sleeper sleeper = sleeperOf(source);
            if (sleeper != null) {
                sleeper.sleep(Math.min(remaining, LONGEST_SLEEP_NANOS));
            } else {
                LockSupport.parkNanos(Math.min(remaining, Sleeper.pollStep(waited)));
            }
        }
    }

    /**
     * One iteration of a wait, without its sleep. {@code TIMEOUT} means that nothing has happened.
     *
     * @param announce whether the caller means to sleep on {@link #sleeperOf} in that case
     */
    static Wakeup check(MessageSource source, boolean announce) {
        if (source.isReady()) {
            return Wakeup.READY;
        }
        Subscriber ring = source.subscriber().orElse(null);
        Wakeup wakeup = ring == null ? Wakeup.TIMEOUT : ring.checkForWakeup(announce);
        return wakeup == Wakeup.READY && !source.isReady() ? Wakeup.TIMEOUT : wakeup;
    }

    /** After a check that found nothing. Null if the source has no ring, or is not waiting for that ring's messages. */
    static @Nullable Sleeper sleeperOf(MessageSource source) {
        Subscriber ring = source.subscriber().orElse(null);
        return ring == null || !ring.isIdle() ? null : ring.sleeper();
    }
}
