package io.stampring.cli.internal.feed;

import static io.stampring.cli.internal.feed.Numbering.FAR;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.feed.Checksums.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * A feed's numberings in the order in which they began: a few that were left, the current one, and the candidates to
 * follow it. It says which of them a packet is of: the latest that the packet has reached and does not contradict.
 */
final class Numberings {
    private static final int MOST = 64;
    private static final int MOST_LEFT = 4;
    /** The lines' copies of a packet are not sent this far apart. */
    private static final long SKEW_NANOS = SECONDS.toNanos(1);
    /** A restart with fewer packets than this might be a few strays. */
    private static final int ESTABLISHED = 8;

    final Checksums checksums = new Checksums();

    private final Numbering[] all = new Numbering[MOST];
    private final boolean sendTimes;
    private final long gapWait;
    private int size;
    private int current;
    private long ids;

    Numberings(Protocol protocol, int lines, long gapWait) {
        sendTimes = protocol.hasSendTimes();
        this.gapWait = gapWait;
        for (int i = 0; i < MOST; i++) {
            all[i] = new Numbering(lines);
        }
    }

    boolean isFull() {
        return size == MOST;
    }

    Numbering current() {
        return all[current];
    }

    int candidates() {
        return Math.max(0, size - current - 1);
    }

    /** Counted from 0. */
    Numbering candidate(int index) {
        return all[current + 1 + index];
    }

    boolean isLeft(Numbering numbering) {
        return numbering.id < current().id;
    }

    /** The latest numbering of this one's session that was left, or null. */
    @Nullable
    Numbering leftOfSession(Numbering later) {
        for (int i = current - 1; i >= 0; i--) {
            if (all[i].hasSession(later.session, later.sessionRest)) {
                return all[i];
            }
        }
        return null;
    }

    /** No packet may wait in it. */
    void removeCandidate(int index) {
        remove(current + 1 + index);
    }

    /** Makes the first candidate current. */
    void advance() {
        if (++current > MOST_LEFT) {
            current--;
            remove(0);
        }
    }

    /** In place of one of which nothing was published. */
    void replaceCurrent() {
        remove(current);
    }

    /**
     * The numbering of a packet, which may be new; or null for one from before the current numbering that fits none.
     * There must be room for a new one.
     *
     * @param earliest the earliest time at which the packet can have come
     */
    @Nullable
    Numbering place(Packet packet, int line, long earliest, long now) {
        Numbering last = all[Math.max(0, size - 1)];
        boolean goesStraightOn = size == current + 1
                && packet.first == last.high
                && packet.first == last.lineHigh[line]
                && packet.sendTime >= last.highSendTime
                && last.hasSession(packet.session, packet.sessionRest);
        return goesStraightOn ? last : search(packet, line, earliest, now);
    }

    private @Nullable Numbering search(Packet packet, int line, long earliest, long now) {
        Numbering best = null;
        boolean isRestart = false;
        for (int i = 0; i < size; i++) {
            Numbering each = all[i];
            if (!each.hasSession(packet.session, packet.sessionRest) || (i < current && comesBack(each, packet))) {
                continue;
            }
            if (contradicts(each, packet, line, earliest)) {
                isRestart = true;
            } else if (best == null || prefers(each, best, packet, line)) {
                best = each;
            }
        }
        if (best != null || (isRestart && sendTimes && packet.sendTime < current().lowSendTime)) {
            return best;
        }
        all[size].begin(++ids, packet, isRestart, now);
        return all[size++];
    }

    /** Whether a session that was left for another has something new, and so is a candidate again. */
    private boolean comesBack(Numbering left, Packet packet) {
        return packet.end > left.next && !current().hasSession(packet.session, packet.sessionRest);
    }

    private boolean contradicts(Numbering numbering, Packet packet, int line, long earliest) {
        if (sendTimes && numbering.isRestart && packet.sendTime < numbering.lowSendTime) {
            if (packet.end > numbering.lowEnd) {
                return true; // higher, and yet sent before the restart
            }
        } else if (packet.first >= numbering.high) {
            return false;
        }
        Verdict verdict = checksums.compare(numbering, packet);
        boolean isBelowStart = numbering.start - packet.end >= FAR && !numbering.isRestart;
        long back = numbering.lineHigh[line] - packet.end;
        if (verdict == Verdict.DIFFERENT) {
            return true;
        } else if (sendTimes) {
            long later = packet.sendTime - numbering.highSendTime;
            return later > SKEW_NANOS || (later > 0 && ((back > 0 && packet.first < FAR) || isBelowStart));
        }
        return isBelowStart || (back > 0 && goesBackToRestart(numbering, packet, verdict, back >= FAR, earliest));
    }

    /** With no send times, a line that goes back shows a restart by how far it goes, and by a pause before it. */
    private boolean goesBackToRestart(Numbering from, Packet packet, Verdict verdict, boolean far, long earliest) {
        boolean paused = earliest - from.heardAt - SKEW_NANOS > gapWait;
        if (verdict == Verdict.UNKNOWN ? isPublished(from, packet) : packet.first == 1) {
            return far || paused;
        }
        return paused && (packet.first == 1 || (packet.first < FAR && far));
    }

    private static boolean isPublished(Numbering numbering, Packet packet) {
        return packet.end <= numbering.next && !numbering.hasMissed(packet.first, packet.end);
    }

    /** For a packet that contradicts neither. */
    private boolean prefers(Numbering later, Numbering earlier, Packet packet, int line) {
        boolean hasReached = sendTimes
                ? packet.sendTime >= later.lowSendTime
                : later.lineAt[line] >= 0 || earlier.lineHigh[line] - packet.end >= FAR;
        if (!hasReached || isLeft(earlier)) {
            return hasReached || (!sendTimes && isLeft(earlier) && packet.end > earlier.next);
        }
        // The restart may be made of strays. It is, if the earlier numbering goes on just where it was.
        long toLater = Math.abs(packet.first - later.high);
        long toEarlier = Math.abs(packet.first - earlier.high);
        if (later.isConfirmed()) {
            return later.held.size >= ESTABLISHED
                    || !later.isFar(packet.first)
                    || (toEarlier > 0 && packet.first != earlier.lineHigh[line]);
        }
        return toEarlier >= FAR || toLater < toEarlier || (toLater == toEarlier && later.low <= 1);
    }

    private void remove(int index) {
        Numbering removed = all[index];
        System.arraycopy(all, index + 1, all, index, --size - index);
        all[size] = removed;
    }
}
