package io.stampring.cli.internal.bridge;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.Epochs.Epoch;
import io.stampring.internal.ring.RingFile;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How and where each of the source's epochs ended, in order, with a cursor at the next to be sent. The ring's own log is
 * short, so they are copied out as they come.
 *
 * <p>A successor stores the status word before its first message. So a look at that word after reading a message finds
 * every ending that comes before the message.
 */
final class Endings {
    private static final int MOST_KEPT = 1 << 16;

    private final Epochs epochs;
    private final long lastEpoch;
    private final long floor;
    private final List<Epoch> ended = new ArrayList<>();
    private long status;
    private long latest;
    private long collected;
    private int cursor;
    /** The sequence of the ending at the cursor. */
    private long dueAt = Long.MAX_VALUE;

    /** Leaves out what ended before the sequence {@code floor}, and what comes after {@code lastEpoch}. */
    Endings(RingFile ring, long floor, long lastEpoch) {
        epochs = new Epochs(ring);
        this.floor = floor;
        this.lastEpoch = lastEpoch;
        probe();
    }

    /** Notices a close or a successor. It costs one load unless there is one. */
    void watch() {
        if (epochs.recordedStatus() != status) {
            probe();
        }
    }

    /** Notices a death too, by a system call. */
    void probe() {
        status = epochs.recordedStatus();
        latest = Math.min(PublisherBlock.epoch(status), lastEpoch);
        for (collected = Math.max(collected, latest - PublisherBlock.EPOCH_LOG_ENTRIES);
                collected < latest;
                collected++) {
            Epoch epoch = epochs.find(collected + 1);
            if (epoch != null && epoch.state() == PublisherBlock.STATE_LIVE) {
                break;
            }
            if (epoch != null && epoch.endSequence() >= floor) {
                ended.add(epoch);
            }
        }
        int surplus = ended.size() > MOST_KEPT ? MOST_KEPT / 2 : 0;
        ended.subList(0, surplus).clear();
        moveTo(Math.max(0, cursor - surplus));
    }

    /** The latest epoch that has begun, or 0. */
    long latest() {
        return latest;
    }

    /** The epoch that the cursor is in. */
    long current() {
        return cursor < ended.size() ? ended.get(cursor).number() : latest;
    }

    /** Whether an ending has to be sent before this sequence. */
    boolean isDue(long sequence) {
        watch();
        return sequence >= dueAt;
    }

    Epoch take() {
        moveTo(cursor + 1);
        return ended.get(cursor - 1);
    }

    /** The ending before the cursor. */
    @Nullable
    Epoch lastTaken() {
        return cursor == 0 ? null : ended.get(cursor - 1);
    }

    /** The last epoch that ended exactly at this sequence, or 0. */
    long lastAt(long sequence) {
        int index = firstFrom(sequence + 1) - 1;
        return index >= 0 && ended.get(index).endSequence() == sequence
                ? ended.get(index).number()
                : 0;
    }

    /** Moves the cursor to the first ending at or after this sequence. */
    void seek(long sequence) {
        moveTo(firstFrom(sequence));
    }

    private int firstFrom(long sequence) {
        int index = ended.size();
        while (index > 0 && ended.get(index - 1).endSequence() >= sequence) {
            index--;
        }
        return index;
    }

    private void moveTo(int index) {
        cursor = index;
        dueAt = cursor < ended.size() ? ended.get(cursor).endSequence() : Long.MAX_VALUE;
    }
}
