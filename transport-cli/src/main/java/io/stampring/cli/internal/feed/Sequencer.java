package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.feed.PacketPool.Copy;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Publisher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Publishes the messages of a feed's datagrams once and in order, whichever line brings them first, and what no line
 * brings as a gap. For one thread. It allocates only while its pool of waiting packets grows to its limit.
 *
 * <p>A packet that is next is published at once. One that is a little ahead waits in the current {@link SequenceRange} until the
 * hole is filled or the gap wait is over. Any other (far ahead, of another session, or a restart) could be a stray, and
 * begins a candidate range. A candidate becomes current when a second packet has confirmed it and the current range has
 * fallen silent. If the current range goes on instead, the candidate's packets are strays.
 */
public final class Sequencer {
    /** A live feed sends heartbeats more often than this. Another session or a huge jump needs such a silence. */
    private static final long SILENCE_NANOS = SECONDS.toNanos(2);

    private static final long HUGE_JUMP = 1_000_000;
    /** A step back in time beyond this is another file or a clock being set, and not the lines' disorder. */
    private static final long TIME_STEP_NANOS = SECONDS.toNanos(1);

    private final Protocol protocol;
    private final long gapWait;
    private final int type;
    private final Consumer<String> notes;
    private final RingOutput output;
    private final Publisher publisher;
    private final LineCounts[] lines;
    private final SequenceRanges ranges;
    private final PacketPool pool = new PacketPool();
    private final Packet arrived;
    private final Packet held;
    /** The session that was left last, in case it comes back. */
    private final SequenceRange left;

    private boolean started;
    private long next;
    private long datagrams;
    private long now;
    private long latestTime;

    /**
     * Makes a sequencer for lines with these names.
     *
     * @param type the messages' type under {@link Protocol#UDP}
     * @param notes gets the lines for stderr
     */
    public Sequencer(
            Protocol protocol,
            List<String> lineNames,
            Duration gapWait,
            int type,
            Publisher publisher,
            Consumer<String> notes) {
        this.protocol = protocol;
        this.gapWait = gapWait.toNanos();
        this.type = type;
        this.publisher = publisher;
        this.notes = notes;
        output = new RingOutput(protocol, publisher, notes);
        lines = lineNames.stream().map(LineCounts::new).toArray(LineCounts[]::new);
        ranges = new SequenceRanges(protocol, lines.length, this.gapWait);
        arrived = new Packet(protocol);
        held = new Packet(protocol);
        left = new SequenceRange(0);
    }

    /** Takes a captured datagram's payload. Its time, in nanoseconds since 1970, also measures the gap wait. */
    public void accept(int line, long time, byte[] array, int offset, int length) throws InterruptedException {
        advanceTo(time);
        receive(line, time, array, offset, length);
    }

    /** Moves on to this time of the capture, and gives up the holes that have been waited for long enough. */
    public void advanceTo(long time) throws InterruptedException {
        long step = datagrams == 0 ? 0 : time - latestTime;
        if (step >= 0 || step < -TIME_STEP_NANOS) {
            latestTime = time;
        }
        elapse(Math.max(step, 0));
    }

    /** Ends the input: publishes all that waits, with gaps for the holes. */
    public void finish() throws InterruptedException {
        while (ranges.size() > 0) {
            if (!started) {
                start();
            }
            flush();
            if (ranges.size() == 1) {
                return;
            }
            int candidate = 1;
            while (candidate < ranges.size() && !ranges.isBelievedAtEnd(ranges.get(candidate))) {
                candidate++;
            }
            if (candidate < ranges.size()) {
                adopt(candidate);
            } else {
                discard(1);
            }
        }
    }

    /** How many messages have been published. */
    public long messages() {
        return output.messages;
    }

    public boolean hadGaps() {
        return output.gaps > 0;
    }

