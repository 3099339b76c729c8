package io.stampring.internal.os;

import io.stampring.StampringException;
import java.lang.ref.Cleaner;
import org.agrona.UnsafeApi;

/** Private off-heap memory, aligned to a cache line and freed once unreachable. Untouched pages cost nothing. */
public final class NativeBlock {
    private static final int ALIGNMENT = 64;

    private final long address;
    private final Cleaner.Cleanable release;

    public NativeBlock(long length) {
        long start = allocate(length + ALIGNMENT);
        address = (start + ALIGNMENT - 1) & -ALIGNMENT;
        release = AddressSpace.track(this, length, () -> UnsafeApi.freeMemory(start));
    }

    public long address() {
        return address;
    }

    /** Frees it now. Only for a block that no other thread can be using, and that user code has not seen. */
    void free() {
        release.clean();
    }

    private static long allocate(long length) {
        AddressSpace.makeRoom(length);
        try {
            return UnsafeApi.allocateMemory(length);
        } catch (OutOfMemoryError e) {
            throw new StampringException(
                    StampringException.Reason.SYSTEM,
                    "cannot allocate " + length + " bytes outside the heap; " + AddressSpace.cure(),
                    e);
        }
    }
}
