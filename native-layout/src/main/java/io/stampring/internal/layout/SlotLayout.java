package io.stampring.internal.layout;

/**
 * One slot. Only the publisher writes it.
 *
 * <pre>
 *   0  stamp        see {@link Stamps}
 *   8  descriptor   length (32 bits) | type (16) | form (8) | touch byte (8, always 0)
 *  16  inline:      the payload
 *      spilled:     16 offset in the spill area    24 spill position, which never wraps
 *      tombstone:   16 first sequence of the gap   24 the sequence after its last
 * </pre>
 *
 * In a ring with timestamps, a message's time shares the stamp's cache line, however wide the slot is:
 *
 * <pre>
 *      inline:      16 time                        24 the payload
 *      spilled:     16 and 24 as above             32 time
 * </pre>
 */
public final class SlotLayout {
    public static final int STAMP_OFFSET = 0;
    public static final int DESCRIPTOR_OFFSET = 8;
    /** A publisher may store 0 here at any time, to pull the slot into its cache without changing it. */
    public static final int TOUCH_OFFSET = 15;

    public static final int PAYLOAD_OFFSET = 16;
    public static final int SPILL_OFFSET_OFFSET = 16;
    public static final int SPILL_POSITION_OFFSET = 24;
    public static final int GAP_FIRST_OFFSET = 16;
    public static final int GAP_END_OFFSET = 24;

    public static final int INLINE_TIME_OFFSET = 16;
    public static final int TIMED_PAYLOAD_OFFSET = 24;
    public static final int SPILLED_TIME_OFFSET = 32;

    public static final int FORM_INLINE = 0;
    public static final int FORM_SPILLED = 1;
    public static final int FORM_TOMBSTONE = 2;

    public static final int MAX_TYPE = 0xFFFF;

    private SlotLayout() {}

    /** Where an inline payload starts. */
    public static int payloadOffset(boolean timestamps) {
        return timestamps ? TIMED_PAYLOAD_OFFSET : PAYLOAD_OFFSET;
    }

    public static long descriptor(int length, int type, int form) {
        return length | (long) type << 32 | (long) form << 48;
    }

    /** Unsigned, so that one comparison bounds a length read from a torn slot. */
    public static long length(long descriptor) {
        return descriptor & 0xFFFF_FFFFL;
    }

    public static int type(long descriptor) {
        return (int) (descriptor >>> 32) & MAX_TYPE;
    }

    public static int form(long descriptor) {
        return (int) (descriptor >>> 48) & 0xFF;
    }
}
