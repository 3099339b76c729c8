package io.stampring.cli.internal.feed;

import static io.stampring.cli.internal.feed.Numbering.FAR;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.feed.PacketPool.Copy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Publishes the messages of a feed's datagrams once and in order, whichever line brings them first, and what no line
 * brings as a gap. For one thread. It allocates only while its pool of waiting packets grows to its limit.
 *
 * <ol>
 *   <li>Each packet is of one {@link Numbering}, as {@link Numberings} decides. One numbering is current.
 *   <li>In that, the next packet is published, a higher one is held, and a lower one is a repeat or late.
 *   <li>A hole is given up once every line has been read for the gap wait beyond the packet that showed it.
 *   <li>A move, whether far ahead or to another numbering, also needs a second packet that confirms it, and the feed to
 *       be silent where it was. If the line that brought it goes on where it was, it was a stray.
 *   <li>At the end of the input, or of memory, the same is decided with no more waiting.
 * </ol>
 */
public final class Sequencer {
    /** A live feed sends heartbeats more often than this. Another session or a huge jump needs such a silence. */
    private static final long SILENCE_NANOS = SECONDS.toNanos(2);

    private static final long HUGE_JUMP = 1_000_000;
    /** The longest jump for which a numbering's last packet is taken at its word. */
    private static final long LONGEST_UNCONFIRMED_JUMP = 100_000_000;
    /** A line brings no packet this many places too late. */
    private static final int MOST_OUT_OF_ORDER = 16;
    /** A step back in time beyond this is another file or a clock being set, and not the lines' disorder. */
    private static final long TIME_STEP_NANOS = SECONDS.toNanos(1);

    private final Protocol protocol;
    private final long gapWait;
    private final RingOutput output;
    private final LineCounts[] lines;
    private final Numberings numberings;
    private final PacketPool pool = new PacketPool();
    private final Packet arrived;
    private final Packet released;

    private boolean started;
    /** Only differences of these are used, so they may wrap. Every line has been read up to the second. */
    private long now;

    private long readUpTo;
    private boolean hasTime;
    private long latestTime;

    /** Makes a sequencer for lines with these names. */
    public Sequencer(List<String> lineNames, Duration gapWait, RingOutput output) {
        protocol = output.protocol;
        this.gapWait = gapWait.toNanos();
        this.output = output;
        lines = lineNames.stream().map(LineCounts::new).toArray(LineCounts[]::new);
        numberings = new Numberings(protocol, lines.length, this.gapWait);
        arrived = new Packet(protocol);
        released = new Packet(protocol);
    }

    /** Takes a captured datagram's payload. Its time, in nanoseconds since 1970, also measures the gap wait. */
    public void accept(int line, long time, byte[] array, int offset, int length) throws InterruptedException {
        advanceTo(time);
        receive(line, time, now, array, offset, length);
    }

    /** Moves on to this time of the capture, and gives up the holes that have been waited for long enough. */
    public void advanceTo(long time) throws InterruptedException {
        long step = hasTime ? time - latestTime : 0;
        hasTime = true;
        if (step >= 0 || step < -TIME_STEP_NANOS) {
            latestTime = time;
        }
        elapse(Math.max(step, 0));
    }

    /** For packets of a line that could not be read. Where packets are numbered, the numbers show the hole. */
    public void lose(long count) throws InterruptedException {
        if (protocol == Protocol.UDP) {
            output.lostDatagrams(count);
        }
    }

    /** Ends the input: publishes all that waits, with gaps for the holes. */
    public void finish() throws InterruptedException {
        while (isWaiting()) {
            decideNow();
        }
        output.finish();
    }

    /** How many messages have been published. */
    public long messages() {
        return output.messages;
    }

    public List<LineCounts> lines() {
        return List.of(lines);
    }

    /** Whether the ring has no gap, and every packet was published, a heartbeat or a repeat. */
    public boolean isWhole() {
        return output.isWhole() && lines().stream().allMatch(line -> line.rejected() == 0);
    }

    /** A line of text for each of the feed's lines, and one for the ring. */
    public List<String> summary() {
        List<String> text = new ArrayList<>();
        for (LineCounts line : lines) {
            text.add(line.summary());
        }
        text.add(output.summary());
        return text;
    }

