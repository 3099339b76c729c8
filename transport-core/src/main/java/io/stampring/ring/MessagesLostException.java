package io.stampring.ring;

import io.stampring.StampringException;

/** How a subscriber with no {@link GapHandler} reports a gap. It stays usable, and goes on after the gap. */
public final class MessagesLostException extends StampringException {
    private static final long serialVersionUID = 1L;

    private final long first;
    private final long count;

    /** For a source of your own. The advice ends the message, and says how to avoid or accept such a loss. */
    public MessagesLostException(long first, long count, String advice) {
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
