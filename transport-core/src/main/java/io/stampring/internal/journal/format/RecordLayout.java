package io.stampring.internal.journal.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * A recording, or a journal's segment, is 16 bytes of magic and version, and then records. A header has a checksum of its
 * own, so that a damaged length is never taken for the end of a file that was cut short.
 *
 * <pre>
 *   0  payload length (4)    8  sequence (8)           24  CRC-32C of the payload
 *   4  type (2)             16  time, ns since 1970    28  CRC-32C of bytes 0 to 27
 *   6  kind (2)                                        32  payload
 * </pre>
 *
 * <p>Version 2 adds blocks, which hold consecutive messages. Each is behind a word with its type in bits 0 to 15 and its
 * length in bits 16 to 30. If bit 31 is set, 8 bytes of time come between; if not, the time before it still holds.
 */
public final class RecordLayout {
    /** "STAMPREC". */
    public static final long MAGIC = 0x434552504D415453L;

    public static final int VERSION_PLAIN = 1;
    public static final int VERSION_BLOCKS = 2;
    public static final int FILE_HEADER_LENGTH = 16;
    public static final int HEADER_LENGTH = 32;
    public static final int TIME_OFFSET = 16;

    static final int VERSION_OFFSET = 8;

    static final int LENGTH_OFFSET = 0;
    static final int TYPE_OFFSET = 4;
    static final int KIND_OFFSET = 6;
    static final int SEQUENCE_OFFSET = 8;
    static final int PAYLOAD_CHECKSUM_OFFSET = 24;
    static final int HEADER_CHECKSUM_OFFSET = 28;

    static final int KIND_SOURCE = 1;
    static final int KIND_MESSAGE = 2;
    static final int KIND_GAP = 3;
    static final int KIND_END = 4;
    static final int KIND_BLOCK = 5;
    static final int KIND_SEGMENT = 6;

    static final int LONGEST_BLOCK = 1 << 16;
    static final int LONGEST_IN_BLOCK = 0x7FFF;
    static final int ENTRY_LENGTH_SHIFT = 16;
    static final int ENTRY_TYPE_MASK = 0xFFFF;
    static final int ENTRY_HAS_TIME = 1 << 31;

    private RecordLayout() {}

    static long firstWord(int length, int type, int kind) {
        return length | (long) type << (Byte.SIZE * TYPE_OFFSET) | (long) kind << (Byte.SIZE * KIND_OFFSET);
    }

    static int entryLength(int word) {
        return word >>> ENTRY_LENGTH_SHIFT & LONGEST_IN_BLOCK;
    }

    /**
     * What a header's checksum is XORed with. It ties a record to its place, so that the search for the next record after
     * damage is not misled by a message that holds a recording.
     */
    static int salt(int version, long offset) {
        return version == VERSION_PLAIN ? 0 : (int) offset;
    }

    /** Moves the buffer's position and limit. */
    static int checksum(CRC32C crc, ByteBuffer bytes, int index, int length) {
        crc.reset();
        crc.update(bytes.limit(index + length).position(index));
        return (int) crc.getValue();
    }
}
