package io.stampring.cli.internal.tail;

import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;

/** How far a {@link RingTail} may read. */
final class RingReadLimit extends ReadLimit {
    private final Subscriber subscriber;
    private boolean publisherEnded;

    RingReadLimit(Subscriber subscriber, TailSettings.Until until, RingInfo before, CountingSink counter) {
        super(until, counter);
        this.subscriber = subscriber;
        // A publisher that began while we attached is the one to wait for, even if it has ended already.
        epoch = Math.max(
                1, Math.min(subscriber.publisher().epoch(), before.publisher().epoch() + 1));
        if (until == TailSettings.Until.CAUGHT_UP) {
            endAtNewest();
        } else if (untilClosed) {
            end = 0;
            refresh();
        }
    }

    @Override
    boolean isReached() {
        if (untilClosed && distance() <= 0 && (subscriber.pending() > 0 || subscriber.isFinished())) {
            refresh();
        }
        return isFinal && distance() <= 0;
    }

    @Override
    long distance() {
        return end - subscriber.position();
    }

    @Override
    void refresh() {
        if (!isFinal) {
            trackPublishers(wanted -> subscriber.publisher(wanted).orElseGet(subscriber::publisher));
            publisherEnded = isFinal;
        }
    }

    /** Whether the publisher that {@code --until-closed} waits for has ended. */
    boolean hasPublisherEnded() {
        return publisherEnded;
    }

    /** The last epoch that is ours to read. Under {@code --until-closed} this checks on the publisher. */
    long lastEpoch() {
        if (!untilClosed) {
            return Long.MAX_VALUE;
        }
        refresh();
        return publisherEnded ? epoch - 1 : epoch;
    }

    /** The part of a gap that lies past the end is not ours to report. */
    long clip(long gapEnd) {
        if (untilClosed) {
            refresh();
        }
        return isFinal ? Math.min(gapEnd, end) : gapEnd;
    }

    void endAtNewest() {
        end = isFinal ? end : subscriber.position() + subscriber.pending();
        isFinal = true;
    }
}
