package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;

/** The range that is being published, at index 0, then the candidates to follow it. Says which of them a packet is in. */
final class SequenceRanges {
    /** From {@link #place}: the packet is from before the feed's last restart. */
    static final int LATE = -1;

    private static final int MOST = 32;
    /** The lines' copies of a packet are not sent this far apart. */
    private static final long SKEW_NANOS = SECONDS.toNanos(1);
    /** A restart with fewer packets than this might be a few strays, so it takes no packet that fits better before. */
    private static final int ESTABLISHED = 8;
    /** The longest jump for which the input's last packet is taken at its word. */
    private static final long LONGEST_UNCONFIRMED_JUMP = 100_000_000;

    private final SequenceRange[] ranges = new SequenceRange[MOST];
    private final boolean sendTimes;
    private final long gapWait;
    private int size;
    private long numberings;

    SequenceRanges(Protocol protocol, int lines, long gapWait) {
        sendTimes = protocol.hasSendTimes();
        this.gapWait = gapWait;
        for (int i = 0; i < MOST; i++) {
            ranges[i] = new SequenceRange(lines);
        }
    }

    int size() {
        return size;
    }

    boolean isFull() {
        return size == MOST;
    }

    SequenceRange get(int index) {
        return ranges[index];
    }

    /** No packet may wait in it. */
    void remove(int index) {
        SequenceRange removed = ranges[index];
        System.arraycopy(ranges, index + 1, ranges, index, --size - index);
        ranges[size] = removed;
    }

    void moveToFront(int index) {
        SequenceRange moved = ranges[index];
        System.arraycopy(ranges, 0, ranges, 1, index);
        ranges[0] = moved;
    }

    /** The index of a packet's range, which may be new, or {@link #LATE}. There must be room for a new one. */
    int place(Packet packet, int line, long now) {
        int best = -1;
        boolean late = false;
        for (int i = 0; i < size; i++) {
            SequenceRange range = ranges[i];
            if (!range.hasSessionOf(packet)) {
                continue;
            }
            if (range.restart && packet.sendTime < range.lowSendTime && packet.end > range.lowEnd) {
                late |= i == 0;
            } else if (best < 0 || fitsBetter(packet, line, now, range, ranges[best])) {
                best = i;
            }
        }
        if (best < 0 || (late && packet.sendTime < ranges[best].lowSendTime)) {
            return late ? LATE : begin(packet, ++numberings, false, now);
        }
        return placeNear(best, packet, line, now);
    }

    private int placeNear(int best, Packet packet, int line, long now) {
        SequenceRange range = ranges[best];
        if (restarts(packet, line, now, range)) {
            return begin(packet, ++numberings, true, now);
        }
        if (packet.first - range.high >= SequenceRange.FAR) {
            return begin(packet, range.numbering, false, now);
        }
        if (range.low - packet.end >= SequenceRange.FAR && !range.restart) {
            return begin(packet, best == 0 ? ++numberings : range.numbering, false, now);
        }
        return best;
    }

    /** Whether the line that brought a candidate's last packet has since gone on with the current range. */
    boolean isContradicted(SequenceRange candidate) {
        return ranges[0].heardAtCount[candidate.heardOn] > candidate.heardAtCount[candidate.heardOn];
    }

    /** How far a candidate is ahead in the current numbering, or 0 if it has another. */
    long jumpTo(SequenceRange candidate) {
        return candidate.numbering == ranges[0].numbering ? candidate.low - ranges[0].high : 0;
    }

    boolean isBelievedAtEnd(SequenceRange candidate) {
        return !isContradicted(candidate) && (candidate.isConfirmed() || isLikelyJump(candidate));
    }

    private boolean isLikelyJump(SequenceRange candidate) {
        long jump = jumpTo(candidate);
        return jump > 0 && jump <= LONGEST_UNCONFIRMED_JUMP && candidate.lowSendTime >= ranges[0].highSendTime;
    }

    /** Whether the feed must have passed through one candidate to reach another. */
    boolean leadsTo(SequenceRange first, SequenceRange second) {
        if (jumpTo(second) > 0) {
            return jumpTo(first) > 0 && jumpTo(first) < jumpTo(second) && (first.isConfirmed() || isLikelyJump(first));
        }
        return first.isConfirmed() && first.hasSessionOf(ranges[0]) && first.since < second.since;
    }

    private boolean fitsBetter(Packet packet, int line, long now, SequenceRange later, SequenceRange earlier) {
        boolean nearer = later.distance(packet) <= earlier.distance(packet);
        if (later.numbering == earlier.numbering) {
            return nearer
                    && (packet.first - earlier.high >= SequenceRange.FAR
                            || earlier.low - packet.end >= SequenceRange.FAR);
        }
        if (sendTimes && later.restart) {
            return packet.sendTime >= later.lowSendTime
                    ? nearer || later.packets >= ESTABLISHED
                    : nearer && restarts(packet, line, now, earlier);
        }
        return nearer;
    }

    /** Whether a packet goes back in the sequence and yet is no repeat. */
    private boolean restarts(Packet packet, int line, long now, SequenceRange range) {
        if (packet.end >= range.high) {
            return false;
        }
        long back = range.lineHigh[line] - packet.end;
        if (sendTimes) {
            long later = packet.sendTime - range.highSendTime;
            return later > SKEW_NANOS || (later > 0 && back > 0 && packet.first < SequenceRange.FAR);
        }
        boolean paused = now - range.heardAt - SKEW_NANOS > gapWait;
        if (packet.first == 1) {
            return back >= SequenceRange.FAR || (back > 0 && paused);
        }
        return packet.first < SequenceRange.FAR && back >= SequenceRange.FAR && paused;
    }

    private int begin(Packet packet, long numbering, boolean restart, long now) {
        ranges[size].begin(packet, numbering, restart, now);
        return size++;
    }
}