    /** How many datagrams were malformed or strays. */
    public long rejected() {
        long sum = 0;
        for (LineCounts line : lines) {
            sum += line.strays + line.malformed;
        }
        return sum;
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
    boolean hasHole() {
        for (int i = 1; i < ranges.size(); i++) {
            if (ranges.get(i).isConfirmed()) {
                return true;
            }
        }
        return ranges.size() > 0 && ranges.get(0).head != null;
    }

    /** Lets time pass, and gives up the holes that have been waited for long enough. */
    void elapse(long nanos) throws InterruptedException {
        now += nanos; // may wrap, as only differences are used
        if (isWaiting()) {
            settle();
        }
    }

    /** Takes a datagram, with no time passing. */
    void receive(int line, long time, byte[] array, int offset, int length) throws InterruptedException {
        datagrams++;
        lines[line].packets++;
        if (length > PacketPool.LONGEST || !arrived.wrap(array, offset, length)) {
            lines[line].malformed++;
        } else if (protocol == Protocol.UDP) {
            output.datagram(arrived, type, time);
        } else {
            while (ranges.isFull() || !pool.hasRoom(length)) {
                makeRoom();
            }
            sequence(line, time);
        }
    }

    private boolean isWaiting() {
        return ranges.size() > 1 || (ranges.size() == 1 && ranges.get(0).head != null);
    }

    private void sequence(int line, long time) throws InterruptedException {
        int index = ranges.place(arrived, line, now);
        if (index == SequenceRanges.LATE) {
            lines[line].repeats++;
            return;
        }
        SequenceRange range = ranges.get(index);
        lines[line].gaps += range.add(arrived, line, now, datagrams) ? 1 : 0;
        if (index == 0 && started && arrived.first <= next) {
            publish(arrived, line, time);
        } else {
            hold(range, pool.copy(arrived, line, time, now));
        }
        if (isWaiting()) {
            join(index);
            settle();
        }
    }

    private void publish(Packet packet, int line, long time) throws InterruptedException {
        if (packet.end > next) {
            output.packet(packet, next - packet.first, time);
            next = packet.end;
        } else if (!packet.isHeartbeat()) {
            lines[line].repeats++;
        }
    }

    private void hold(SequenceRange range, Copy copy) {
        if (!range.hold(copy)) {
            lines[copy.line].repeats += copy.end > copy.first ? 1 : 0;
            pool.release(copy);
        }
    }

    /** Joins to a range the later ones that it has caught up with, as when one line fills the other's long hole. */
    private void join(int index) {
        SequenceRange range = ranges.get(index);
        for (int i = ranges.size() - 1; i > index; i--) {
            SequenceRange higher = ranges.get(i);
            if (higher.numbering == range.numbering
                    && range.low - higher.high < SequenceRange.FAR
                    && higher.low - range.high < (higher.isConfirmed() ? SequenceRange.FAR : 1)) {
                range.extendTo(higher);
                for (Copy copy = higher.poll(); copy != null; copy = higher.poll()) {
                    hold(range, copy);
                }
                ranges.remove(i);
            }
        }
    }

    /** Does all that is due. */
    private void settle() throws InterruptedException {
        if (!started) {
            SequenceRange first = ranges.get(0);
            if (now - first.since < gapWait && !(first.low == 1 && first.isConfirmed())) {
                return; // a lower packet may yet come
            }
            start();
        }
        do {
            SequenceRange current = ranges.get(0);
            while (current.head != null && (current.head.first <= next || now - current.head.since >= gapWait)) {
                publishLowest();
            }
        } while (judgeCandidates());
    }

    /** Begins with the first range, unless that is a lone packet with no bearing on a confirmed range. */
    private void start() {
        SequenceRange first = ranges.get(0);
        for (int i = 1; i < ranges.size() && !first.isConfirmed(); i++) {
            SequenceRange other = ranges.get(i);
            if (other.isConfirmed() && other.numbering != first.numbering && !other.restart) {
                ranges.moveToFront(i);
                discard(1);
                break;
            }
        }
        started = true;
        next = ranges.get(0).low;
    }

    /** Returns whether a candidate became current. */
    private boolean judgeCandidates() throws InterruptedException {
        SequenceRange current = ranges.get(0);
        for (int i = 1; i < ranges.size(); i++) {
            SequenceRange candidate = ranges.get(i);
            if (current.heardAt - candidate.heardAt > gapWait) {
                discard(i--);
            } else if (candidate.isConfirmed() && !ranges.isContradicted(candidate)) {
                boolean drastic = !candidate.hasSessionOf(current) || ranges.jumpTo(candidate) >= HUGE_JUMP;
                long silence = drastic && !current.ended ? Math.max(gapWait, SILENCE_NANOS) : gapWait;
                if (now - candidate.since >= gapWait && now - current.heardAt >= silence) {
                    adopt(i);
                    return true;
                }
            }
        }
        return false;
    }

    /** Makes a candidate current, or first another that leads to it. */
    private void adopt(int chosen) throws InterruptedException {
        flush();
        int index = chosen;
        for (int i = 1; i < ranges.size(); i++) {
            if (ranges.leadsTo(ranges.get(i), ranges.get(index))) {
                index = i;
            }
        }
        SequenceRange current = ranges.get(0);
        SequenceRange candidate = ranges.get(index);
        if (candidate.numbering == current.numbering) {
            for (int line = 0; line < lines.length; line++) {
                lines[line].gaps += candidate.lineHigh[line] >= 0 && current.lineHigh[line] >= 0 ? 1 : 0;
            }
            current.extendTo(candidate);
            for (Copy copy = candidate.poll(); copy != null; copy = candidate.poll()) {
                hold(current, copy);
            }
            ranges.remove(index);
        } else {
            renumber(current, candidate);
            ranges.moveToFront(index);
            ranges.remove(1);
        }
    }

    private void renumber(SequenceRange current, SequenceRange candidate) {
        boolean sameSession = candidate.hasSessionOf(current);
        if (!sameSession && left.high > 0 && candidate.hasSessionOf(left)) {
            next = left.high;
        } else {
            next = candidate.low < SequenceRange.FAR ? Math.min(1, candidate.low) : candidate.low;
        }
        if (!sameSession) {
            left.session = current.session;
            left.sessionRest = current.sessionRest;
            left.high = current.high;
        }
        notes.accept("the feed " + (sameSession ? "started its sequence again" : "changed its session") + " at "
                + Units.count(next) + ", after " + Units.count(current.high - 1) + "; the ring goes on at "
                + Units.count(publisher.nextSequence()));
    }

    /** Takes the next decision before its time. */
    private void makeRoom() throws InterruptedException {
        if (!started) {
            start();
        }
        SequenceRange current = ranges.get(0);
        int believed = 0;
        for (int i = ranges.size() - 1; i > 0; i--) {
            SequenceRange candidate = ranges.get(i);
            if (candidate.isConfirmed()
                    && current.heardAt - candidate.since <= gapWait
                    && !ranges.isContradicted(candidate)) {
                believed = i;
            }
        }
        if (believed == 0 && ranges.size() > 1) {
            discard(1);
        } else if (current.head != null) {
            publishLowest();
        } else {
            adopt(believed);
        }
        settle();
    }

    private void flush() throws InterruptedException {
        while (ranges.get(0).head != null) {
            publishLowest();
        }
    }

    /** Publishes the current range's lowest packet, behind a gap if there is a hole. */
    private void publishLowest() throws InterruptedException {
        Copy copy = ranges.get(0).poll();
        if (copy != null) {
            if (copy.first > next) {
                output.gap(copy.first - next);
                next = copy.first;
            }
            held.wrap(copy.bytes, 0, copy.length);
            publish(held, copy.line, copy.time);
            pool.release(copy);
        }
    }

    private void discard(int index) {
        SequenceRange range = ranges.get(index);
        for (Copy copy = range.poll(); copy != null; copy = range.poll()) {
            lines[copy.line].strays++;
            pool.release(copy);
        }
        ranges.remove(index);
    }
}
