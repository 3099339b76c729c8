package io.stampring.cli.internal.bridge;

import java.util.zip.CRC32C;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * One Aeron message, which always fits a datagram. Each says where in the ring it belongs, so that whatever is missed
 * shows as a jump in the sequence.
 *
 * <pre>
 *  0  CRC-32C of all that follows    6  type (2)       16  sequence (8)       28  offset of this part (4)
 *  4  version (1)   5  kind (1)      8  ring id (8)    24  whole length (4)   32  body
 *
 * the body of a position:   32  epoch (8)   40  the source's latest epoch (8)   48  the epoch's state (2)
 * </pre>
 */
final class Envelope {
    static final int VERSION = 1;
    static final int HEADER_LENGTH = 32;
    static final int POSITION_LENGTH = 50;

    /** A part of the ring's {@code Source}, whose flags are the type. */
    static final int SOURCE = 1;
    /** Whole messages from the sequence on, each behind its type (2) and length (2). */
    static final int MESSAGES = 2;
    /** A part of one long message. */
    static final int PART = 3;
    /** Nothing before the sequence is still to come. The type is how the publisher is: one of the next three. */
    static final int POSITION = 4;

    /**
     * The type of a {@link #SOURCE} that is no description, but the times (8 each) of the next envelope's messages, or of a
     * long one. Release 0.1.0 complains of a new kind, but passes over a description that claims to be too long.
     */
    static final int TIMES = 0xFFFF;

    static final int LIVE = 0;
    static final int CLOSED = 1;
    static final int DEAD = 2;

    /** In the reserved value of its Aeron frame: the first envelope of a sender that can be asked to start again. */
    static final long FIRST_MARK = 0x3153_4E45_504F_5253L;
    /** The same for all its later envelopes. */
    static final long LATER_MARK = 0x3152_4554_414C_5253L;

    static final int ENTRY_LENGTH_OFFSET = 2;
    static final int ENTRY_HEADER_LENGTH = 4;

    private static final int VERSION_OFFSET = 4;
    private static final int KIND_OFFSET = 5;
    private static final int TYPE_OFFSET = 6;
    private static final int RING_OFFSET = 8;
    private static final int SEQUENCE_OFFSET = 16;
    private static final int WHOLE_LENGTH_OFFSET = 24;
    private static final int PART_OFFSET = 28;
    private static final int EPOCH_OFFSET = 32;
    private static final int LATEST_EPOCH_OFFSET = 40;
    private static final int STATE_OFFSET = 48;

    final UnsafeBuffer bytes;
    int length;

    private final CRC32C crc = new CRC32C();

    Envelope(int capacity) {
        bytes = new UnsafeBuffer(new byte[capacity]);
    }

    void begin(int kind, int type, long ring, long sequence) {
        bytes.putByte(VERSION_OFFSET, (byte) VERSION);
        bytes.putByte(KIND_OFFSET, (byte) kind);
        bytes.putChar(TYPE_OFFSET, (char) type);
        bytes.putLong(RING_OFFSET, ring);
        bytes.putLong(SEQUENCE_OFFSET, sequence);
        bytes.putLong(WHOLE_LENGTH_OFFSET, 0);
        length = HEADER_LENGTH;
    }

    /** Fills the body with as much of {@code whole} as fits, from an offset on, and returns where that ends. */
    int putPart(DirectBuffer whole, int offset) {
        int count = Math.min(room(), whole.capacity() - offset);
        bytes.putInt(WHOLE_LENGTH_OFFSET, whole.capacity());
        bytes.putInt(PART_OFFSET, offset);
        bytes.putBytes(length, whole, offset, count);
        length += count;
        return offset + count;
    }

    void beginTimes(long ring, long sequence) {
        begin(SOURCE, TIMES, ring, sequence);
        bytes.putInt(WHOLE_LENGTH_OFFSET, Integer.MAX_VALUE);
    }

    void putTime(long nanos) {
        bytes.putLong(length, nanos);
        length += Long.BYTES;
    }

    boolean holdsTimes() {
        return kind() == SOURCE && type() == TIMES;
    }

    void putEntry(int type, DirectBuffer message) {
        bytes.putChar(length, (char) type);
        bytes.putChar(length + ENTRY_LENGTH_OFFSET, (char) message.capacity());
        bytes.putBytes(length + ENTRY_HEADER_LENGTH, message, 0, message.capacity());
        length += ENTRY_HEADER_LENGTH + message.capacity();
    }

    /** Fills the body of a position, which release 0.1.0 neither writes nor reads. */
    void putEpoch(long epoch, long latest, int state) {
        bytes.putLong(EPOCH_OFFSET, epoch);
        bytes.putLong(LATEST_EPOCH_OFFSET, latest);
        bytes.putChar(STATE_OFFSET, (char) state);
        length = POSITION_LENGTH;
    }

    void seal() {
        bytes.putInt(0, checksum());
    }

    boolean isSealed() {
        return length >= HEADER_LENGTH && bytes.getInt(0) == checksum();
    }

    int room() {
        return bytes.capacity() - length;
    }

    int version() {
        return bytes.getByte(VERSION_OFFSET) & 0xFF;
    }

    int kind() {
        return bytes.getByte(KIND_OFFSET);
    }

    int type() {
        return bytes.getChar(TYPE_OFFSET);
    }

    long ring() {
        return bytes.getLong(RING_OFFSET);
    }

    long sequence() {
        return bytes.getLong(SEQUENCE_OFFSET);
    }

    int wholeLength() {
        return bytes.getInt(WHOLE_LENGTH_OFFSET);
    }

    int partOffset() {
        return bytes.getInt(PART_OFFSET);
    }

    /** Of a position; 0 if the source has had no publisher, or the sender does not say. */
    long epoch() {
        return length < POSITION_LENGTH ? 0 : bytes.getLong(EPOCH_OFFSET);
    }

    long latestEpoch() {
        return length < POSITION_LENGTH ? 0 : bytes.getLong(LATEST_EPOCH_OFFSET);
    }

    int state() {
        return length < POSITION_LENGTH ? type() : bytes.getChar(STATE_OFFSET);
    }

    int bodyLength() {
        return length - HEADER_LENGTH;
    }

    private int checksum() {
        crc.reset();
        crc.update(bytes.byteArray(), Integer.BYTES, length - Integer.BYTES);
        return (int) crc.getValue();
    }
}
