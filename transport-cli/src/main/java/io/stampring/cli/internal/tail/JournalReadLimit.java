package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.journal.JournalRun;
import io.stampring.journal.JournalSubscriber;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.RingInfo;
import org.jspecify.annotations.Nullable;

/**
 * How far a {@link JournalTail} may read: a sequence in one ring's run, and all of the runs before it. Under {@code
 * --until-closed} that is what the publisher is known to have published, so that nothing of a successor slips in.
 */
final class JournalReadLimit {
    private final JournalSubscriber subscriber;
    private final TailSettings.Until until;
    private final CountingSink counter;
    private @Nullable Long ringId;
    private @Nullable Long reading;
    private boolean looked;
    private long epoch;
    private long sequence;
    private boolean isFinal;
    private boolean passed;

    JournalReadLimit(JournalSubscriber subscriber, TailSettings.Until until, CountingSink counter) {
        this.subscriber = subscriber;
        this.until = until;
        this.counter = counter;
        reading = subscriber.run().map(JournalRun::ringId).orElse(null);
    }

    /** The subscriber has come to this ring's run. */
    void enter(long id) {
        passed |= isFinal && isInLastRun() && !Long.valueOf(id).equals(ringId);
        reading = id;
        refresh();
    }

    boolean isReached() {
        return passed || (isFinal && distance() <= 0);
    }

    long distance() {
        return until != TailSettings.Until.STOPPED && isInLastRun() ? sequence - subscriber.position() : Long.MAX_VALUE;
    }

    /** The part of a gap that lies past the end is not ours to report. */
    long clip(long gapEnd) {
        refresh();
        return isFinal && isInLastRun() ? Math.min(gapEnd, sequence) : gapEnd;
    }

    /** Asks after the ring and its publisher, which takes system calls. */
    void refresh() {
        RingInfo ring = isFinal ? null : subscriber.info().orElse(null);
        if (ring != null) {
            if (!Long.valueOf(ring.id()).equals(ringId)) {
                ringId = ring.id();
                epoch = looked ? 1 : Math.max(1, ring.publisher().epoch());
                sequence = 0;
            }
            if (until == TailSettings.Until.CAUGHT_UP) {
                sequence = ring.published();
                isFinal = true;
            } else {
                follow(subscriber.publisher(epoch).orElse(ring.publisher()));
            }
        }
        looked = true;
    }

    private void follow(PublisherInfo publisher) {
        if (publisher.epoch() < epoch) {
            return;
        }
        sequence = publisher.endSequence();
        if (publisher.state() != ProcessState.LIVE) {
            isFinal = until == TailSettings.Until.CLOSED;
            epoch = publisher.epoch() + 1;
            counter.onPublisherEnded(publisher, isFinal);
        }
    }

    private boolean isInLastRun() {
        return ringId != null && ringId.equals(reading);
    }
}
