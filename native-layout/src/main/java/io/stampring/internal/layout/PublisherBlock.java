package io.stampring.internal.layout;

/**
 * The words through which a ring's publisher speaks. Only the holder of the publisher's lock writes them, except for
 * the doorbell's flag.
 *
 * <pre>
 *    0  status       epoch &lt;&lt; 8 | state                       at open and close
 *    8  origin id    the ring that this one mirrors, or 0      by a bridge, rarely
 *   16  origin shift where that ring's sequence 0 lies here
 *   24  origin epoch the last publisher here that was a bridge
 *   32  ended ring   the ring whose ending was mirrored last
 *   40  ended epoch  that ending's epoch there
 *  128  cursor       last complete sequence, -1 at first       per message
 *  136  watermark    sequences below it lost their spill bytes per spill reuse
 *  144  gap first    the latest declared gap, [first, end)     per declared gap
 *  152  gap end
 *  160  wanted       position that gating rows must reach      when held back; for display
 *  256  doorbell     see {@link DoorbellLayout}
 *  512  epoch log    16 entries; epoch e is in entry e % 16    at open
 *
 *  entry:  0 epoch (0 while rewritten)   8 first sequence   16 pid   24 the state that epoch - 1 ended in
 * </pre>
 */
public final class PublisherBlock {
    public static final int LENGTH = 1024;

    public static final int STATUS_OFFSET = 0;
    public static final int ORIGIN_ID_OFFSET = 8;
    public static final int ORIGIN_SHIFT_OFFSET = 16;
    public static final int ORIGIN_EPOCH_OFFSET = 24;
    public static final int ENDED_RING_OFFSET = 32;
    public static final int ENDED_EPOCH_OFFSET = 40;
    public static final int CURSOR_OFFSET = 128;
    public static final int WATERMARK_OFFSET = 136;
    public static final int GAP_FIRST_OFFSET = 144;
    public static final int GAP_END_OFFSET = 152;
    public static final int WANTED_OFFSET = 160;
    public static final int DOORBELL_OFFSET = 256;
    public static final int EPOCH_LOG_OFFSET = 512;

    public static final int EPOCH_LOG_ENTRIES = 16;
    public static final int ENTRY_LENGTH = 32;
    public static final int ENTRY_EPOCH_OFFSET = 0;
    public static final int ENTRY_FIRST_SEQUENCE_OFFSET = 8;
    public static final int ENTRY_PID_OFFSET = 16;
    public static final int ENTRY_PREVIOUS_STATE_OFFSET = 24;

    public static final int STATE_NONE = 0;
    public static final int STATE_LIVE = 1;
    public static final int STATE_CLOSED = 2;
    public static final int STATE_DEAD = 3;

    private PublisherBlock() {}

    public static long status(long epoch, int state) {
        return epoch << 8 | state;
    }

    public static long epoch(long status) {
        return status >>> 8;
    }

    public static int state(long status) {
        return (int) status & 0xFF;
    }

    public static int entryOffset(long epoch) {
        return EPOCH_LOG_OFFSET + (int) (epoch & (EPOCH_LOG_ENTRIES - 1)) * ENTRY_LENGTH;
    }
}
