package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.feed.PacketPool.Copy;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Packets of one session whose sequences lie close together, and those of them that wait, in order. Reusable. */
final class SequenceRange {
    /** A packet this far from a range's sequences is not part of it. */
    static final long FAR = 1000;

    /** A heartbeat this long after the same one is the next, and no repeat. */
    private static final long HEARTBEAT_NANOS = MILLISECONDS.toNanos(500);

    /** Ranges with the same numbering are parts of one sequence, with a long hole between them. */
    long numbering;
    /** Whether the numbering took the place of another in the same session. */
    boolean restart;

    long session;
    int sessionRest;
    /** The first sequence, the end and the send time of the lowest packet. */
    long low;

    long lowEnd;
    long lowSendTime;
    /** The end and the send time of the highest packet. */
    long high;

    long highSendTime;
    /** How many packets told something new. From two on, the range is confirmed. */
    long packets;

    boolean ended;
    /** When its first packet came. */
    long since;
    /** When it last rose or had a heartbeat. */
    long heardAt;
    /** The line on which it did. */
    int heardOn;
    /** For each line, the count of all datagrams when it last did so there. */
    final long[] heardAtCount;
    /** For each line, the end of its highest packet, or -1. */
    final long[] lineHigh;

    @Nullable
    Copy head;

    private @Nullable Copy tail;

    SequenceRange(int lines) {
        heardAtCount = new long[lines];
        lineHigh = new long[lines];
    }

    void begin(Packet packet, long newNumbering, boolean isRestart, long now) {
        numbering = newNumbering;
        restart = isRestart;
        session = packet.session;
        sessionRest = packet.sessionRest;
        low = packet.first;
        lowEnd = packet.end;
        lowSendTime = packet.sendTime;
        high = -1;
        packets = 0;
        ended = false;
        since = now;
        Arrays.fill(heardAtCount, 0);
        Arrays.fill(lineHigh, -1);
    }

    boolean isConfirmed() {
        return packets > 1;
    }

    boolean hasSessionOf(Packet packet) {
        return session == packet.session && sessionRest == packet.sessionRest;
    }

    boolean hasSessionOf(SequenceRange other) {
        return session == other.session && sessionRest == other.sessionRest;
    }

    long distance(Packet packet) {
        return Math.abs(packet.first - high);
    }

    /** Takes note of a packet. Returns whether its line skipped some sequences before it. */
    boolean add(Packet packet, int line, long now, long count) {
        boolean rises = packet.end > high;
        boolean beats = packet.isHeartbeat() && packet.end == high && !packet.endsSession;
        if (rises || packet.first < low || (beats && now - since >= HEARTBEAT_NANOS)) {
            packets++;
        }
        if (rises) {
            high = packet.end;
            highSendTime = packet.sendTime;
        }
        if (rises || beats) {
            heardAt = now;
            heardOn = line;
            heardAtCount[line] = count;
        }
        if (packet.first < low) {
            low = packet.first;
            lowEnd = packet.end;
            lowSendTime = packet.sendTime;
        }
        ended |= packet.endsSession;
        long before = lineHigh[line];
        lineHigh[line] = Math.max(before, packet.end);
        return before >= 0 && packet.first > before;
    }

    /** Takes over a higher range of the same numbering, but for the packets that wait in it. */
    void extendTo(SequenceRange higher) {
        packets += higher.packets;
        ended |= higher.ended;
        if (higher.high > high) {
            high = higher.high;
            highSendTime = higher.highSendTime;
        }
        if (higher.heardAt >= heardAt) {
            heardAt = higher.heardAt;
            heardOn = higher.heardOn;
        }
        for (int line = 0; line < lineHigh.length; line++) {
            lineHigh[line] = Math.max(lineHigh[line], higher.lineHigh[line]);
            heardAtCount[line] = Math.max(heardAtCount[line], higher.heardAtCount[line]);
        }
    }

    /** Puts a packet in its place, or returns false if one that waits has all of it. */
    boolean hold(Copy copy) {
        Copy before = tail;
        Copy after = null;
        while (before != null && before.first > copy.first) {
            after = before;
            before = before.previous;
        }
        if (before != null && before.end >= copy.end) {
            return false;
        }
        copy.previous = before;
        copy.next = after;
        if (before == null) {
            head = copy;
        } else {
            before.next = copy;
        }
        if (after == null) {
            tail = copy;
        } else {
            after.previous = copy;
            copy.since = Math.min(copy.since, after.since);
        }
        return true;
    }

    /** Takes out the lowest packet that waits. */
    @Nullable
    Copy poll() {
        Copy lowest = head;
        if (lowest != null) {
            head = lowest.next;
            if (head == null) {
                tail = null;
            } else {
                head.previous = null;
            }
        }
        return lowest;
    }
}
