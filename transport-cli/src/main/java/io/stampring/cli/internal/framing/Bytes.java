package io.stampring.cli.internal.framing;

/** Unsigned numbers in an array, in either byte order. */
public final class Bytes {
    private Bytes() {}

    public static int u16(byte[] bytes, int at, boolean bigEndian) {
        int first = bytes[at] & 0xFF;
        int second = bytes[at + 1] & 0xFF;
        return bigEndian ? first << Byte.SIZE | second : second << Byte.SIZE | first;
    }

    public static long u32(byte[] bytes, int at, boolean bigEndian) {
        long first = u16(bytes, at, bigEndian);
        long second = u16(bytes, at + Short.BYTES, bigEndian);
        return bigEndian ? first << Short.SIZE | second : second << Short.SIZE | first;
    }

    public static long u64(byte[] bytes, int at, boolean bigEndian) {
        long first = u32(bytes, at, bigEndian);
        long second = u32(bytes, at + Integer.BYTES, bigEndian);
        return bigEndian ? first << Integer.SIZE | second : second << Integer.SIZE | first;
    }
}
