package io.stampring.internal.journal.format;

import io.stampring.internal.os.Platform;
import io.stampring.internal.os.Window;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.agrona.BufferUtil;

/**
 * A stretch of an input, in memory outside the heap. It grows only when it is full, so a forged length costs no more than
 * twice the bytes that are really there. It serves one input at a time, and takes its memory at the first
 * read. One thread.
 */
public final class ReadBuffer {
    private static final int CAPACITY = 1 << 18;
    /** A look at a header reads no more than this. Each further read is twice as long. */
    private static final int FIRST_READ = 1 << 12;

    private final CRC32C crc = new CRC32C();
    private final Window view;
    private ByteBuffer bytes = ByteBuffer.allocate(0);
    /** How much of the memory is used. */
    private int capacity;
    /** The input's offset of the first byte. */
    private long base;

    private int end;
    private int readAhead = FIRST_READ;

    public ReadBuffer() {
        Platform.current(); // names a missing JVM flag, before Agrona stumbles over it
        view = new Window();
    }

    /** Gives the memory back for others to use. Nothing that was read may be looked at afterwards. */
    public void release() {
        view.hide();
        BufferPool.give(bytes);
        bytes = ByteBuffer.allocate(0);
        capacity = 0;
        clear();
    }

    /** All of the memory. {@link #index} says where an offset lies. */
    Window view() {
        return view;
    }

    /** What keeps the memory alive. */
    Object owner() {
        return bytes;
    }

    int index(long offset) {
        return (int) (offset - base);
    }

    boolean holds(long offset) {
        return offset >= base && offset < base + end;
    }

    void clear() {
        base = 0;
        end = 0;
        readAhead = FIRST_READ;
    }

    /**
     * Reads until it holds this range, and may move what it holds. False if the input ends first. Of an input that can
     * change it reads the whole range anew: the start of a torn record and the bytes that replaced the rest can make up a
     * record that is sound and is not in the file.
     */
    boolean require(Input input, long offset, int length) {
        if (offset < base || offset > base + end) {
            clear();
            base = offset;
        } else if (base + end < offset + length && input.canChange()) {
            base = offset;
            end = 0;
        }
        while (base + end < offset + length) {
            makeRoom(offset, length);
            int wanted = (int) Math.max(readAhead, offset + length - base - end);
            int count = input.read(
                    bytes.limit(end + Math.min(wanted, capacity - end)).position(end), base + end);
            if (count < 0) {
                return false;
            }
            end += count;
            readAhead = Math.min(2 * readAhead, CAPACITY);
        }
        return true;
    }

    int checksum(long offset, int length) {
        return RecordLayout.checksum(crc, bytes, index(offset), length);
    }

    private void makeRoom(long offset, int length) {
        if (offset > base) {
            bytes.limit(end).position(index(offset)).compact();
            end -= index(offset);
            base = offset;
        } else if (end == capacity) {
            grow((int) Math.max(CAPACITY, Math.min(2L * end, length)));
        }
    }

    private void grow(int wanted) {
        ByteBuffer memory = BufferPool.take(wanted).put(bytes.limit(end).position(0));
        view.keepAlive(memory);
        view.show(BufferUtil.address(memory), wanted);
        BufferPool.give(bytes);
        bytes = memory;
        capacity = wanted;
    }
}
