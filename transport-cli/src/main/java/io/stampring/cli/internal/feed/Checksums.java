package io.stampring.cli.internal.feed;

import java.util.zip.CRC32C;

/**
 * What recent packets held, to tell a repeat from other contents under the same number. A packet has the checksum of all
 * its messages, and that of its first alone, for a line that cuts the same messages into other packets.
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

    private final CRC32C crc = new CRC32C();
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
    int ofMessage(Packet packet, int prefix) {
        crc.reset();
        crc.update(packet.array, prefix, Packet.PREFIX + packet.lengthAt(prefix));
        return (int) crc.getValue();
    }

    private long sums(Packet packet) {
        int first = ofMessage(packet, packet.body);
        int rest = packet.body + Packet.PREFIX + packet.lengthAt(packet.body);
        if (rest < packet.limit) {
            crc.update(packet.array, rest, packet.limit - rest);
        }
        return crc.getValue() << Integer.SIZE | Integer.toUnsignedLong(first);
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
