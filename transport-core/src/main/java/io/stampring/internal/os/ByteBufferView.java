package io.stampring.internal.os;

import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * One direct {@link ByteBuffer} that is pointed at one range of memory after another. The JDK can do that only by
 * making a new buffer each time. One thread.
 */
final class ByteBufferView {
    private static final ByteBuffer EMPTY = ByteBuffer.allocateDirect(0);
    private static final long ADDRESS = offset(Buffer.class, "address");
    private static final long CAPACITY = offset(Buffer.class, "capacity");
    /** What a direct buffer keeps reachable. Its slices and duplicates inherit that. */
    private static final long ATTACHMENT = offset(EMPTY.getClass(), "att");

    private final ByteBuffer buffer;
    private @Nullable Object owner;

    ByteBufferView(boolean writable) {
        buffer = writable ? EMPTY.duplicate() : EMPTY.asReadOnlyBuffer();
    }

    /** The buffer is then as a new one would be: big-endian, at position 0, and with its limit at its capacity. */
    ByteBuffer show(long address, int length, @Nullable Object memory) {
        if (memory != owner) {
            owner = memory;
            UnsafeApi.putReference(buffer, ATTACHMENT, memory);
        }
        UnsafeApi.putLong(buffer, ADDRESS, address);
        UnsafeApi.putInt(buffer, CAPACITY, length);
        return buffer.clear().order(ByteOrder.BIG_ENDIAN);
    }

    private static long offset(Class<?> type, String field) {
        try {
            return UnsafeApi.objectFieldOffset(type.getDeclaredField(field));
        } catch (NoSuchFieldException e) {
            throw new LinkageError("this JDK's direct buffers have no field " + field + "; use the DirectBuffer", e);
        }
    }
}
