package io.stampring.cli.internal.recording;

import java.util.zip.CRC32C;

/**
 * A recording is 16 bytes of magic and version, and then records. A header has a checksum of its own, so that a damaged
 * length is never taken for the end of a file that was cut short.
 *
 * <pre>
 *   0  payload length (4)    8  sequence (8)                  24  CRC-32C of the payload
 *   4  type (2)             16  receive time, ns since 1970   28  CRC-32C of bytes 0 to 27
 *   6  kind (2)                                               32  payload
 * </pre>
 */
final class RecordLayout {
    /** "STAMPREC". */
    static final long MAGIC = 0x434552504D415453L;

    static final long VERSION = 1;
    static final int VERSION_OFFSET = 8;
    static final int FILE_HEADER_LENGTH = 16;

    static final int LENGTH_OFFSET = 0;
    static final int TYPE_OFFSET = 4;
    static final int KIND_OFFSET = 6;
    static final int SEQUENCE_OFFSET = 8;
    static final int TIME_OFFSET = 16;
    static final int PAYLOAD_CHECKSUM_OFFSET = 24;
    static final int HEADER_CHECKSUM_OFFSET = 28;
    static final int HEADER_LENGTH = 32;

    static final int KIND_SOURCE = 1;
    static final int KIND_MESSAGE = 2;
    static final int KIND_GAP = 3;
    static final int KIND_END = 4;

    private RecordLayout() {}

    static long firstWord(int length, int type, int kind) {
        return length | (long) type << (Byte.SIZE * TYPE_OFFSET) | (long) kind << (Byte.SIZE * KIND_OFFSET);
    }

    static int checksum(CRC32C crc, byte[] bytes, int offset, int length) {
        crc.reset();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
