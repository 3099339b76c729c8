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
    private static final int WORD_COPY_LIMIT = 64;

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
        if (length > WORD_COPY_LIMIT) {
            UnsafeApi.copyMemory(array, source, null, target, length);
        } else if (length >= Long.BYTES) {
            // Words from both ends, which overlap in the middle: no loop, and two branches.
            long from = source + length;
            long to = target + length;
            copyWord(array, source, target);
            if (length > 16) {
                copyWord(array, source + 8, target + 8);
                if (length > 32) {
                    copyWord(array, source + 16, target + 16);
                    copyWord(array, source + 24, target + 24);
                    copyWord(array, from - 32, to - 32);
                    copyWord(array, from - 24, to - 24);
                }
                copyWord(array, from - 16, to - 16);
            }
            copyWord(array, from - 8, to - 8);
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

    private static void copyWord(byte @Nullable [] array, long source, long target) {
        putLong(target, UnsafeApi.getLong(array, source));
    }

    public static byte[] getBytes(long address, int length) {
        byte[] bytes = new byte[length];
        copyOut(address, bytes, BYTE_ARRAY_BASE, length);
        return bytes;
    }
}
