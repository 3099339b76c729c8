package io.stampring.ring;

import io.stampring.internal.file.Probe;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingReader;
import java.util.concurrent.TimeUnit;

/**
 * What a subscriber does when there is nothing to read: it watches the publisher and the file, and gets ready to
 * sleep. The status is always read before the last look for data, since a publisher may publish and close in between.
 */
final class MessageWait {
    private static final long PROBE_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    /** System calls are most of what an idle subscriber costs, so on a quiet ring they are this far apart. */
    private static final long QUIET_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
    /** A watcher probes at its first tick after this, which is still within the quiet interval. */
    private static final long WATCHED_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(350);

    private final RingFile ring;
    private final RingReader reader;
    private final Epochs epochs;
    private final Sleeper sleeper;
    private final long firstEpoch;

    private long reportedStatus;
    private long probedStatus;
    private long lastProbe;
    private long idlePosition = -1;
    private long idleSince;
    private long lastFileCheck;
    private boolean unlinkReported;

    MessageWait(RingFile ring, RingReader reader) {
        this.ring = ring;
        this.reader = reader;
        epochs = new Epochs(ring);
        sleeper = new Sleeper(ring.mapped(), ring.doorbell(), new Probe(WATCHED_INTERVAL_NANOS, this::probeForFailure));
        probedStatus = epochs.probedStatus();
        reportedStatus = probedStatus;
        firstEpoch = Math.max(1, PublisherBlock.epoch(probedStatus));
        lastProbe = System.nanoTime();
        lastFileCheck = lastProbe;
    }

    /**
     * Never waits. {@code TIMEOUT} means that nothing has happened.
     *
     * @param announce whether the caller means to sleep on {@link #sleeper} in that case
     */
    Wakeup checkForWakeup(long position, boolean announce) {
        if (reader.isReady(position)) {
            return Wakeup.READY; // without raising the flag, which would cost the publisher another wake-up
        }
        long now = System.nanoTime();
        if (position != idlePosition) {
            idlePosition = position;
            idleSince = now;
        }
        if (announce) {
            sleeper.announce();
        }
        adoptWatchersProbe(position);
        long status = status(now, now - idleSince < QUIET_INTERVAL_NANOS ? PROBE_INTERVAL_NANOS : QUIET_INTERVAL_NANOS);
        boolean unlinked = isNewlyUnlinked(position, now);
        if (reader.isReady(position)) {
            return Wakeup.READY;
        }
        if (status != reportedStatus) {
            reportedStatus = status;
            return Wakeup.PUBLISHER_CHANGED;
        }
        if (unlinked) {
            unlinkReported = true;
            return Wakeup.UNLINKED;
        }
        sleeper.idleFor(now - idleSince);
        return Wakeup.TIMEOUT;
    }

    Sleeper sleeper() {
        return sleeper;
    }

    boolean isFinished(long position) {
        if (reader.isReady(position)) {
            return false;
        }
        int state = PublisherBlock.state(status());
        if (state == PublisherBlock.STATE_NONE || state == PublisherBlock.STATE_LIVE) {
            return false;
        }
        reader.checkNotStuck(position);
        return !reader.isReady(position);
    }

    /** The publisher's status, with a death seen within some milliseconds. Allocates nothing. */
    long status() {
        return status(System.nanoTime(), PROBE_INTERVAL_NANOS);
    }

    /** The epoch that the ring had at the start, or the first if it had none. */
    long firstEpoch() {
        return firstEpoch;
    }

    void close() {
        sleeper.close();
    }

    /** On a watcher's thread. */
    private long probeForFailure() {
        ring.mapped().checkLength();
        long status = epochs.probedStatus();
        boolean died = PublisherBlock.state(status) == PublisherBlock.STATE_DEAD;
        return (died ? status << 1 : Probe.NO_FAILURE) | (ring.shared().isUnlinked() ? 1 : 0);
    }

    private void adoptWatchersProbe(long position) {
        long cleanProbe = sleeper.lastCleanProbe();
        if (cleanProbe - lastProbe > 0) {
            lastProbe = cleanProbe;
        }
        if (cleanProbe - lastFileCheck > 0) {
            lastFileCheck = cleanProbe;
            reader.checkNotStuck(position);
        }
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

    /** Looks only while the ring is quiet, because asking about a file takes system calls. */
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
