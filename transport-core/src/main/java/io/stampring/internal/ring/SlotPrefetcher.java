package io.stampring.internal.ring;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.os.Memory;

/**
 * Takes the cache lines of the slots ahead of the publisher away from the readers that had them last. A message's own
 * stores would wait for one line after another, while a burst of one-byte stores asks for many at once. Java has no
 * prefetch instruction, and a load would only share the line.
 *
 * <p>The byte is always 0, and only the publisher writes slots. So no reader can tell, and no ordering is needed.
 *
 * <p>The methods are tiny because HotSpot inlines only those at a call that few messages make.
 */
final class SlotPrefetcher {
    /** Few enough to fit the CPU's store queue beside the next messages, so that a burst does not hold them up. */
    private static final int BURST = 16;
    /** Beyond the reach of the hardware prefetcher of a reader that has caught up. */
    private static final int DISTANCE = 1024;

    private final long firstByte;
    private final long mask;
    /** A burst is due after each sequence that has all these bits, which none has if bursts are not worth their cost. */
    private final long dueBits;

    SlotPrefetcher(RingFile ring) {
        RingGeometry geometry = ring.geometry();
        firstByte = ring.slot(0) + SlotLayout.TOUCH_OFFSET;
        mask = geometry.slots() - 1L;
        boolean worthwhile = geometry.slotSize() == RingGeometry.CACHE_LINE && geometry.slots() >= 4 * DISTANCE;
        dueBits = worthwhile ? BURST - 1 : -1;
    }

    /** Where a run of messages from this sequence on must end: at the next burst or the last slot. */
    long endOfRun(long sequence) {
        return (sequence | (mask & dueBits)) + 1;
    }

    /**
     * For after a message that fitted its slot. Longer ones fill lines in a row, which the CPU fetches ahead by itself.
     *
     * @param limit from here on a lossless reader has yet to read the slots, and would only take the lines back
     */
    void onWritten(long sequence, long limit) {
        if ((~sequence & dueBits) == 0) {
            prefetch(sequence + 1 + DISTANCE, limit);
        }
    }

    private void prefetch(long first, long limit) {
        if (first + BURST <= limit) {
            burst(addressOf(first));
        }
    }

    private long addressOf(long sequence) {
        return firstByte + (sequence & mask) * RingGeometry.CACHE_LINE;
    }

    private static void burst(long at) {
        for (int i = 0; i < BURST * RingGeometry.CACHE_LINE; i += RingGeometry.CACHE_LINE) {
            Memory.putByte(at + i, (byte) 0);
        }
    }
}