    /** Whether the passing of time alone could publish something. */
    boolean isWaiting() {
        return !pool.isUnused(); // every candidate holds a packet
    }

    /** Lets time pass, in which no line brought anything. */
    void elapse(long nanos) throws InterruptedException {
        setClock(now + nanos, now + nanos);
    }

    /** Gives up the holes that have been waited for long enough, as of the time up to which every line has been read. */
    void setClock(long time, long allReadUpTo) throws InterruptedException {
        now = time;
        readUpTo = allReadUpTo;
        if (isWaiting()) {
            settle();
        }
    }

    /** Takes a datagram that came between {@code earliest} and now. Its messages get {@code time}. */
    void receive(int line, long time, long earliest, byte[] array, int offset, int length) throws InterruptedException {
        LineCounts counts = lines[line];
        counts.packets++;
        if (length > PacketPool.LONGEST || !arrived.wrap(array, offset, length)) {
            counts.malformed++;
        } else if (protocol == Protocol.UDP) {
            count(counts, output.datagram(arrived, time));
        } else {
            while (isWaiting() && (numberings.isFull() || !pool.hasRoom(length))) {
                decideNow();
            }
            sequence(line, time, earliest);
            if (isWaiting()) {
                settle();
            }
        }
    }

    private void sequence(int line, long time, long earliest) throws InterruptedException {
        Numbering numbering = numberings.place(arrived, line, earliest, now);
        if (numbering == null || numberings.isLeft(numbering)) {
            countOld(arrived, line, numbering);
            return;
        }
        boolean far = numbering.isFar(arrived.first);
        numbering.hear(arrived, line, lines[line].packets, earliest, now);
        lines[line].gaps += !far && numbering.advanceLine(line, arrived.first, arrived.end) ? 1 : 0;
        if (started && numbering == numberings.current() && arrived.first <= numbering.next) {
            if (arrived.end > numbering.next) {
                numberings.checksums.remember(numbering, arrived);
            }
            publish(numbering, arrived, line, time);
            return;
        }
        Copy copy = pool.copy(arrived, line, time, now);
        copy.far = far;
        if (numbering.held.add(copy)) {
            numberings.checksums.remember(numbering, arrived);
        } else {
            lines[line].heartbeats += arrived.isHeartbeat() ? 1 : 0;
            lines[line].repeats += arrived.isHeartbeat() ? 0 : 1;
            pool.release(copy);
        }
    }

    /** The packet begins at or before the next sequence. */
    private void publish(Numbering numbering, Packet packet, int line, long time) throws InterruptedException {
        if (packet.end > numbering.next) {
            count(lines[line], output.packet(packet, numbering.next, time));
            numbering.next = packet.end;
        } else {
            if (packet.first == numbering.next) {
                output.packet(packet, numbering.next, time); // a heartbeat, which may show where to resume
            }
            countOld(packet, line, numbering);
        }
    }

    private static void count(LineCounts line, boolean isPublished) {
        line.published += isPublished ? 1 : 0;
        line.resumed += isPublished ? 0 : 1;
    }

    private void countOld(Packet packet, int line, @Nullable Numbering numbering) {
        if (packet.isHeartbeat()) {
            lines[line].heartbeats++;
        } else if (numbering == null || packet.end > numbering.next || numbering.hasMissed(packet.first, packet.end)) {
            lines[line].late++;
        } else {
            lines[line].repeats++;
        }
    }

    /** Does all that is due. */
    private void settle() throws InterruptedException {
        if (!started) {
            if (!canStart(numberings.current())) {
                return;
            }
            start();
        }
        do {
            Numbering current = numberings.current();
            for (Copy head; (head = current.held.head) != null && settleHead(current, head); ) {}
        } while (settleCandidates());
    }

    /** A lower packet may yet come. And to leave the session that the ring holds is a move like any other. */
    private boolean canStart(Numbering first) {
        boolean leavesSession = output.awaitsOther(first);
        for (int i = 0; i < numberings.candidates() && leavesSession; i++) {
            if (!output.awaitsOther(numberings.candidate(i))) {
                return hasWaited(numberings.candidate(i).since, gapWait);
            }
        }
        return hasWaited(first.since, silence(first, leavesSession))
                || (!leavesSession && first.low == 1 && first.held.lowest().confirmed);
    }

