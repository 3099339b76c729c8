package io.stampring.internal.layout.stream;

import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.LayoutException;
import io.stampring.internal.layout.RingGeometry;
import java.nio.ByteBuffer;

/**
 * A stream: a block and a buffer for each side. Side 0 listens and side 1 connects, each in the role of that number. A
 * side writes only its own block and buffer, except for the flags of the other's doorbells.
 *
 * <pre>
 * | header | block 0 | block 1 | ... | buffer 0 | buffer 1 |      header:  64 size of buffer 0   68 size of buffer 1
 * 0        256       1280            64 KiB
 *
 * block:    0  presence   see PresenceLayout                      at open and close
 *          16  shut       1 once it will write no more            once
 *         128  produced   bytes that it has put in its buffer     per write
 *         256  consumed   bytes that it has taken from the other  per read
 *         512  data doorbell, rung after producing                see DoorbellLayout
 *         768  room doorbell, rung after consuming
 * </pre>
 */
public record StreamLayout(int listenerBuffer, int connectorBuffer) {
    public static final int LISTENER = 0;
    public static final int CONNECTOR = 1;
    public static final int MIN_BUFFER = 64;
    public static final int MAX_BUFFER = 1 << 30;

    public static final int LISTENER_BUFFER_OFFSET = 64;
    public static final int CONNECTOR_BUFFER_OFFSET = 68;

    public static final int BLOCK_LENGTH = 1024;
    public static final int PRESENCE_OFFSET = 0;
    public static final int SHUT_OFFSET = 16;
    public static final int PRODUCED_OFFSET = 128;
    public static final int CONSUMED_OFFSET = 256;
    public static final int DATA_DOORBELL_OFFSET = 512;
    public static final int ROOM_DOORBELL_OFFSET = 768;

    /** Validates a file's header. */
    public static StreamLayout decode(byte[] header, long actualLength) throws LayoutException {
        long length =
                FileHeader.decode(header, actualLength, FileHeader.KIND_STREAM).fileLength();
        ByteBuffer view = FileHeader.view(header);
        StreamLayout layout =
                new StreamLayout(view.getInt(LISTENER_BUFFER_OFFSET), view.getInt(CONNECTOR_BUFFER_OFFSET));
        if (!isSize(layout.listenerBuffer) || !isSize(layout.connectorBuffer) || layout.fileLength() != length) {
            throw LayoutException.damaged("its buffer sizes are impossible");
        }
        return layout;
    }

    /** The bytes that a new stream starts with. The rest of the file is zero. */
    public byte[] encode(long id, long createdMillis) {
        byte[] header = new byte[FileHeader.LENGTH];
        FileHeader.view(header)
                .putInt(LISTENER_BUFFER_OFFSET, listenerBuffer)
                .putInt(CONNECTOR_BUFFER_OFFSET, connectorBuffer);
        new FileHeader(FileHeader.KIND_STREAM, fileLength(), id, createdMillis).encode(header);
        return header;
    }

    public static long blockOffset(int side) {
        return FileHeader.LENGTH + (long) side * BLOCK_LENGTH;
    }

    public int bufferSize(int side) {
        return side == LISTENER ? listenerBuffer : connectorBuffer;
    }

    public long bufferOffset(int side) {
        return RingGeometry.AREA_ALIGNMENT + (side == LISTENER ? 0L : listenerBuffer);
    }

    public long fileLength() {
        return bufferOffset(CONNECTOR) + connectorBuffer;
    }

    private static boolean isSize(int size) {
        return size >= MIN_BUFFER && Integer.bitCount(size) == 1;
    }
}
