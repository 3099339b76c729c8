package io.stampring.testing;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;

/**
 * Stands in for {@link UnsafeApi} in the {@link WatchedLibrary}. It throws before any access that leaves a mapping or
 * an allocation, or writes to a read-only part, and reports each store to a mapped file. For one thread at a time, so
 * it keeps no ordering.
 */
public final class WatchedMemory {
    private static final NavigableMap<Long, Region> REGIONS = new ConcurrentSkipListMap<>();
    private static Runnable listener = () -> {};
    private static Observer observer = isStore -> {};

    /** Is told of each access to a mapped file before it is made, and can prevent it by throwing. */
    @FunctionalInterface
    public interface Observer {
        void beforeAccess(boolean isStore);
    }

    private record Region(long length, long writableLength, boolean isFile) {}

    private WatchedMemory() {}

    /** A script calls this itself after it has written through a buffer. */
    public static void step() {
        listener.run();
    }

    public static void observe(Observer next) {
        observer = next;
    }

    public static void mapped(long address, long length, long writableLength) {
        register(address, new Region(length, writableLength, true));
    }

    public static void unmapped(long address) {
        REGIONS.remove(address);
    }

    public static void shown(long address, int length) {
        check(address, length, false);
    }

    public static long allocateMemory(long length) {
        long address = UnsafeApi.allocateMemory(length);
        register(address, new Region(length, length, false));
        return address;
    }

    public static ByteBuffer allocateDirect(int length) {
        ByteBuffer buffer = ByteBuffer.allocateDirect(length);
        register(BufferUtil.address(buffer), new Region(length, length, false));
        return buffer;
    }

    public static void freeMemory(long address) {
        REGIONS.remove(address);
        UnsafeApi.freeMemory(address);
    }

    public static long getLong(long address) {
        return getLong(null, address);
    }

    public static long getLong(Object array, long offset) {
        return UnsafeApi.getLong(array, readable(array, offset, Long.BYTES));
    }

    public static long getLongAcquire(Object array, long offset) {
        return getLong(array, offset);
    }

    public static int getIntOpaque(Object array, long offset) {
        return UnsafeApi.getInt(array, readable(array, offset, Integer.BYTES));
    }

    public static int getInt(long address) {
        return getIntOpaque(null, address);
    }

    public static void putInt(long address, int value) {
        putIntRelease(null, address, value);
    }

    public static int getIntAcquire(Object array, long offset) {
        return getIntOpaque(array, offset);
    }

    public static byte getByte(Object array, long offset) {
        return UnsafeApi.getByte(array, readable(array, offset, 1));
    }

    public static byte getByteOpaque(Object array, long offset) {
        return getByte(array, offset);
    }

    public static void putLong(long address, long value) {
        store(address, Long.BYTES, () -> UnsafeApi.putLong(address, value));
    }

    public static void putLongRelease(Object none, long address, long value) {
        putLong(address, value);
    }

    public static void putIntRelease(Object none, long address, int value) {
        store(address, Integer.BYTES, () -> UnsafeApi.putInt(address, value));
    }

    public static void putLongOpaque(Object none, long address, long value) {
        putLong(address, value);
    }

    public static void putIntOpaque(Object none, long address, int value) {
        putIntRelease(none, address, value);
    }

    public static void putByte(long address, byte value) {
        store(address, 1, () -> UnsafeApi.putByte(address, value));
    }

    /** Copies to an address in two halves, since a kill can land in the middle. */
    public static void copyMemory(Object fromArray, long from, Object toArray, long to, long length) {
        readable(fromArray, from, length);
        if (toArray != null) {
            UnsafeApi.copyMemory(fromArray, from, toArray, to, length);
            return;
        }
        long half = length / 2;
        store(to, half, () -> UnsafeApi.copyMemory(fromArray, from, null, to, half));
        store(to, length, () -> UnsafeApi.copyMemory(fromArray, from + half, null, to + half, length - half));
    }

    static void onStep(Runnable afterStep) {
        listener = afterStep;
    }

    /** Nothing says when a direct buffer is freed, so it is forgotten once its addresses are used again. */
    private static void register(long address, Region region) {
        REGIONS.subMap(address, address + region.length()).clear();
        REGIONS.put(address, region);
    }

    private static long readable(Object array, long offset, long length) {
        if (array == null && check(offset, length, false)) {
            observer.beforeAccess(false);
        }
        return offset;
    }

    private static void store(long address, long length, Runnable store) {
        boolean isFile = check(address, length, true);
        if (isFile) {
            observer.beforeAccess(true);
        }
        store.run();
        if (isFile) {
            step();
        }
    }

    private static boolean check(long address, long length, boolean write) {
        if (length == 0) {
            return false;
        }
        Map.Entry<Long, Region> entry = REGIONS.floorEntry(address);
        if (entry != null && length > 0) {
            Region region = entry.getValue();
            if (address - entry.getKey() <= (write ? region.writableLength() : region.length()) - length) {
                return region.isFile();
            }
        }
        throw new AssertionError((write ? "a write" : "a read") + " of " + length + " bytes at 0x"
                + Long.toHexString(address) + " is out of bounds");
    }
}
