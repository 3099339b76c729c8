package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.ring.PublisherInfo;
import java.util.function.LongFunction;

/**
 * How far a tail may read in a ring. Under {@code --until-closed} that is what the awaited publisher is known to have
 * published, so that no message of a quick successor is read. One thread.
 */
abstract class ReadLimit {
    private final CountingSink counter;
    final boolean untilClosed;

    /** The first epoch that is not known to have ended. */
    long epoch;
    /** The sequence after the last that may be read. */
    long end = Long.MAX_VALUE;
    /** Whether the end will not move again. */
    boolean isFinal;

    ReadLimit(TailSettings.Until until, CountingSink counter) {
        this.counter = counter;
        untilClosed = until == TailSettings.Until.CLOSED;
    }

    abstract boolean isReached();

    /** How many more sequences may be read. */
    abstract long distance();

    /** Checks on the publisher, which takes system calls. */
    abstract void refresh();

    /** Reports each publisher that has ended, and under {@code --until-closed} moves the end. */
    final void trackPublishers(LongFunction<PublisherInfo> publisherOfEpoch) {
        while (!isFinal) {
            PublisherInfo publisher = publisherOfEpoch.apply(epoch);
            if (publisher.epoch() < epoch) {
                return;
            }
            if (untilClosed) {
                end = publisher.endSequence();
            }
            if (publisher.state() == ProcessState.LIVE) {
                return;
            }
            counter.onPublisherEnded(publisher, untilClosed);
            isFinal = untilClosed;
            epoch = publisher.epoch() + 1;
        }
    }
}
