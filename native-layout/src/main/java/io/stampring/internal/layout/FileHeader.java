package io.stampring.internal.layout;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/**
 * The first 256 bytes of every Stampring file. Written once, before the file gets its name.
 *
 * <pre>
 *   0  magic "STAMPRNG"      32  file length
 *   8  format version        40  random id
 *  12  kind                  48  creation time, ms since 1970
 *  16  required features     56  CRC-32C of these 256 bytes, taken with this field zero
 *  24  optional features     64  fields of the kind, then zeros
 * </pre>
 */
public record FileHeader(int kind, long fileLength, long id, long createdMillis) {
    public static final int LENGTH = 256;
    public static final long MAGIC = 0x474E52504D415453L;
    public static final int VERSION = 1;
    public static final int KIND_RING = 1;
    public static final int KIND_STREAM = 2;
    public static final int KIND_STATE = 3;
    /** A required feature of a ring: each message has a time. */
    public static final long FEATURE_TIMESTAMPS = 1;

    public static final int MAGIC_OFFSET = 0;
    public static final int VERSION_OFFSET = 8;
    public static final int KIND_OFFSET = 12;
    public static final int REQUIRED_FEATURES_OFFSET = 16;
    public static final int OPTIONAL_FEATURES_OFFSET = 24;
    public static final int FILE_LENGTH_OFFSET = 32;
    public static final int ID_OFFSET = 40;
    public static final int CREATED_OFFSET = 48;
    public static final int CHECKSUM_OFFSET = 56;

    /** Fills in the common fields and the checksum. The fields and features of the kind must be in place already. */
    public void encode(byte[] bytes) {
        ByteBuffer header = view(bytes)
                .putLong(MAGIC_OFFSET, MAGIC)
                .putInt(VERSION_OFFSET, VERSION)
                .putInt(KIND_OFFSET, kind)
                .putLong(FILE_LENGTH_OFFSET, fileLength)
                .putLong(ID_OFFSET, id)
                .putLong(CREATED_OFFSET, createdMillis);
        header.putInt(CHECKSUM_OFFSET, checksum(bytes));
    }

    /** Whether a file that starts with these bytes is ours, in whatever condition. */
    public static boolean hasMagic(byte[] bytes) {
        return bytes.length >= Long.BYTES && view(bytes).getLong(MAGIC_OFFSET) == MAGIC;
    }

    /** The same, for a file that must be of one kind. */
    public static FileHeader decode(byte[] bytes, long actualLength, int kind) throws LayoutException {
        FileHeader header = decode(bytes, actualLength);
        if (header.kind != kind) {
            throw new LayoutException("is " + describe(header.kind) + ", not " + describe(kind) + "; check the path");
        }
        return header;
    }

    /** Validates the first {@link #LENGTH} bytes of a file, or all of a shorter one. */
    public static FileHeader decode(byte[] bytes, long actualLength) throws LayoutException {
        if (actualLength == 0) {
            throw new LayoutException("is empty, not a Stampring file; delete it or choose another path");
        }
        if (!hasMagic(bytes)) {
            throw new LayoutException("is not a Stampring file; check the path");
        }
        if (bytes.length < LENGTH) {
            throw truncated(actualLength, LENGTH);
        }
        ByteBuffer header = view(bytes);
        long version = Integer.toUnsignedLong(header.getInt(VERSION_OFFSET));
        if (version > VERSION) {
            throw new LayoutException("has format version " + version + ", newer than the version " + VERSION
                    + " that this release reads; upgrade Stampring");
        }
        if (version == 0 || header.getInt(CHECKSUM_OFFSET) != checksum(bytes)) {
            throw LayoutException.damaged("its header checksum is wrong");
        }
        long known = header.getInt(KIND_OFFSET) == KIND_RING ? FEATURE_TIMESTAMPS : 0;
        long required = header.getLong(REQUIRED_FEATURES_OFFSET) & ~known;
        if (required != 0) {
            throw new LayoutException("needs features that this release lacks (bits 0x" + Long.toHexString(required)
                    + "); upgrade Stampring");
        }
        long fileLength = header.getLong(FILE_LENGTH_OFFSET);
        if (actualLength < fileLength) {
            throw truncated(actualLength, fileLength);
        }
        return new FileHeader(
                header.getInt(KIND_OFFSET), fileLength, header.getLong(ID_OFFSET), header.getLong(CREATED_OFFSET));
    }

    /** The error for a file that is shorter than its header says. */
    public static LayoutException truncated(long actualLength, long neededLength) {
        return new LayoutException(
                "is truncated (" + actualLength + " bytes of " + neededLength + "); remove it and create it again");
    }

    public static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static String describe(int kind) {
        return switch (kind) {
            case KIND_RING -> "a ring";
            case KIND_STREAM -> "a stream";
            case KIND_STATE -> "a state tree";
            default -> "a Stampring file of kind " + kind;
        };
    }

    private static int checksum(byte[] bytes) {
        int after = CHECKSUM_OFFSET + Integer.BYTES;
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, CHECKSUM_OFFSET);
        crc.update(new byte[Integer.BYTES]);
        crc.update(bytes, after, LENGTH - after);
        return (int) crc.getValue();
    }
}
