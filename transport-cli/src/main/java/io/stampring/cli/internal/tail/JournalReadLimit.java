package io.stampring.cli.internal.tail;

import io.stampring.journal.JournalRun;
import io.stampring.journal.JournalSubscriber;
import io.stampring.ring.RingInfo;
import org.jspecify.annotations.Nullable;

/** How far a {@link JournalTail} may read: to a sequence in one ring's run, after all of the runs before it. */
final class JournalReadLimit extends ReadLimit {
    private final JournalSubscriber subscriber;
    private final TailSettings.Until until;
    /** The ring that the end belongs to. */
    private @Nullable Long lastRingId;
    /** The ring whose run is being read. */
    private @Nullable Long currentRingId;

    private boolean refreshed;
    private boolean passed;

    JournalReadLimit(JournalSubscriber subscriber, TailSettings.Until until, CountingSink counter) {
        super(until, counter);
        this.subscriber = subscriber;
        this.until = until;
        currentRingId = subscriber.run().map(JournalRun::ringId).orElse(null);
    }

    @Override
    boolean isReached() {
        return passed || (isFinal && distance() <= 0);
    }

    @Override
    long distance() {
        return until != TailSettings.Until.STOPPED && isInLastRun() ? end - subscriber.position() : Long.MAX_VALUE;
    }

    @Override
    void refresh() {
        RingInfo ring = isFinal ? null : subscriber.info().orElse(null);
        if (ring != null) {
            if (!Long.valueOf(ring.id()).equals(lastRingId)) {
                lastRingId = ring.id();
                epoch = refreshed ? 1 : Math.max(1, ring.publisher().epoch());
                end = 0;
            }
            if (until == TailSettings.Until.CAUGHT_UP) {
                end = ring.published();
                isFinal = true;
            } else {
                trackPublishers(wanted -> subscriber.publisher(wanted).orElse(ring.publisher()));
            }
        }
        refreshed = true;
    }

    /** The subscriber has come to this ring's run. */
    void enter(long ringId) {
        passed |= isFinal && isInLastRun() && !Long.valueOf(ringId).equals(lastRingId);
        currentRingId = ringId;
        refresh();
    }

    /** The part of a gap that lies past the end is not ours to report. */
    long clip(long gapEnd) {
        refresh();
        return isFinal && isInLastRun() ? Math.min(gapEnd, end) : gapEnd;
    }

    private boolean isInLastRun() {
        return lastRingId != null && lastRingId.equals(currentRingId);
    }
}
