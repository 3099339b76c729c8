package io.stampring.testing;

import org.agrona.DirectBuffer;

/** Messages that are a function of their sequence, so that any reader can check every byte. */
public final class Payloads {
    private Payloads() {}

    /** Half of them fit a 64-byte slot. */
    public static int length(long sequence, int longest) {
        long hash = mix(sequence);
        return (int) ((hash >>> 8) % (((hash & 1) == 0 ? Math.min(48, longest) : longest) + 1));
    }

    public static int type(long sequence) {
        return (int) (mix(sequence) >>> 48);
    }

    public static byte[] of(long sequence, int length) {
        byte[] bytes = new byte[length];
        fill(sequence, bytes, length);
        return bytes;
    }

    public static void fill(long sequence, byte[] bytes, int length) {
        long hash = mix(sequence);
        for (int i = 0; i < length; i++) {
            bytes[i] = byteAt(hash, i);
        }
    }

    /** Throws unless this is exactly the message of that sequence. */
    public static void check(long sequence, int type, DirectBuffer message, int longest) {
        long hash = mix(sequence);
        boolean intact = type == type(sequence) && message.capacity() == length(sequence, longest);
        for (int i = 0; intact && i < message.capacity(); i++) {
            intact = message.getByte(i) == byteAt(hash, i);
        }
        if (!intact) {
            throw new AssertionError("message " + sequence + " is not what was published");
        }
    }

    private static byte byteAt(long hash, int index) {
        return (byte) ((hash >>> (index % 8 * 8)) + index / 8);
    }

    private static long mix(long value) {
        long hash = (value + 1) * 0x9E3779B97F4A7C15L;
        return (hash ^ hash >>> 29) * 0xBF58476D1CE4E5B9L >>> 1;
    }
}