    /** Returns whether the lowest packet that is held has been dealt with. */
    private boolean settleHead(Numbering current, Copy head) throws InterruptedException {
        long jump = head.first - current.next;
        if (jump >= FAR && current.isFar(head.first)) {
            if (isLeftBehind(current, head)
                    && (current.lineAtTime[head.line] - head.arrived > gapWait || isOutlasted(head.arrived))) {
                discard(current);
                return true;
            } else if (!hasWaited(current.heardAt, silence(current, jump >= HUGE_JUMP))
                    || isLeftBehind(current, head)
                    || !current.held.hasConfirmed()) {
                return isOutlasted(head.arrived) && !head.confirmed && discard(current);
            }
        }
        return (jump <= 0 || hasWaited(head.since, gapWait)) && release(current);
    }

    /** Returns whether a candidate became current. */
    private boolean settleCandidates() throws InterruptedException {
        Numbering current = numberings.current();
        for (int i = 0; i < numberings.candidates(); i++) {
            Numbering candidate = numberings.candidate(i);
            int line = candidate.heardOn;
            if ((current.lineOrder[line] > candidate.lineOrder[line]
                            && current.lineAtTime[line] - candidate.heardAt > gapWait)
                    || isOutlasted(candidate.heardAt)) {
                discardCandidate(i--);
            } else if (hasWaited(candidate.since, gapWait)
                    && hasWaited(current.heardAt, silence(current, !isSameSession(current, candidate)))
                    && isBelieved(i, current.ended)) {
                adopt(i);
                return true;
            }
        }
        return false;
    }

    /** Takes the next decision before its time. */
    private void decideNow() throws InterruptedException {
        if (!started) {
            start();
        }
        Numbering current = numberings.current();
        if (numberings.candidates() > 0 && !isBelieved(0, true)) {
            discardCandidate(0);
        } else if (current.held.head != null) {
            decideHead(current, current.held.head);
        } else if (numberings.candidates() > 0) {
            adopt(0);
        }
    }

    private void decideHead(Numbering current, Copy head) throws InterruptedException {
        long jump = head.first - current.next;
        boolean isLikely = jump <= LONGEST_UNCONFIRMED_JUMP && head.sendTime >= current.highSendTime;
        if (jump < FAR
                || !current.isFar(head.first)
                || (!isLeftBehind(current, head) && (isLikely || current.held.hasConfirmed()))) {
            release(current);
        } else {
            discard(current);
        }
    }

    private boolean hasWaited(long since, long wait) {
        return readUpTo - since >= wait;
    }

    private long silence(Numbering current, boolean isDrastic) {
        return isDrastic && !current.ended ? Math.max(gapWait, SILENCE_NANOS) : gapWait;
    }

    /** Whether the line that brought a packet has since gone on far below it. */
    private boolean isLeftBehind(Numbering current, Copy copy) {
        return copy.first - current.lineAt[copy.line] >= FAR
                && !isOvertaking(copy.confirmed, copy.sendTime, current.lineAtTime[copy.line] - copy.arrived);
    }

    /** Send times can show that the line has not gone on where it was, but only brought some packets out of order. */
    private boolean isOvertaking(boolean isConfirmed, long sendTime, long lead) {
        return protocol.hasSendTimes()
                && isConfirmed
                && sendTime >= numberings.current().highSendTime
                && lead <= gapWait;
    }

    /** Whether the feed has gone on where it was for longer than any line lags. */
    private boolean isOutlasted(long time) {
        return numberings.current().heardAfter - time - SILENCE_NANOS > gapWait;
    }

    /**
     * Two things show only once the feed is known to be over where it was, as when yet another numbering follows. One of a
     * single packet counts then, if it starts the sequence. And one that ran alongside the feed is another channel.
     */
    private boolean isBelieved(int index, boolean isOver) {
        Numbering candidate = numberings.candidate(index);
        boolean isConfirmed = candidate.isConfirmed() || candidate.held.hasConfirmed();
        boolean isOnIt = isOvertaking(isConfirmed, candidate.lowSendTime, 0);
        for (int line = 0; line < lines.length; line++) {
            isOnIt |= candidate.lineOrder[line] > numberings.current().lineOrder[line];
        }
        if (isOver || index + 1 < numberings.candidates()) {
            return isOnIt && (isConfirmed || candidate.low <= 1) && !ranAlongside(candidate);
        }
        return isOnIt && isConfirmed;
    }

