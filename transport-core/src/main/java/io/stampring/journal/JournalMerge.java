package io.stampring.journal;

import io.stampring.ring.MessageSource;
import java.util.List;

/**
 * Several journals or recordings as one source, in the order of their messages' times, with no copy. Of equal times, the
 * earlier reader's comes first, and each reader's own order is always kept.
 *
 * <p>It is for history, where every reader's next time is known, and ends with what they held when they were merged. Live
 * sources go in a {@link io.stampring.ring.SubscriberSet}. The run and the sequence are those of the reader at {@link
 * #index}. A listener hears of each reader's runs once, and not at each change from one reader to another.
 */
public interface JournalMerge extends MessageSource {
    /**
     * Merges readers from where they are. They are the merge's from now on, and closing it closes them.
     *
     * @throws IllegalArgumentException if there is none, or one is given twice
     */
    static JournalMerge of(List<JournalReader> readers) {
        if (readers.isEmpty() || readers.stream().distinct().count() < readers.size()) {
            throw new IllegalArgumentException("a merge takes one or more readers, each of them once");
        }
        return JournalReader.merge(readers);
    }

    /** Which reader the message, gap, run or fault in hand is from, counted from 0; outside a poll, the next one. */
    int index();
}
