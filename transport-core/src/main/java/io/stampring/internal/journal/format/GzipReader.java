package io.stampring.internal.journal.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * Reads the unpacked bytes of a gzip file at given offsets, and starts again to go back. The bytes end at the file's first
 * fault. Unlike {@code GZIPInputStream}, it takes anything after a member that is not a sound member for a fault. One
 * thread.
 */
final class GzipReader {
    private static final int CHUNK = 1 << 15;
    /** The two magic bytes and the method, deflate. */
    private static final long MAGIC = 0x088B1F;

    private static final int HAS_HEADER_CRC = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;
    private static final int RESERVED_FLAGS = 0xE0;
    /** The time, the level and the system. */
    private static final int UNUSED_BYTES = 6;

    private final DiskFile file;
    private final Inflater inflater = new Inflater(true);
    private final CRC32 crc = new CRC32();
    private final ByteBuffer packed = ByteBuffer.allocate(CHUNK).limit(0);
    private final byte[] chunk = new byte[CHUNK];
    private long packedEnd;
    /** The offsets of the bytes in the chunk. */
    private long start;

    private long end;
    private boolean inMember;
    private boolean ended;
    /** Known once the end has been reached, as is the fault. */
    private long size = -1;

    private @Nullable String fault;

    GzipReader(DiskFile file) {
        this.file = file;
    }

    /** As {@link Input#read}. */
    int read(ByteBuffer into, long offset) {
        if (size >= 0 && offset >= size) {
            return -1;
        } else if (offset < start) {
            packed.limit(0);
            packedEnd = 0;
            start = 0;
            end = 0;
            inMember = false;
            ended = false;
        }
        while (offset >= end) {
            if (ended) {
                return -1;
            }
            advance();
        }
        int count = (int) Math.min(into.remaining(), end - offset);
        into.put(chunk, (int) (offset - start), count);
        return count;
    }

    /** The first call unpacks all that is left. */
    long size() {
        while (size < 0) {
            advance();
        }
        return size;
    }

    /** What is wrong with the packing, or null. It costs as much as {@link #size}. */
    @Nullable
    String fault() {
        size();
        return fault;
    }

    /** Leaves the file open. */
    void close() {
        inflater.end();
    }

    private void advance() {
        try {
            if (inMember && inflater.finished()) {
                readTrailer();
            } else if (inMember) {
                inflate();
            } else if (packedEnd == 0 || fill()) {
                readHeader();
            } else {
                ended = true;
            }
        } catch (DataFormatException e) {
            fault = String.valueOf(e.getMessage());
            ended = true;
        }
        size = ended ? end : size;
    }

    private void inflate() throws DataFormatException {
        requireInput();
        inflater.setInput(packed);
        long before = inflater.getBytesWritten();
        try {
            if (inflater.inflate(chunk) == 0 && inflater.needsDictionary()) {
                throw new DataFormatException("it asks for a dictionary");
            }
        } finally { // what came before a fault counts
            int count = (int) (inflater.getBytesWritten() - before);
            crc.update(chunk, 0, count);
            start = count > 0 ? end : start;
            end += count;
        }
    }

    private void readHeader() throws DataFormatException {
        boolean isFirst = packedEnd == 0;
        long head = number(Integer.BYTES);
        long flags = head >>> 24;
        if ((head & 0xFFFFFF) != MAGIC || (flags & RESERVED_FLAGS) != 0) {
            throw new DataFormatException(isFirst ? "it is not in gzip's format" : "what follows a member is not one");
        }
        number(UNUSED_BYTES);
        for (long extra = (flags & HAS_EXTRA) == 0 ? 0 : number(Short.BYTES); extra > 0; extra--) {
            number(1);
        }
        for (int texts = Long.bitCount(flags & (HAS_NAME | HAS_COMMENT)); texts > 0; ) {
            texts -= number(1) == 0 ? 1 : 0;
        }
        number((flags & HAS_HEADER_CRC) == 0 ? 0 : Short.BYTES);
        inflater.reset();
        crc.reset();
        inMember = true;
    }

    private void readTrailer() throws DataFormatException {
        if (number(Long.BYTES) != (crc.getValue() | inflater.getBytesWritten() << Integer.SIZE)) {
            throw new DataFormatException("its checksum or length is wrong");
        }
        inMember = false;
    }

    /** Little-endian. */
    private long number(int bytes) throws DataFormatException {
        long value = 0;
        for (int i = 0; i < bytes; i++) {
            requireInput();
            value |= Byte.toUnsignedLong(packed.get()) << (Byte.SIZE * i);
        }
        return value;
    }

    private void requireInput() throws DataFormatException {
        if (!fill()) {
            throw new DataFormatException("it was cut short");
        }
    }

    private boolean fill() {
        if (!packed.hasRemaining()) {
            try {
                file.read(packed.clear(), packedEnd);
            } finally {
                packedEnd += packed.flip().remaining();
            }
        }
        return packed.hasRemaining();
    }
}
