package io.stampring.ring;

import io.stampring.StampringException;
import io.stampring.internal.ring.LossExceptions;

/** How a subscriber with no {@link GapHandler} reports a gap. It stays usable, and goes on after the gap. */
public final class MessagesLostException extends StampringException {
    private static final long serialVersionUID = 1L;

    static {
        LossExceptions.register(MessagesLostException::new);
    }

    private final long first;
    private final long count;

    MessagesLostException(long first, long count) {
        this(first, count, "subscribe losslessly, or accept gaps with SubscriberOptions.onGap");
    }

    /** A journal's readers have their own advice. */
    private MessagesLostException(long first, long count, String advice) {
        super(
                Reason.MESSAGES_LOST,
                "lost " + count + " messages (" + first + ".." + (first + count - 1) + "); " + advice);
        this.first = first;
        this.count = count;
    }

    /** The first sequence that was lost. */
    public long first() {
        return first;
    }

    /** How many were lost. */
    public long count() {
        return count;
    }
}
