package io.stampring.internal.os;

import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A reusable view of native memory, which is the buffer that user code gets. It keeps that memory reachable, so a stale
 * view cannot crash the JVM. Its commonest reads check bounds with {@code checkIndex}, which the compiler knows and can
 * lift out of a handler's loop.
 */
public final class Window extends UnsafeBuffer {
    private @Nullable Object owner;
    private long time = Long.MIN_VALUE;
    private @Nullable ByteBufferView readView;
    private @Nullable ByteBufferView writeView;

    public Window() {
        super(0, 0);
    }

    /** Names whatever owns the memory that this window will show. */
    public void keepAlive(Object memory) {
        if (owner != memory) { // spares the collector's write barrier
            owner = memory;
        }
    }

    public void show(long address, int length) {
        if (byteArray != null) { // user code pointed it elsewhere
            wrap(address, length);
        }
        addressOffset = address;
        capacity = length;
    }

    /** Of the message that it shows, or {@link Long#MIN_VALUE} if its source has no times. */
    public long time() {
        return time;
    }

    public void time(long nanos) {
        time = nanos;
    }

    /** Shows nothing, also through the buffer that {@link #forWriting} gave. */
    public void hide() {
        show(0, 0);
        if (writeView != null) {
            writeView.show(0, 0, owner);
        }
    }

    /** Allocates only the first time. */
    public ByteBuffer forReading() {
        if (readView == null) {
            readView = new ByteBufferView(false);
        }
        return readView.show(addressOffset, byteArray == null ? capacity : 0, owner);
    }

    /** Allocates only the first time. */
    public ByteBuffer forWriting() {
        if (writeView == null) {
            writeView = new ByteBufferView(true);
        }
        return writeView.show(addressOffset, byteArray == null ? capacity : 0, owner);
    }

    @Override
    public long getLong(int index) {
        return UnsafeApi.getLong(byteArray, at(index, Long.BYTES));
    }

    @Override
    public int getInt(int index) {
        return UnsafeApi.getInt(byteArray, at(index, Integer.BYTES));
    }

    @Override
    public byte getByte(int index) {
        return UnsafeApi.getByte(byteArray, at(index, 1));
    }

    private long at(int index, int size) {
        return addressOffset + Objects.checkIndex(index, capacity - size + 1);
    }
}
