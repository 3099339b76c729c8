package io.stampring.cli.internal.feed;

import org.jspecify.annotations.Nullable;

/** The memory for packets that wait. It has buffers of four sizes, makes at most 16 MiB of each, and reuses them. */
final class PacketPool {
    static final int LONGEST = 65_536;

    private static final int[] SIZES = {512, 2048, 16_384, LONGEST};
    private static final int BYTES_OF_EACH_SIZE = 16 << 20;

    private final @Nullable Copy[] free = new Copy[SIZES.length];
    private final int[] inUse = new int[SIZES.length];
    private int copies;

    /** A packet that waits, and its links in a list. */
    static final class Copy {
        final byte[] bytes;
        int length;
        int line;
        long first;
        long end;
        /** The time that its messages get. */
        long time;
        /** When the hole before it was first seen. */
        long since;

        long sendTime;
        /** When it was read. */
        long arrived;
        /** Whether it was far ahead when it came, and whether another packet has come close to it. */
        boolean far;

        boolean confirmed;

        @Nullable
        Copy previous;

        @Nullable
        Copy next;

        private Copy(int size) {
            bytes = new byte[size];
        }
    }

    boolean isUnused() {
        return copies == 0;
    }

    boolean hasRoom(int length) {
        int index = sizeIndex(length);
        return inUse[index] < BYTES_OF_EACH_SIZE / SIZES[index];
    }

    /** The caller has checked {@link #hasRoom}. */
    Copy copy(Packet packet, int line, long time, long now) {
        int length = packet.limit - packet.offset;
        int index = sizeIndex(length);
        Copy copy = free[index];
        if (copy == null) {
            copy = new Copy(SIZES[index]);
        }
        free[index] = copy.next;
        inUse[index]++;
        copies++;
        System.arraycopy(packet.array, packet.offset, copy.bytes, 0, length);
        copy.length = length;
        copy.line = line;
        copy.first = packet.first;
        copy.end = packet.end;
        copy.time = time;
        copy.since = now;
        copy.arrived = now;
        copy.sendTime = packet.sendTime;
        copy.confirmed = false;
        return copy;
    }

    void release(Copy copy) {
        int index = sizeIndex(copy.length);
        copy.next = free[index];
        free[index] = copy;
        inUse[index]--;
        copies--;
    }

    private static int sizeIndex(int length) {
        int index = 0;
        while (SIZES[index] < length) {
            index++;
        }
        return index;
    }
}
