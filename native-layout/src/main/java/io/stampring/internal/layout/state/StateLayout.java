package io.stampring.internal.layout.state;

import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.LayoutException;
import io.stampring.internal.layout.RingGeometry;
import java.nio.ByteBuffer;

/**
 * A state tree's file. The writer has role 0, and the reader in row r has role 1 + r.
 *
 * <pre>
 * | header | writer block | reader rows | blocks | 128 spare |      header:  64 bytes for blocks   72 rows
 * 0        256            1280          64 KiB-aligned
 *
 * writer:    0  presence  see PresenceLayout
 *           16  used      bytes in use, for display
 *          128  version   the latest commit, 0 at first: the one store that publishes it
 *          256  commit records; version v has the one at 256 + 128 x (v % 2)
 *          512  doorbell
 * record:    0  root block, or 0    8  keys    16  ring id    24  ring position + 1
 * row:       0  presence           16  15 pins:  0 version + 1, or 0    8 that version's root
 * </pre>
 */
public record StateLayout(long capacity, int rows) {
    public static final long MIN_CAPACITY = 4096;
    public static final long MAX_CAPACITY = 1L << 34;

    public static final int CAPACITY_OFFSET = 64;
    public static final int ROWS_OFFSET = 72;

    public static final int WRITER_ROLE = 0;
    public static final int WRITER_OFFSET = FileHeader.LENGTH;
    public static final int USED_OFFSET = WRITER_OFFSET + 16;
    public static final int VERSION_OFFSET = WRITER_OFFSET + 128;
    public static final int DOORBELL_OFFSET = WRITER_OFFSET + 512;

    public static final int RECORD_ROOT_OFFSET = 0;
    public static final int RECORD_KEYS_OFFSET = 8;
    public static final int RECORD_RING_OFFSET = 16;
    public static final int RECORD_POSITION_OFFSET = 24;

    public static final int PINS = 15;
    public static final int PIN_VERSION_OFFSET = 0;
    public static final int PIN_ROOT_OFFSET = 8;

    private static final int RECORDS_OFFSET = WRITER_OFFSET + 256;
    private static final int RECORD_LENGTH = 128;
    private static final int FIRST_ROW_OFFSET = WRITER_OFFSET + 1024;
    private static final int ROW_LENGTH = 256;
    private static final int PIN_LENGTH = 16;
    /** So that the longest branch can be read at any block, before it is known to be one. */
    private static final int SPARE = 128;

    /** Throws {@link IllegalArgumentException} if the sizes are impossible. */
    public StateLayout {
        RingGeometry.checkRange("the capacity", capacity, MIN_CAPACITY, MAX_CAPACITY);
        RingGeometry.checkRange("the number of readers", rows, 1, RingGeometry.MAX_ROWS);
    }

    /** Validates a file's header. */
    public static StateLayout decode(byte[] header, long actualLength) throws LayoutException {
        long length =
                FileHeader.decode(header, actualLength, FileHeader.KIND_STATE).fileLength();
        ByteBuffer view = FileHeader.view(header);
        try {
            StateLayout layout = new StateLayout(view.getLong(CAPACITY_OFFSET), view.getInt(ROWS_OFFSET));
            RingGeometry.checkRange("its length", length, layout.fileLength(), layout.fileLength());
            return layout;
        } catch (IllegalArgumentException e) {
            throw LayoutException.damaged(String.valueOf(e.getMessage()));
        }
    }

    /** The bytes that a new, empty tree starts with. The rest of the file is zero. */
    public byte[] encode(long id, long createdMillis) {
        byte[] header = new byte[FileHeader.LENGTH];
        FileHeader.view(header).putLong(CAPACITY_OFFSET, capacity).putInt(ROWS_OFFSET, rows);
        new FileHeader(FileHeader.KIND_STATE, fileLength(), id, createdMillis).encode(header);
        return header;
    }

    public static long recordOffset(long version) {
        return RECORDS_OFFSET + (version & 1) * RECORD_LENGTH;
    }

    public static long rowOffset(int row) {
        return FIRST_ROW_OFFSET + (long) row * ROW_LENGTH;
    }

    public static long pinOffset(int row, int pin) {
        return rowOffset(row) + (pin + 1L) * PIN_LENGTH;
    }

    public long blocksOffset() {
        return RingGeometry.align(rowOffset(rows), RingGeometry.AREA_ALIGNMENT);
    }

    public long fileLength() {
        return blocksOffset() + capacity + SPARE;
    }
}
