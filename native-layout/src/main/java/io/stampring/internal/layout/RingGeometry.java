package io.stampring.internal.layout;

/**
 * The sizes of a ring, and where they put its parts. An instance is always valid.
 *
 * <pre>
 * | header | metadata | publisher block | subscriber rows | slots | spill |
 * 0        256        128-aligned                         64 KiB-aligned each
 * </pre>
 *
 * Slots and spill start on a page of any supported system, so each can be protected by itself.
 */
public record RingGeometry(
        int slots, int slotSize, int maxMessage, long spillSize, int rows, int metadataLength, boolean timestamps) {
    public static final int CACHE_LINE = 64;
    public static final int BLOCK_ALIGNMENT = 128;
    public static final int AREA_ALIGNMENT = 65_536;

    public static final int MIN_SLOTS = 2;
    public static final int MAX_SLOTS = 1 << 30;
    public static final int MAX_SLOT_SIZE = 1 << 20;
    public static final int MAX_MESSAGE = 1 << 30;
    public static final long MAX_AREA = 1L << 40;
    public static final int MAX_ROWS = 4096;
    public static final int MAX_CONTENT_TYPE = 255;
    public static final int MAX_SCHEMA = 1 << 22;

    /** Throws {@link IllegalArgumentException} if the sizes are impossible. */
    public RingGeometry {
        checkRange("the slot count", slots, MIN_SLOTS, MAX_SLOTS);
        checkRange("the slot size", slotSize, CACHE_LINE, MAX_SLOT_SIZE);
        checkRange("the longest message", maxMessage, 0, MAX_MESSAGE);
        checkRange("the spill size", spillSize, 0, MAX_AREA);
        checkRange("the number of subscribers", rows, 1, MAX_ROWS);
        checkRange("the metadata length", metadataLength, 0, MAX_CONTENT_TYPE + MAX_SCHEMA);
        checkRange("slot count x slot size", (long) slots * slotSize, 0, MAX_AREA);
        checkWholeLines("the slot size", slotSize);
        checkWholeLines("the spill size", spillSize);
        if (Integer.bitCount(slots) != 1) {
            throw new IllegalArgumentException("the slot count must be a power of two, not " + slots);
        }
        if (maxMessage > slotSize - SlotLayout.payloadOffset(timestamps) && spillSize < maxMessage) {
            throw new IllegalArgumentException("a spill area of " + spillSize + " bytes cannot hold a message of "
                    + maxMessage + "; raise the spill size or lower the longest message");
        }
    }

    /** Without timestamps. */
    public RingGeometry(int slots, int slotSize, int maxMessage, long spillSize, int rows, int metadataLength) {
        this(slots, slotSize, maxMessage, spillSize, rows, metadataLength, false);
    }

    /** The longest payload that is stored in its slot. */
    public int inlineLimit() {
        return Math.min(maxMessage, slotSize - SlotLayout.payloadOffset(timestamps));
    }

    public long publisherBlockOffset() {
        return align(FileHeader.LENGTH + (long) metadataLength, BLOCK_ALIGNMENT);
    }

    public long rowOffset(int row) {
        return publisherBlockOffset() + PublisherBlock.LENGTH + (long) row * RowLayout.LENGTH;
    }

    public long slotsOffset() {
        return align(rowOffset(rows), AREA_ALIGNMENT);
    }

    public long spillOffset() {
        return align(slotsOffset() + (long) slots * slotSize, AREA_ALIGNMENT);
    }

    public long fileLength() {
        return spillOffset() + spillSize;
    }

    /** Rounds up to a multiple of a power of two. */
    public static long align(long value, int alignment) {
        return (value + alignment - 1) & -alignment;
    }

    /** Throws an {@link IllegalArgumentException} that names {@code what}, unless the value is in range. */
    public static void checkRange(String what, long value, long min, long max) {
        if (value < min || value > max) {
            String range = min == max ? String.valueOf(min) : "from " + min + " to " + max;
            throw new IllegalArgumentException(
                    min > max
                            ? what + " cannot be " + value + " or anything else: its limit is used up; use a new file"
                            : what + " must be " + range + ", not " + value);
        }
    }

    private static void checkWholeLines(String what, long value) {
        if (value % CACHE_LINE != 0) {
            throw new IllegalArgumentException(what + " must be a multiple of " + CACHE_LINE + ", not " + value
                    + "; try " + align(value, CACHE_LINE));
        }
    }
}
