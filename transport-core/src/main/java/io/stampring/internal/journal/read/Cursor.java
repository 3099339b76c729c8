package io.stampring.internal.journal.read;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.internal.journal.format.RecordingReader.Item;
import io.stampring.internal.journal.format.SegmentHeader;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The items of a journal or a recording, in order. A move goes to a place at or before its target, from which {@link
 * StoredSource} reads on. A {@code SOURCE} item comes first after each move. One thread, but for {@link #abort}.
 */
public interface Cursor extends AutoCloseable {
    /** For a sequence that only the next record can tell. */
    long UNKNOWN = -1;

    /** Null if there is no more for now. It throws once at each damaged place. */
    @Nullable
    Item next();

    /** Holds the latest item. Null before the first. */
    @Nullable
    RecordingReader records();

    /** At a {@code SOURCE} item: where what follows belongs. */
    SegmentHeader header();

    /** At a {@code SOURCE} item: the sequence that follows, or {@link #UNKNOWN}. */
    long sequence();

    /** After {@link #next} has given null: whether there will never be another item. */
    boolean hasEnded();

    /** Makes it end with what is there now. */
    default void stopAtHead() {}

    /** Once it has ended: what says that there was to be more, or null. */
    default @Nullable StampringException cutShort() {
        return null;
    }

    /**
     * Whether a file with other contents has taken the place of the one that is being read. Makes a system call. If the
     * file was only packed or unpacked, reading goes on in the new one, so {@link #next} may have more afterwards.
     */
    default boolean isOpenFileReplaced() {
        return false;
    }

    void moveToOldest();

    /** In the latest run of that ring, or of any. False, without a move, if there is no run of that ring. */
    boolean moveToSequence(OptionalLong ringId, long sequence);

    void moveToTime(long time);

    /** Near the end of the run of this number, or of the last before it; else to the oldest. */
    void moveToEndOfRun(long run);

    /** Returns how many messages lie between the new place and the last {@code count}. */
    long moveToLast(long count);

    /** Closes a journal's open segment, until the next move. A recording stays open. */
    default void release() {}

    /** Closes the files from any thread, so that a read fails. The item in hand stays valid, and {@link #close} is due. */
    void abort();

    /**
     * Ends it for good, and gives its memory to other readers. So no call may be under way, and no handler may be looking
     * at an item. It may be called again, from any thread.
     */
    @Override
    void close();
}
