package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;

/** The run that is being published, at index 0, then the candidates to follow it. Says which of them a packet is in. */
final class Runs {
    /** From {@link #place}: the packet is from before the feed's last restart. */
    static final int LATE = -1;

    private static final int MOST = 32;
    /** The lines' copies of a packet are not sent this far apart. */
    private static final long SKEW_NANOS = SECONDS.toNanos(1);
    /** A restart with fewer packets than this might be a few strays, so it takes no packet that fits better before. */
    private static final int ESTABLISHED = 8;
    /** The longest jump for which the input's last packet is taken at its word. */
    private static final long LONGEST_UNCONFIRMED_JUMP = 100_000_000;

    private final Run[] runs = new Run[MOST];
    private final boolean sendTimes;
    private final long gapWait;
    private int size;
    private long numberings;

    Runs(Protocol protocol, int lines, long gapWait) {
        sendTimes = protocol.hasSendTimes();
        this.gapWait = gapWait;
        for (int i = 0; i < MOST; i++) {
            runs[i] = new Run(lines);
        }
    }

    int size() {
        return size;
    }

    boolean isFull() {
        return size == MOST;
    }

    Run get(int index) {
        return runs[index];
    }

    /** No packet may wait in it. */
    void remove(int index) {
        Run removed = runs[index];
        System.arraycopy(runs, index + 1, runs, index, --size - index);
        runs[size] = removed;
    }

    void moveToFront(int index) {
        Run moved = runs[index];
        System.arraycopy(runs, 0, runs, 1, index);
        runs[0] = moved;
    }

    /** The index of a packet's run, which may be new, or {@link #LATE}. There must be room for a new one. */
    int place(Packet packet, int line, long now) {
        int best = -1;
        boolean late = false;
        for (int i = 0; i < size; i++) {
            Run run = runs[i];
            if (!run.hasSessionOf(packet)) {
                continue;
            }
            if (run.restart && packet.sendTime < run.lowSendTime && packet.end > run.lowEnd) {
                late |= i == 0;
            } else if (best < 0 || fitsBetter(packet, line, now, run, runs[best])) {
                best = i;
            }
        }
        if (best < 0 || (late && packet.sendTime < runs[best].lowSendTime)) {
            return late ? LATE : begin(packet, ++numberings, false, now);
        }
        return placeNear(best, packet, line, now);
    }

    private int placeNear(int best, Packet packet, int line, long now) {
        Run run = runs[best];
        if (restarts(packet, line, now, run)) {
            return begin(packet, ++numberings, true, now);
        }
        if (packet.first - run.high >= Run.FAR) {
            return begin(packet, run.numbering, false, now);
        }
        if (run.low - packet.end >= Run.FAR && !run.restart) {
            return begin(packet, best == 0 ? ++numberings : run.numbering, false, now);
        }
        return best;
    }

    /** Whether the line that brought a candidate's last packet has since gone on with the current run. */
    boolean isContradicted(Run candidate) {
        return runs[0].heardAtCount[candidate.heardOn] > candidate.heardAtCount[candidate.heardOn];
    }

    /** How far a candidate is ahead in the current numbering, or 0 if it has another. */
    long jumpTo(Run candidate) {
        return candidate.numbering == runs[0].numbering ? candidate.low - runs[0].high : 0;
    }

    boolean isBelievedAtEnd(Run candidate) {
        return !isContradicted(candidate) && (candidate.isConfirmed() || isLikelyJump(candidate));
    }

    private boolean isLikelyJump(Run candidate) {
        long jump = jumpTo(candidate);
        return jump > 0 && jump <= LONGEST_UNCONFIRMED_JUMP && candidate.lowSendTime >= runs[0].highSendTime;
    }

    /** Whether the feed must have passed through one candidate to reach another. */
    boolean leadsTo(Run first, Run second) {
        if (jumpTo(second) > 0) {
            return jumpTo(first) > 0 && jumpTo(first) < jumpTo(second) && (first.isConfirmed() || isLikelyJump(first));
        }
        return first.isConfirmed() && first.hasSessionOf(runs[0]) && first.since < second.since;
    }

    private boolean fitsBetter(Packet packet, int line, long now, Run later, Run earlier) {
        boolean nearer = later.distance(packet) <= earlier.distance(packet);
        if (later.numbering == earlier.numbering) {
            return nearer && (packet.first - earlier.high >= Run.FAR || earlier.low - packet.end >= Run.FAR);
        }
        if (sendTimes && later.restart) {
            return packet.sendTime >= later.lowSendTime
                    ? nearer || later.packets >= ESTABLISHED
                    : nearer && restarts(packet, line, now, earlier);
        }
        return nearer;
    }

    /** Whether a packet goes back in the sequence and yet is no repeat. */
    private boolean restarts(Packet packet, int line, long now, Run run) {
        if (packet.end >= run.high) {
            return false;
        }
        long back = run.lineHigh[line] - packet.end;
        if (sendTimes) {
            long later = packet.sendTime - run.highSendTime;
            return later > SKEW_NANOS || (later > 0 && back > 0 && packet.first < Run.FAR);
        }
        boolean paused = now - run.heardAt - SKEW_NANOS > gapWait;
        if (packet.first == 1) {
            return back >= Run.FAR || (back > 0 && paused);
        }
        return packet.first < Run.FAR && back >= Run.FAR && paused;
    }

    private int begin(Packet packet, long numbering, boolean restart, long now) {
        runs[size].begin(packet, numbering, restart, now);
        return size++;
    }
}
