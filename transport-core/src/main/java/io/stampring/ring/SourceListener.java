package io.stampring.ring;

import io.stampring.StampringException;

/**
 * Hears of all that is not a message, in its place among the messages, on the thread that polls. Every loss that you do
 * not override a method for makes {@code poll} throw once, and the next poll goes on after it.
 */
public interface SourceListener {
    /** What follows is of this run. It comes before the first run too. If this throws, the next poll calls it again. */
    default void onRun(RunInfo run) {}

    /** Sequences {@code first} to {@code first + count - 1} of the current run will not be delivered. */
    default void onGap(long first, long count) {
        throw new MessagesLostException(first, count, "accept gaps with SourceListener.onGap");
    }

    /** A publisher has gone on with a deleted ring that the source had left for its successor. */
    default void onLateMessages(Position first, long count) {
        onFault(new MessagesLostException(
                first.sequence(),
                count,
                "they were published from " + first + " on, to a ring that had been replaced; restart its publisher"));
    }

    /**
     * Something may be missing that cannot be counted, and the source can go on. The reason is {@code BAD_FILE} at a
     * damaged place of a journal or recording, {@code MESSAGES_LOST} where whole runs are gone, {@code CUT_SHORT} where
     * a run was cut or a recording lacks its end mark, and {@code PEER_ENDED} where a publisher that was to end the source died.
     */
    default void onFault(StampringException fault) {
        throw fault;
    }
}
