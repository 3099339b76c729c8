package io.stampring.internal.os;

import java.lang.ref.Cleaner;
import org.agrona.UnsafeApi;

/** Private off-heap memory, aligned to a cache line and freed once unreachable. Untouched pages cost nothing. */
public final class NativeBlock {
    static final Cleaner CLEANER = Cleaner.create();

    private static final int ALIGNMENT = 64;

    private final long address;

    public NativeBlock(long length) {
        long start = UnsafeApi.allocateMemory(length + ALIGNMENT);
        address = (start + ALIGNMENT - 1) & -ALIGNMENT;
        CLEANER.register(this, () -> UnsafeApi.freeMemory(start));
    }

    public long address() {
        return address;
    }
}
