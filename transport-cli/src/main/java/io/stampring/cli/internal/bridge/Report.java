package io.stampring.cli.internal.bridge;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Where a mirror stands. It travels behind the frame of an Aeron status message, in the same datagram, where a driver
 * that does not know it never looks. Mutable, so that passing it on allocates nothing.
 *
 * <pre>
 *  0  "SRP1"      8  ring id (8)    24  ended epoch (8)
 *  4  flags (4)  16  position (8)   32  received (8)
 * </pre>
 */
final class Report {
    static final int LENGTH = 40;

    private static final int MAGIC = 0x31505253;
    private static final int HELD_BACK = 1;
    private static final int FLAGS_OFFSET = 4;
    private static final int RING_OFFSET = 8;
    private static final int POSITION_OFFSET = 16;
    private static final int ENDED_EPOCH_OFFSET = 24;
    private static final int RECEIVED_OFFSET = 32;

    /** The ring that is mirrored, or 0. */
    long ring;
    /** The first of that ring's sequences that the mirror has neither published nor declared lost. */
    long position;
    /** The last of that ring's epochs whose ending the mirror shows. */
    long endedEpoch;
    /** Whether the receiver is waiting for the mirror's subscribers. */
    boolean heldBack;
    /** The Aeron position up to which the receiver has this sender's envelopes, opened or not. */
    long received;

    void copy(Report other) {
        ring = other.ring;
        position = other.position;
        endedEpoch = other.endedEpoch;
        heldBack = other.heldBack;
        received = other.received;
    }

    void write(MutableDirectBuffer buffer, int offset) {
        buffer.putInt(offset, MAGIC);
        buffer.putInt(offset + FLAGS_OFFSET, heldBack ? HELD_BACK : 0);
        buffer.putLong(offset + RING_OFFSET, ring);
        buffer.putLong(offset + POSITION_OFFSET, position);
        buffer.putLong(offset + ENDED_EPOCH_OFFSET, endedEpoch);
        buffer.putLong(offset + RECEIVED_OFFSET, received);
    }

    /** Returns false, and changes nothing, unless there is a report between these offsets. */
    boolean read(DirectBuffer buffer, int offset, int end) {
        if (offset < 0 || offset > end - LENGTH || buffer.getInt(offset) != MAGIC) {
            return false;
        }
        heldBack = (buffer.getInt(offset + FLAGS_OFFSET) & HELD_BACK) != 0;
        ring = buffer.getLong(offset + RING_OFFSET);
        position = buffer.getLong(offset + POSITION_OFFSET);
        endedEpoch = buffer.getLong(offset + ENDED_EPOCH_OFFSET);
        received = buffer.getLong(offset + RECEIVED_OFFSET);
        return true;
    }
}
