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
 */
final class SlotPrefetcher {
    /** Few enough to fit the CPU's store queue beside the next messages, so that a burst does not hold them up. */
    private static final int BURST = 16;
    /** Beyond the reach of the hardware prefetcher of a reader that has caught up. */
    private static final int DISTANCE = 1024;

    private static final int UNFETCHED_RUN = 256;

    private final RingFile ring;
    private final long mask;
    private final boolean worthwhile;

    SlotPrefetcher(RingFile ring) {
        this.ring = ring;
        RingGeometry geometry = ring.geometry();
        mask = geometry.slots() - 1L;
        worthwhile = geometry.slotSize() == RingGeometry.CACHE_LINE && geometry.slots() >= 4 * DISTANCE;
    }

    /**
     * Returns the sequence after which to call again, which is in the same lap as {@code next}.
     *
     * @param inline whether the last message fitted its slot; a longer one fills lines in a row, which the CPU fetches
     *     ahead by itself
     * @param limit from here on a lossless reader has yet to read the slots, and would only take the lines back
     */
    long prefetch(long next, boolean inline, long limit) {
        if (!worthwhile || !inline) {
            return next | (mask & (UNFETCHED_RUN - 1));
        }
        long first = (next & -BURST) + DISTANCE;
        if (first + BURST <= limit) {
            long at = ring.slot(first) + SlotLayout.TOUCH_OFFSET;
            for (int i = 0; i < BURST; i++) {
                Memory.putByte(at + (long) i * RingGeometry.CACHE_LINE, (byte) 0);
            }
        }
        return next | (mask & (BURST - 1));
    }
}
