package io.stampring.cli.internal.feed;

import java.util.Arrays;

/** One count of a feed: a session, from one start of its sequence to the next. Reusable. */
final class Numbering {
    /** A packet this far from the others could be a stray. */
    static final long FAR = 1000;

    private static final int GAPS_REMEMBERED = 256;

    final HeldPackets held;
    /** For each line, the end of its highest packet that was not far ahead, or -1. */
    final long[] lineHigh;
    /** For each line, the first sequence of its latest packet, and the earliest time at which that can have come. */
    final long[] lineAt;

    final long[] lineAtTime;
    /** For each line, how many packets it had brought in all when it last went on here. */
    final long[] lineOrder;

    long id;
    long session;
    int sessionRest;
    /** Whether it takes the place of another in the same session. */
    boolean isRestart;

    /** The first sequence, the end and the send time of the lowest packet. */
    long low;

    long lowEnd;
    long lowSendTime;
    /** The end and the send time of the highest packet that was not far ahead. */
    long high;

    long highSendTime;
    /** Once it is being published: where that began, and how far it has got. */
    long start;

    long next;
    /** How many packets told something new. From two on, it is confirmed. */
    long packets;

    boolean ended;
    /** When its first packet was read. */
    long since;
    /** When it last rose or had a heartbeat: the time of the reading, and the earliest time of the arrival. */
    long heardAt;

    long heardAfter;
    int heardOn;
    /** The line of its first packet, and how many that had brought in all by then. */
    int firstLine;

    long firstOrder;

    private final long[] gaps = new long[2 * GAPS_REMEMBERED];
    private int gapCount;

    Numbering(int lines) {
        held = new HeldPackets(lines);
        lineHigh = new long[lines];
        lineAt = new long[lines];
        lineAtTime = new long[lines];
        lineOrder = new long[lines];
    }

    void begin(long newId, Packet packet, boolean restart, long now) {
        id = newId;
        session = packet.session;
        sessionRest = packet.sessionRest;
        isRestart = restart;
        low = Long.MAX_VALUE;
        high = packet.first - 1;
        start = 0;
        next = 0;
        packets = 0;
        ended = false;
        since = now;
        gapCount = 0;
        Arrays.fill(lineHigh, -1);
        Arrays.fill(lineAt, -1);
        Arrays.fill(lineOrder, 0);
    }

    boolean isConfirmed() {
        return packets > 1;
    }

    boolean hasSession(long otherSession, int otherRest) {
        return session == otherSession && sessionRest == otherRest;
    }

    boolean isFar(long first) {
        return first - high >= FAR;
    }

    /** Takes note of a packet that has just come, as the {@code order}th of its line. */
    void hear(Packet packet, int line, long order, long earliest, long now) {
        if (low == Long.MAX_VALUE) {
            firstLine = line;
            firstOrder = order;
        }
        lineAt[line] = packet.first;
        lineAtTime[line] = earliest;
        boolean rises = packet.end > high && !isFar(packet.first);
        boolean beats = packet.isHeartbeat() && packet.end == high && !packet.endsSession;
        if (rises || packet.first < low || (beats && now - since >= HeldPackets.HEARTBEAT_NANOS)) {
            packets++;
        }
        if (rises) {
            rise(packet.end, packet.sendTime);
        }
        if (rises || beats) {
            heardAt = now;
            heardAfter = earliest;
            heardOn = line;
        }
        if (packet.first < low) {
            low = packet.first;
            lowEnd = packet.end;
            lowSendTime = packet.sendTime;
        }
        ended |= packet.endsSession;
        lineOrder[line] = (beats || packet.end > lineHigh[line]) ? order : lineOrder[line];
    }

    void rise(long end, long sendTime) {
        if (end > high) {
            high = end;
            highSendTime = sendTime;
        }
    }

    /** At the start, when the first packet to come may turn out to be far above the rest. */
    void keepOnlyCloseToLowest() {
        PacketPool.Copy copy = held.lowest();
        high = copy.first - 1;
        for (; copy != null; copy = copy.next) {
            copy.far = isFar(copy.first);
            if (!copy.far) {
                rise(copy.end, copy.sendTime);
            }
        }
        for (int line = 0; line < lineHigh.length; line++) {
            lineHigh[line] = Math.min(lineHigh[line], high);
        }
    }

    /** Returns whether the line skipped some sequences before this packet. */
    boolean advanceLine(int line, long first, long end) {
        long before = lineHigh[line];
        lineHigh[line] = Math.max(before, end);
        return before >= 0 && first > before;
    }

    void giveUpTo(long end) {
        int at = 2 * (gapCount++ & (GAPS_REMEMBERED - 1));
        gaps[at] = next;
        gaps[at + 1] = end;
        next = end;
    }

    /** Whether any of these sequences is before the start, or was given up of late. */
    boolean hasMissed(long first, long end) {
        for (int age = 1; age <= Math.min(GAPS_REMEMBERED, Integer.toUnsignedLong(gapCount)); age++) {
            int at = 2 * ((gapCount - age) & (GAPS_REMEMBERED - 1));
            if (gaps[at] < end) {
                return first < gaps[at + 1] || first < start;
            }
        }
        return first < start;
    }
}
