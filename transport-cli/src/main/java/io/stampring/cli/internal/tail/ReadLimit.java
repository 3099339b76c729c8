package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import org.jspecify.annotations.Nullable;

/**
 * How far a subscription may read. Under {@code --until-closed} that is what its publisher is known to have published,
 * so that not one message of a quick successor slips in.
 */
final class ReadLimit {
    private final Subscriber subscriber;
    private final CountingSink counter;
    private final boolean untilClosed;
    private long epoch;
    private long end = Long.MAX_VALUE;
    private boolean isFinal;
    private @Nullable ProcessState ending;

    ReadLimit(Subscriber subscriber, TailSettings.Until until, RingInfo before, CountingSink counter) {
        this.subscriber = subscriber;
        this.counter = counter;
        untilClosed = until == TailSettings.Until.CLOSED;
        // A publisher that began while we attached is the one to follow, even if it has ended already.
        epoch = Math.max(
                1, Math.min(subscriber.publisher().epoch(), before.publisher().epoch() + 1));
        if (until == TailSettings.Until.CAUGHT_UP) {
            endAtNewest();
        } else if (untilClosed) {
            end = 0;
            refresh();
        }
    }

    boolean isReached() {
        if (untilClosed && distance() <= 0 && (subscriber.pending() > 0 || subscriber.isFinished())) {
            refresh();
        }
        return isFinal && distance() <= 0;
    }

    /** How the awaited publisher ended, if it has. */
    @Nullable
    ProcessState ending() {
        return ending;
    }

    /** The last epoch that is ours to read. Under {@code --until-closed} this asks after the publisher. */
    long lastEpoch() {
        if (!untilClosed) {
            return Long.MAX_VALUE;
        }
        refresh();
        return ending == null ? epoch : epoch - 1;
    }

    long distance() {
        return end - subscriber.position();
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

    /** Asks after the publisher, which takes a system call. */
    void refresh() {
        while (!isFinal) {
            PublisherInfo publisher = subscriber.publisher(epoch).orElseGet(subscriber::publisher);
            ProcessState state = publisher.state();
            if (publisher.epoch() < epoch) {
                return;
            }
            if (untilClosed) {
                end = publisher.endSequence();
            }
            if (state == ProcessState.LIVE) {
                return;
            }
            counter.onPublisherEnded(publisher, untilClosed);
            isFinal = untilClosed;
            ending = untilClosed ? state : null;
            epoch = publisher.epoch() + 1;
        }
    }
}
