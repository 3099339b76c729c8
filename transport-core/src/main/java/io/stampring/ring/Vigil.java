package io.stampring.ring;

import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingReader;
import java.util.concurrent.TimeUnit;

/**
 * What a subscriber does when there is nothing to read: it sleeps, and watches the publisher and the file. The status
 * is always read before the last look for data, since a publisher may publish and close in between.
 */
final class Vigil {
    private static final long PROBE_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    /** System calls are most of what an idle subscriber costs, so on a quiet ring they are this far apart. */
    private static final long QUIET_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private final RingFile ring;
    private final RingReader reader;
    private final Epochs epochs;
    private final Sleeper sleeper;

    private long reportedStatus;
    private long probedStatus;
    private long lastProbe;
    private long idlePosition = -1;
    private long idleSince;
    private long lastFileCheck;
    private boolean unlinkReported;
    private volatile boolean closed;

    Vigil(RingFile ring, RingReader reader) {
        this.ring = ring;
        this.reader = reader;
        epochs = new Epochs(ring);
        sleeper = new Sleeper(ring.doorbell(), ring.mapped().isWritable());
        probedStatus = epochs.probedStatus();
        reportedStatus = probedStatus;
        lastProbe = System.nanoTime();
        lastFileCheck = lastProbe;
    }

    Wakeup await(long position, long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        return reader.isReady(position) ? Wakeup.READY : sleep(position, timeoutNanos);
    }

    boolean isFinished(long position) {
        if (reader.isReady(position)) {
            return false;
        }
        int state = PublisherBlock.state(status(System.nanoTime(), PROBE_INTERVAL_NANOS));
        if (state == PublisherBlock.STATE_NONE || state == PublisherBlock.STATE_LIVE) {
            return false;
        }
        reader.checkNotStuck(position);
        return !reader.isReady(position);
    }

    void close() {
        closed = true;
        sleeper.close();
    }

    private Wakeup sleep(long position, long timeoutNanos) throws InterruptedException {
        long start = System.nanoTime();
        if (position != idlePosition) {
            idlePosition = position;
            idleSince = start;
        }
        for (long now = start; !closed; now = System.nanoTime()) {
            long remaining = timeoutNanos - (now - start);
            if (remaining > 0) {
                sleeper.announce();
            }
            long status =
                    status(now, now - idleSince < QUIET_INTERVAL_NANOS ? PROBE_INTERVAL_NANOS : QUIET_INTERVAL_NANOS);
            boolean unlinked = isNewlyUnlinked(position, now);
            if (reader.isReady(position)) {
                break;
            }
            if (status != reportedStatus) {
                reportedStatus = status;
                return Wakeup.PUBLISHER_CHANGED;
            }
            if (unlinked) {
                unlinkReported = true;
                return Wakeup.UNLINKED;
            }
            if (remaining <= 0) {
                return Wakeup.TIMEOUT;
            }
            sleeper.sleep(now - idleSince, remaining);
            Backoff.checkInterrupt();
            if (reader.isReady(position)) {
                break; // without raising the flag again, which would cost the publisher another wake-up
            }
        }
        return Wakeup.READY;
    }

    /** The publisher's status. Only a death takes a system call to see, and that is looked for now and then. */
    private long status(long now, long probeIntervalNanos) {
        long recorded = epochs.recordedStatus();
        if (PublisherBlock.state(recorded) != PublisherBlock.STATE_LIVE) {
            return recorded;
        }
        if (now - lastProbe >= probeIntervalNanos) {
            lastProbe = now;
            ring.mapped().checkLength();
            probedStatus = epochs.probedStatus();
        }
        return PublisherBlock.epoch(probedStatus) >= PublisherBlock.epoch(recorded) ? probedStatus : recorded;
    }

    /** Looks only while the ring is quiet, because asking about a file allocates. */
    private boolean isNewlyUnlinked(long position, long now) {
        if (now - idleSince < Sleeper.BOUND_NANOS || now - lastFileCheck < QUIET_INTERVAL_NANOS) {
            return false;
        }
        lastFileCheck = now;
        ring.mapped().checkLength();
        reader.checkNotStuck(position);
        return !unlinkReported && ring.shared().isUnlinked();
    }
}
