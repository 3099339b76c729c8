package io.stampring.cli.internal.feed;

/**
 * What recent packets held, to tell a repeat from other contents under the same number. A packet has one checksum for its
 * first message, which holds also for a line that cuts the messages into other packets, and one for the rest.
 */
final class Checksums {
    /** What is known of a packet's sequences. */
    enum Verdict {
        SAME,
        DIFFERENT,
        UNKNOWN
    }

    /** Packets are remembered for this many sequences. */
    private static final int REACH = 1 << 16;

    private static final int COUNT_BITS = 0xFF;
    private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;
    private static final int ROTATION = 23;

    /** For each place, a tag and the two checksums. The tag is the first sequence, the numbering and the count. */
    private final long[] table = new long[2 * REACH];

    void remember(Numbering numbering, Packet packet) {
        if (!packet.isHeartbeat()) {
            int at = place(numbering, packet.first);
            table[at] = tag(numbering, packet.first) | ((packet.end - packet.first) & COUNT_BITS);
            table[at + 1] = sums(packet);
        }
    }

    void forget(Numbering numbering, long first) {
        if (isKnown(numbering, first)) {
            table[place(numbering, first)] = 0;
        }
    }

    Verdict compare(Numbering numbering, Packet packet) {
        int at = place(numbering, packet.first);
        if (table[at] == (tag(numbering, packet.first) | ((packet.end - packet.first) & COUNT_BITS))) {
            return table[at + 1] == sums(packet) ? Verdict.SAME : Verdict.DIFFERENT;
        }
        int prefix = packet.body;
        for (long sequence = packet.first; sequence < packet.end; sequence++) {
            if (isKnown(numbering, sequence)) {
                boolean same = (int) table[place(numbering, sequence) + 1] == ofMessage(packet, prefix);
                return same ? Verdict.SAME : Verdict.DIFFERENT;
            }
            prefix += Packet.PREFIX + packet.lengthAt(prefix);
        }
        return Verdict.UNKNOWN;
    }

    /** Of the message whose prefix is here. */
    private static int ofMessage(Packet packet, int prefix) {
        return hash(packet, prefix, prefix + Packet.PREFIX + packet.lengthAt(prefix));
    }

    private static long sums(Packet packet) {
        int rest = packet.body + Packet.PREFIX + packet.lengthAt(packet.body);
        return (long) hash(packet, rest, packet.limit) << Integer.SIZE
                | Integer.toUnsignedLong(hash(packet, packet.body, rest));
    }

    /**
     * Messages are too short to pay for the call of a CRC. The last word is read backwards from the end, which
     * the packet's header makes safe.
     */
    private static int hash(Packet packet, int from, int to) {
        long sum = 0;
        int at = from;
        for (; at <= to - Long.BYTES; at += Long.BYTES) {
            sum = Long.rotateLeft(sum, ROTATION) + packet.littleLong(at) * MULTIPLIER;
        }
        if (at < to) {
            long tail = packet.littleLong(to - Long.BYTES) >>> (Byte.SIZE * (at + Long.BYTES - to));
            sum = Long.rotateLeft(sum, ROTATION) + tail * MULTIPLIER;
        }
        return (int) (((sum ^ (sum >>> Integer.SIZE)) * MULTIPLIER) >>> Integer.SIZE);
    }

    private boolean isKnown(Numbering numbering, long first) {
        return (table[place(numbering, first)] & ~COUNT_BITS) == tag(numbering, first);
    }

    /** Never 0. Sequences are below 2^48, and the place in the table stands for their lowest 16 bits. */
    private static long tag(Numbering numbering, long first) {
        return (first / REACH) << Integer.SIZE | (numbering.id & 0x7FFFFF) << 9 | 1 << 8;
    }

    /** Numberings are spread out, or a restart would wipe out just what a lagging line is about to repeat. */
    private static int place(Numbering numbering, long first) {
        return 2 * (int) ((first + 40_503 * numbering.id) & (REACH - 1));
    }
}