    private boolean ranAlongside(Numbering candidate) {
        Numbering current = numberings.current();
        if (protocol.hasSendTimes()) {
            return current.highSendTime - candidate.lowSendTime > gapWait;
        }
        return current.heardAfter - candidate.since > gapWait
                || current.lineOrder[candidate.firstLine] - candidate.firstOrder > MOST_OUT_OF_ORDER;
    }

    private static boolean isSameSession(Numbering one, Numbering other) {
        return one.hasSession(other.session, other.sessionRest);
    }

    /** Begins with the lowest packet of the first numbering, unless that is alone, or another is the ring's. */
    private void start() throws InterruptedException {
        Numbering first = numberings.current();
        for (int i = 0; i < numberings.candidates(); i++) {
            Numbering other = numberings.candidate(i);
            boolean isStray =
                    i == 0 && !first.isConfirmed() && first.low > 1 && other.isConfirmed() && !other.isRestart;
            if ((isStray || output.awaitsOther(first)) && !output.awaitsOther(other)) {
                while (numberings.current() != other) {
                    discardAll(numberings.current());
                    numberings.replaceCurrent();
                }
                first = other;
                break;
            }
        }
        Copy head = first.held.lowest();
        while (!head.confirmed && head.next != null && head.next.confirmed && head.next.arrived < head.arrived) {
            discard(first);
            head = first.held.lowest();
        }
        started = true;
        first.keepOnlyCloseToLowest();
        begin(first, head.first);
    }

    /** Makes a candidate current, after all that the current numbering holds. */
    private void adopt(int index) throws InterruptedException {
        Numbering old = numberings.current();
        for (int i = 0; i < index; i++) {
            discardCandidate(0);
        }
        for (Copy head; (head = old.held.head) != null; ) {
            decideHead(old, head);
        }
        Numbering next = numberings.candidate(0);
        Numbering earlier = numberings.leftOfSession(next);
        long start = Math.min(1, next.low);
        if (next.isRestart && isSameSession(old, next) && (next.low >= old.start || !old.isConfirmed())) {
            start = next.low >= old.start ? Math.max(start, old.start) : next.low; // a loop, or the old was a stray
        } else if (!next.isRestart && earlier != null) {
            start = Math.min(earlier.next, next.held.lowest().end);
        }
        output.noteChange(isSameSession(old, next), start, old.next - 1);
        numberings.advance();
        begin(next, start);
    }

    private void begin(Numbering numbering, long start) throws InterruptedException {
        Copy head = numbering.held.lowest();
        numbering.start = start;
        numbering.next = start;
        released.wrap(head.bytes, 0, head.length);
        output.begin(released, start, head.time);
        release(numbering);
    }

    /** Publishes the lowest packet that is held, behind a gap if there is a hole. Returns true. */
    private boolean release(Numbering current) throws InterruptedException {
        Copy copy = current.held.poll();
        if (copy.first > current.next) {
            output.gap(copy.first - current.next);
            current.giveUpTo(copy.first);
        }
        if (copy.far) {
            lines[copy.line].gaps += current.advanceLine(copy.line, copy.first, copy.end) ? 1 : 0;
            current.heardAt = Math.max(current.heardAt, copy.arrived);
            current.packets++;
        }
        current.rise(copy.end, copy.sendTime);
        released.wrap(copy.bytes, 0, copy.length);
        publish(current, released, copy.line, copy.time);
        pool.release(copy);
        return true;
    }

    /** Counts the lowest packet that is held as a stray. Returns true. */
    private boolean discard(Numbering numbering) {
        Copy copy = numbering.held.poll();
        numberings.checksums.forget(numbering, copy.first);
        lines[copy.line].strays++;
        pool.release(copy);
        return true;
    }

    private void discardAll(Numbering numbering) {
        while (numbering.held.head != null) {
            discard(numbering);
        }
    }

    private void discardCandidate(int index) {
        discardAll(numberings.candidate(index));
        numberings.removeCandidate(index);
    }
}
