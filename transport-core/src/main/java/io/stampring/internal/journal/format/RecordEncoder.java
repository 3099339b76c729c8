package io.stampring.internal.journal.format;

import static io.stampring.internal.journal.format.RecordLayout.HEADER_LENGTH;

import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Platform;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Gathers the next bytes of a recording or segment. It grows as needed, so its owner writes once it {@link #isFull}. */
public final class RecordEncoder {
    /** How many bytes are worth a write. */
    public static final int BATCH = 1 << 18;

    private static final int NO_BLOCK = -1;
    private static final int LONGEST_ENTRY_HEADER = Integer.BYTES + Long.BYTES;

    private final int version;
    private final CRC32C crc = new CRC32C();
    private final UnsafeBuffer view;
    private ByteBuffer bytes = BufferPool.take(BATCH + RecordLayout.LONGEST_BLOCK);
    private byte[] chunk = new byte[0];
    /** The file's offset of the first byte. */
    private long base;

    private int used;
    private int sealed;

    private int block = NO_BLOCK;
    /** Where the open block has to end, or 0. */
    private int blockLimit;

    private long blockNext;
    private long blockTime;

    /** Only version 2 has blocks, and times before 1970. */
    public RecordEncoder(int version) {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        this.version = version;
        view = new UnsafeBuffer(bytes);
    }

    /** Drops what it holds, and gives its memory back for others to use. It is not to be used afterwards. */
    public void release() {
        restartAt(0);
        replace(ByteBuffer.allocate(0));
    }

    public boolean isFull() {
        return used >= BATCH;
    }

    /** Drops what it holds, and starts a file. */
    public void beginFile() {
        restartAt(0);
        view.putLong(0, RecordLayout.MAGIC);
        view.putLong(RecordLayout.VERSION_OFFSET, version);
        used = RecordLayout.FILE_HEADER_LENGTH;
        sealed = used;
    }

    public void source(Source source, long time) {
        record(RecordLayout.KIND_SOURCE, 0, source.flags(), time, source.encode());
    }

    public void message(long sequence, int type, long time, DirectBuffer message) {
        int length = message.capacity();
        if (length > RecordLayout.LONGEST_IN_BLOCK || version == RecordLayout.VERSION_PLAIN) {
            record(RecordLayout.KIND_MESSAGE, sequence, type, time, message);
            return;
        }
        if (used + LONGEST_ENTRY_HEADER + length > blockLimit || sequence != blockNext) {
            openBlock(sequence, time);
        }
        // The block has room, so nothing is checked again. The loads come first, as in RingWriter.write.
        byte[] array = message.byteArray();
        long source = message.addressOffset();
        long entry = view.addressOffset() + used;
        int word = type | length << RecordLayout.ENTRY_LENGTH_SHIFT;
        int header = time == blockTime ? Integer.BYTES : LONGEST_ENTRY_HEADER;
        used += header + length;
        blockNext = sequence + 1;
        if (header == LONGEST_ENTRY_HEADER) {
            word |= RecordLayout.ENTRY_HAS_TIME;
            blockTime = time;
            Memory.putLong(entry + Integer.BYTES, time);
        }
        Memory.putInt(entry, word);
        Memory.copy(array, source, entry + header, length);
        Reference.reachabilityFence(message);
        Reference.reachabilityFence(this);
    }

    public void gap(long first, long count, long time) {
        int at = header(RecordLayout.KIND_GAP, first, 0, time, Long.BYTES);
        view.putLong(at, count);
        used = at + Long.BYTES;
    }

    public void end(long time) {
        used = header(RecordLayout.KIND_END, 0, 0, time, 0);
    }

    /** Writes all that it holds. */
    public void drainTo(OutputStream output) throws IOException {
        if (chunk.length == 0) {
            chunk = new byte[BATCH];
        }
        for (ByteBuffer records = seal(); records.hasRemaining(); ) {
            int length = Math.min(records.remaining(), chunk.length);
            records.get(chunk, 0, length);
            output.write(chunk, 0, length);
        }
        restartAt(base + used);
    }

    /** Writes all that it holds, in its place. After a failure it still holds it all, for another try. */
    public void drainTo(DiskFile file) {
        file.write(seal(), base);
        restartAt(base + used);
    }

    public int size() {
        return used;
    }

    /** Where in the file the next byte goes. */
    public long offset() {
        return base + used;
    }

    /** Drops what it holds. */
    public void restartAt(long offset) {
        base = offset;
        used = 0;
        sealed = 0;
        block = NO_BLOCK;
        blockLimit = 0;
    }

    void record(int kind, long sequence, int type, long time, DirectBuffer payload) {
        int length = payload.capacity();
        int at = header(kind, sequence, type, time, length);
        view.putBytes(at, payload, 0, length);
        used = at + length;
    }

    /** Makes room for the payload, and returns where it goes. */
    private int header(int kind, long sequence, int type, long time, int length) {
        closeBlock();
        int at = used;
        if (length > bytes.capacity() - at - HEADER_LENGTH) {
            int capacity = Math.addExact(Math.max(at, BATCH) + HEADER_LENGTH, length + length / 2);
            replace(BufferPool.take(capacity).put(bytes.limit(at).position(0)));
        }
        view.putLong(at + RecordLayout.LENGTH_OFFSET, RecordLayout.firstWord(length, type, kind));
        view.putLong(at + RecordLayout.SEQUENCE_OFFSET, sequence);
        view.putLong(at + RecordLayout.TIME_OFFSET, version == RecordLayout.VERSION_PLAIN ? Math.max(0, time) : time);
        return at + HEADER_LENGTH;
    }

    private void replace(ByteBuffer memory) {
        view.wrap(memory);
        BufferPool.give(bytes);
        bytes = memory;
    }

    private void openBlock(long sequence, long time) {
        used = header(RecordLayout.KIND_BLOCK, sequence, 0, time, RecordLayout.LONGEST_BLOCK);
        block = used - HEADER_LENGTH;
        blockLimit = used + RecordLayout.LONGEST_BLOCK;
        blockTime = time;
    }

    private void closeBlock() {
        if (block != NO_BLOCK) {
            int count = (int) (blockNext - view.getLong(block + RecordLayout.SEQUENCE_OFFSET));
            view.putLong(block, RecordLayout.firstWord(used - block - HEADER_LENGTH, count, RecordLayout.KIND_BLOCK));
            block = NO_BLOCK;
            blockLimit = 0;
        }
    }

    /** Adds the checksums. In a pass of their own they overlap, and do not wait for the stores that they read. */
    private ByteBuffer seal() {
        closeBlock();
        for (int at = sealed; at < used; ) {
            int length = view.getInt(at + RecordLayout.LENGTH_OFFSET);
            view.putInt(
                    at + RecordLayout.PAYLOAD_CHECKSUM_OFFSET,
                    RecordLayout.checksum(crc, bytes, at + HEADER_LENGTH, length));
            view.putInt(
                    at + RecordLayout.HEADER_CHECKSUM_OFFSET,
                    RecordLayout.checksum(crc, bytes, at, RecordLayout.HEADER_CHECKSUM_OFFSET)
                            ^ RecordLayout.salt(version, base + at));
            at += HEADER_LENGTH + length;
        }
        sealed = used;
        return bytes.limit(used).position(0);
    }
}
