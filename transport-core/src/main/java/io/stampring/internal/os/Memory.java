package io.stampring.internal.os;

import java.lang.invoke.VarHandle;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Every access to shared memory, with its ordering in its name. Addresses are not checked here.
 *
 * <p>There is no atomic read-modify-write, and the protocols need none: each word has one writer, chosen by a lock.
 * That also matters when a file is truncated, since HotSpot turns a fault into an error for these accesses only.
 */
public final class Memory {
    /** Where the first element of a {@code byte[]} lies. */
    public static final long BYTE_ARRAY_BASE = UnsafeApi.arrayBaseOffset(byte[].class);

    /** Up to here a few word moves beat the call to {@code copyMemory}. */
    private static final int WORD_COPY_LIMIT = 128;

    private Memory() {}

    public static long getLong(long address) {
        return UnsafeApi.getLong(address);
    }

    public static long getLongAcquire(long address) {
        return UnsafeApi.getLongAcquire(null, address);
    }

    public static int getInt(long address) {
        return UnsafeApi.getInt(address);
    }

    public static int getIntOpaque(long address) {
        return UnsafeApi.getIntOpaque(null, address);
    }

    public static int getIntAcquire(long address) {
        return UnsafeApi.getIntAcquire(null, address);
    }

    public static byte getByte(long address) {
        return UnsafeApi.getByteOpaque(null, address);
    }

    public static void putLong(long address, long value) {
        UnsafeApi.putLong(address, value);
    }

    public static void putInt(long address, int value) {
        UnsafeApi.putInt(address, value);
    }

    public static void putLongRelease(long address, long value) {
        UnsafeApi.putLongRelease(null, address, value);
    }

    public static void putIntRelease(long address, int value) {
        UnsafeApi.putIntRelease(null, address, value);
    }

    public static void putLongOpaque(long address, long value) {
        UnsafeApi.putLongOpaque(null, address, value);
    }

    public static void putIntOpaque(long address, int value) {
        UnsafeApi.putIntOpaque(null, address, value);
    }

    public static void putByte(long address, byte value) {
        UnsafeApi.putByte(address, value);
    }

    /** No earlier store passes a later store. */
    public static void storeStoreFence() {
        VarHandle.storeStoreFence();
    }

    /** No earlier load passes a later load or store. */
    public static void acquireFence() {
        VarHandle.acquireFence();
    }

    /** Nothing passes, and in particular no earlier store passes a later load. */
    public static void fullFence() {
        VarHandle.fullFence();
    }

    /**
     * Copies exactly {@code length} bytes, in no particular order.
     *
     * @param array the array that {@code source} is an offset into, or null if it is an address
     */
    public static void copy(byte @Nullable [] array, long source, long target, int length) {
        // Blocks from both ends, which overlap in the middle, so that there is no loop.
        if (length > WORD_COPY_LIMIT) {
            UnsafeApi.copyMemory(array, source, null, target, length);
        } else if (length > 32) {
            copyPairs(array, source, target, 16);
            copyPairs(array, source + length - 32, target + length - 32, 16);
            if (length > 64) {
                copyPairs(array, source + 32, target + 32, 16);
                copyPairs(array, source + length - 64, target + length - 64, 16);
            }
        } else if (length >= 16) {
            copyPairs(array, source, target, length - 16);
        } else if (length >= Long.BYTES) {
            long first = UnsafeApi.getLong(array, source);
            long last = UnsafeApi.getLong(array, source + length - 8);
            putLong(target, first);
            putLong(target + length - 8, last);
        } else {
            for (int i = 0; i < length; i++) {
                putByte(target + i, UnsafeApi.getByte(array, source + i));
            }
        }
    }

    /** The other way: {@code target} is an offset into the array, or an address if that is null. */
    public static void copyOut(long source, byte @Nullable [] array, long target, int length) {
        UnsafeApi.copyMemory(null, source, array, target, length);
    }

    /** Two words at 0 and two at {@code second}, one by one, which leaves the caller its registers. */
    private static void copyPairs(byte @Nullable [] array, long source, long target, int second) {
        putLong(target, UnsafeApi.getLong(array, source));
        putLong(target + 8, UnsafeApi.getLong(array, source + 8));
        putLong(target + second, UnsafeApi.getLong(array, source + second));
        putLong(target + second + 8, UnsafeApi.getLong(array, source + second + 8));
    }

    public static byte[] getBytes(long address, int length) {
        byte[] bytes = new byte[length];
        copyOut(address, bytes, BYTE_ARRAY_BASE, length);
        return bytes;
    }
}
