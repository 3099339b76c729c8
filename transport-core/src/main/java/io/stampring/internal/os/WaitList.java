package io.stampring.internal.os;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.BufferUtil;

/**
 * The native memory that a sleeping thread hands to the kernel: its timeout and, for {@link Platform#sleepOnAny}, its
 * words. It belongs to a handle or a helper thread, so that nothing stays behind on a user's thread. One thread at a
 * time.
 */
public final class WaitList {
    private static final long NANOS_PER_SECOND = 1_000_000_000L;

    // struct timespec (seconds, nanoseconds), the spare word, then each struct futex_waitv (value, address, flags).
    private static final int SPARE_OFFSET = 16;
    private static final int WORDS_OFFSET = 24;
    private static final int WORD_LENGTH = 24;
    private static final long FUTEX_32 = 2;

    private final ByteBuffer memory;
    private final long address;
    private int size;

    public WaitList(int capacity) {
        memory =
                ByteBuffer.allocateDirect(WORDS_OFFSET + capacity * WORD_LENGTH).order(ByteOrder.nativeOrder());
        address = BufferUtil.address(memory);
    }

    public void clear() {
        size = 0;
    }

    /** Adds a 32-bit word, and the value that it must hold for the sleep to begin. */
    public void add(long word, int expected) {
        int offset = WORDS_OFFSET + size++ * WORD_LENGTH;
        memory.putLong(offset, Integer.toUnsignedLong(expected))
                .putLong(offset + Long.BYTES, word)
                .putLong(offset + 2 * Long.BYTES, FUTEX_32);
    }

    /** The address of a word that the owner may add, so that other threads of this process can wake it. */
    public long spareWord() {
        return address + SPARE_OFFSET;
    }

    int size() {
        return size;
    }

    long words() {
        return address + WORDS_OFFSET;
    }

    long timeAddress() {
        return address;
    }

    long time() {
        return memory.getLong(0) * NANOS_PER_SECOND + memory.getLong(Long.BYTES);
    }

    void setTime(long nanos) {
        memory.putLong(0, nanos / NANOS_PER_SECOND).putLong(Long.BYTES, nanos % NANOS_PER_SECOND);
    }
}
