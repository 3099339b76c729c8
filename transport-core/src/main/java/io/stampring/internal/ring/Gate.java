package io.stampring.internal.ring;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;
import java.util.concurrent.TimeUnit;

/**
 * Tells the publisher which messages no lossless subscriber needs any more.
 *
 * <p>A joiner writes its row, fences and reads the cursor. A scan fences after the cursor's store and reads the rows.
 * So either the scan sees the row, or the joiner's first guaranteed message is no earlier than the scan's {@code
 * next}; and the gate never passes {@code next}, even when there is no subscriber at all.
 */
final class Gate {
    private static final long PROBE_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final RingFile ring;
    private final SubscriberTable table;
    /** For each row, a word whose owner is known to be dead. Its generation never comes back. */
    private final long[] deadWords;

    private long lowestPosition;
    private int slowestRow;
    private long wanted;
    private long lastProbe = System.nanoTime() - PROBE_INTERVAL_NANOS;

    Gate(RingFile ring) {
        this.ring = ring;
        table = new SubscriberTable(ring);
        deadWords = new long[table.rows()];
    }

    /** The gate as of the last scan: every message below it may be destroyed. */
    long lowestPosition() {
        return lowestPosition;
    }

    /** Whether message {@code sequence} may be destroyed, given that all before {@code next} are published. */
    boolean releases(long sequence, long next) {
        if (sequence < lowestPosition || (positionOf(slowestRow) > sequence && sequence < scan(next))) {
            return true;
        }
        if (wanted != sequence + 1) {
            wanted = sequence + 1;
            Memory.putLong(ring.publisherWord(PublisherBlock.WANTED_OFFSET), wanted);
        }
        return reapDeadSubscribers(sequence) && sequence < scan(next);
    }

    private long scan(long next) {
        Memory.fullFence(); // cursor before rows; pairs with the fence in Registration.join
        lowestPosition = next;
        for (int row = 0; row < deadWords.length; row++) {
            long position = positionOf(row);
            if (position < lowestPosition) {
                lowestPosition = position;
                slowestRow = row;
            }
        }
        return lowestPosition;
    }

    private long positionOf(int row) {
        long word = table.word(row);
        return RowLayout.isGating(word) && word != deadWords[row] ? table.position(row) : Long.MAX_VALUE;
    }

    /** Probes the locks of those in the way. The publisher is waiting anyway, and does this at most every 10 ms. */
    private boolean reapDeadSubscribers(long sequence) {
        long now = System.nanoTime();
        if (now - lastProbe < PROBE_INTERVAL_NANOS) {
            return false;
        }
        lastProbe = now;
        boolean found = false;
        for (int row = 0; row < deadWords.length; row++) {
            long word = table.word(row);
            if (positionOf(row) <= sequence && table.isDead(row, word)) {
                deadWords[row] = word; // holds even if a stopped process keeps us from freeing the row
                table.reap(row);
                found = true;
            }
        }
        return found;
    }
}
