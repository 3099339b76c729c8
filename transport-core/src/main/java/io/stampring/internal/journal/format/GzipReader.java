package io.stampring.internal.journal.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the unpacked bytes of a gzip file at given offsets, and starts again to go back. The bytes end at the file's first
 * fault. One thread.
 */
final class GzipReader {
    private static final int CHUNK = 1 << 15;

    private final DiskFile file;
    private final byte[] chunk = new byte[CHUNK];
    private GzipInput content;
    /** The offsets of the bytes in the chunk. */
    private long start;

    private long end;
    /** Known once the end has been reached, as is the fault. */
    private long size = -1;

    private @Nullable String fault;

    GzipReader(DiskFile file) {
        this.file = file;
        content = new GzipInput(file.asStream());
    }

    /** As {@link Input#read}. */
    int read(ByteBuffer into, long offset) {
        if (offset < start) {
            rewind();
        }
        while (offset >= end) {
            if (size >= 0 && offset >= size) {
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
        content.release();
    }

    private void advance() {
        try {
            int count = content.read(chunk, 0, CHUNK);
            if (count < 0) {
                size = end;
            } else {
                start = end;
                end += count;
            }
        } catch (IOException e) {
            fault = String.valueOf(e.getMessage());
            size = end;
        } catch (RuntimeException diskFailed) { // perhaps inside a header, where the reading cannot go on
            rewind();
            throw diskFailed;
        }
    }

    private void rewind() {
        content.release();
        content = new GzipInput(file.asStream());
        start = 0;
        end = 0;
    }
}
