package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.agrona.DirectBuffer;

/**
 * Holds one reader of one topic to the one promise: from its start on, every message that entered is delivered once and
 * in order, or the reader is told. Inside a ring that takes an exact gap. What it leaves behind at a change of rings takes
 * a count of late messages, a cut that names the ring, or a fault between the two messages on either side.
 */
final class Trail implements SourceListener {
    private static final String ONCE = "every message is delivered or told lost, once and in order";

    final Topic topic;

    /** Null before the first run. */
    RingRecord ring;

    /** A ring that the reader has had in hand, though it may not have come to it. */
    RingRecord seen;

    long next;
    long events;

    /** The reader's own word for where it is, which counts only at its start in a ring. */
    LongSupplier sequence = () -> 0;

    private final Machine machine;
    private final String name;
    private final Origin origin;
    private final Start start;
    private final int archiveChanges;
    private final boolean hadRing;

    /** What the writer had acknowledged of each ring when the reader opened. */
    private final List<Long> journalled = new ArrayList<>();

    /** For each ring that it has left or passed by with no fault, how much of it was delivered or told. */
    private final Map<RingRecord, Long> left = new LinkedHashMap<>();

    private final List<RingRecord> leftSinceMessage = new ArrayList<>();
    private final Set<Position> toldWhileSeeking = new HashSet<>();
    private final Set<RingRecord> entered = new HashSet<>();
    private final Set<RingRecord> toldCut = new HashSet<>();
    private boolean faultSinceMessage;
    private Position skipped;

    /** Until its first message, a reader that has searched for its start may pass over what lies before that. */
    private boolean seeking;

    enum Origin {
        RING,
        DURABLE_NAME,
        JOURNAL
    }

    Trail(Machine machine, Topic topic, String name, Origin origin, Start start) {
        this.machine = machine;
        this.topic = topic;
        this.name = name;
        this.origin = origin;
        this.start = start;
        archiveChanges = topic.isArchiveAway ? -1 : topic.archiveChanges;
        hadRing = topic.current != null;
        topic.rings.forEach(each -> journalled.add(each.journal.acknowledged));
        if (start.kind() == Start.Kind.POSITION) {
            ring = topic.ring(start.ringId());
            next = start.value();
        }
        seeking = origin == Origin.JOURNAL && ring == null;
    }

    /** Whether the archive has been away at any time since the reader opened. */
    boolean hasMetArchiveAway() {
        return archiveChanges != topic.archiveChanges;
    }

    @Override
    public void onRun(RunInfo run) {
        RingRecord to = topic.ring(run.ringId());
        machine.say(() -> "  " + name + " comes to " + to);
        events++;
        check(
                ring == null || to.number > ring.number || (to == ring && entered.isEmpty()),
                "runs come once and in order",
                () -> name + " came to " + to + " from " + ring);
        entered.add(to);
        if (ring == null) {
            next = seeking ? 0 : sequence.getAsLong();
            boolean wasThere = hadRing || to.number < journalled.size(); // or deleted while it was being joined
            check(wasThere || next == 0 || origin != Origin.RING, "a later ring is read from its start", () -> name);
        } else if (to != ring) {
            for (RingRecord passed : topic.rings.subList(ring.number, to.number)) {
                leave(passed, passed == ring ? next : 0);
            }
            next = 0;
        }
        check(
                origin != Origin.DURABLE_NAME || next <= Math.max(to.followed, to.follower.first),
                "a durable name resumes at or before its first unread message",
                () -> name + " went from " + to.followed + " to " + next);
        ring = to;
    }

    /** Before the handler does its work. */
    void onMessage(long at, int type, DirectBuffer message) {
        RingRecord of = ring;
        machine.say(() -> "  " + name + " gets " + of + ":" + at);
        check(
                entered.contains(ring) && (seeking ? at >= next : at == next),
                ONCE,
                () -> name + " got " + at + " at " + next);
        ring.checkMessage(at, type, message);
        if (seeking) {
            checkPassedOver(ring, at);
            check(
                    start.kind() != Start.Kind.TIME || ring.timeOf(at) >= start.value(),
                    "a start by time begins with a message of that time or later",
                    () -> name + " got " + ring + ":" + at);
            seeking = false;
        }
        next = at;
        faultSinceMessage = false;
        leftSinceMessage.clear();
    }

    /** The handler has thrown. A durable name may be past the message from here on, since an agent may skip it. */
    void onFailed() {
        if (origin == Origin.DURABLE_NAME) {
            ring.followed = Math.max(ring.followed, next + 1);
        }
    }

    /** The message is passed over, unless it has been lost meanwhile. */
    void onSkipped() {
        skipped = new Position(ring.id, next);
        onDone();
    }

    void onDone() {
        events++;
        moveTo(next + 1);
    }

    @Override
    public void onGap(long first, long count) {
        long end = first + count;
        RingRecord of = ring;
        machine.say(() -> "  " + name + " loses " + of + ":" + first + ".." + (end - 1));
        machine.tally().gaps++;
        events++;
        boolean isSkipped = first + 1 == next && new Position(ring.id, first).equals(skipped);
        check(
                count > 0 && (seeking ? first >= next : first == next || isSkipped),
                ONCE,
                () -> name + " lost " + first + " at " + next);
        check(end <= ring.published(), "only what was published can be lost", () -> name + " lost up to " + end);
        check(
                origin != Origin.DURABLE_NAME || end <= ring.follower.first,
                "a durable name loses nothing",
                () -> name + " lost up to " + end);
        if (origin == Origin.JOURNAL && !hasMetArchiveAway()) {
            topic.checkMayLack(ring, first, end, name);
        }
        for (long lost = first; seeking && lost < end; lost++) {
            toldWhileSeeking.add(new Position(ring.id, lost));
        }
        moveTo(end);
    }

    @Override
    public void onLateMessages(Position first, long count) {
        RingRecord old = topic.ring(first.ringId());
        long end = first.sequence() + count;
        machine.say(() -> "  " + name + " is told of the late " + old + ":" + first.sequence() + ".." + (end - 1));
        events++;
        check(
                !old.rolled && end <= old.published() && left.getOrDefault(old, first.sequence()) == first.sequence(),
                "late messages are counted exactly",
                () -> name + " had left at " + left.get(old));
        left.computeIfPresent(old, (same, accounted) -> end);
    }

    @Override
    public void onFault(StampringException fault) {
        machine.say(() -> "  " + name + " is told of a fault: " + fault.reason());
        machine.tally().faultsTold++;
        events++;
        if (!isWarranted(fault.reason())) {
            throw new Violation("there is no false alarm of " + fault.reason(), name + " got " + fault, fault);
        }
        if (fault instanceof RunCutException cut) {
            left.remove(topic.ring(cut.ringId()));
            toldCut.add(topic.ring(cut.ringId()));
        } else if (fault.reason() == StampringException.Reason.MESSAGES_LOST && !entered.contains(seen)) {
            left.remove(seen); // only at the end of the journal can it know that this ring is not there
        }
        if (fault.reason() != StampringException.Reason.PEER_ENDED) {
            faultSinceMessage = true;
            leftSinceMessage.forEach(left::remove);
        }
    }

    /** Once everything is quiet: it has all up to the end of this ring, or has been told. */
    void checkComplete(RingRecord last) {
        checkReached(last, last.published());
        left.forEach((old, accounted) -> check(
                accounted >= old.published() || (!entered.contains(old) && isBeyondKnowing(old)),
                "a reader is told of what it misses between two rings",
                () -> name + " heard nothing of " + old + ":" + accounted + ".." + (old.published() - 1)));
    }

    /** For a reader of the journal that says that it has caught up. */
    void checkReachedJournalled() {
        for (RingRecord each : topic.rings) {
            if (wasJournalled(each) && !hasMetArchiveAway()) {
                checkReached(each, journalled.get(each.number));
            }
        }
    }

    /** Whether the journal has had to hold some of this ring ever since the reader opened. */
    boolean wasJournalled(RingRecord each) {
        return each.number < journalled.size() && journalled.get(each.number) > topic.firstPromised(each);
    }

    /** For a reader that has ended at a position. It cannot come to one that lies beyond a cut. */
    void checkEndedAt(RingRecord target, long end) {
        if (!toldCut.contains(target)) {
            checkReached(target, end);
        }
    }

    void checkReached(RingRecord target, long end) {
        if (seeking) {
            checkPassedOver(target, end);
        } else {
            check(
                    end == 0 || (ring != null && (ring == target ? next >= end : ring.number > target.number)),
                    "every reader catches up",
                    () -> name + " stays at " + ring + ":" + next + ", before " + target + ":" + end);
        }
    }

    boolean isSeeking() {
        return seeking;
    }

    private void moveTo(long end) {
        next = end;
        if (origin == Origin.DURABLE_NAME) {
            ring.followed = Math.max(ring.followed, end);
        }
    }

    private void leave(RingRecord old, long accounted) {
        if (!seeking && !faultSinceMessage) {
            left.put(old, accounted);
            leftSinceMessage.add(old);
        }
    }

    /**
     * A ring that came and went while the reader did not look leaves a trace only in the journal, and in the rings that
     * replace it by rolls.
     */
    private boolean isBeyondKnowing(RingRecord missed) {
        boolean isInJournal = origin == Origin.JOURNAL && missed.journal.acknowledged > missed.journal.first;
        return !isInJournal
                && missed != seen
                && (topic.hasLostSegment
                        || topic.rings.stream()
                                .skip(missed.number)
                                .takeWhile(later -> !entered.contains(later))
                                .anyMatch(later -> !later.rolled));
    }

    private boolean isWarranted(StampringException.Reason reason) {
        boolean isDamaged = topic.hasLostPower || topic.hasLostSegment || hasMetArchiveAway();
        return switch (reason) {
            case PEER_ENDED -> true;
            case BAD_FILE -> origin == Origin.JOURNAL && isDamaged;
            case CUT_SHORT ->
                origin == Origin.JOURNAL
                        && (!topic.isUnbroken() || topic.rings.stream().anyMatch(topic::isEmptyAndRolledTwice));
            case MESSAGES_LOST ->
                origin == Origin.RING
                        || !topic.isUnbroken()
                        || (origin == Origin.JOURNAL && topic.hasRetention)
                        || topic.rings.stream()
                                .anyMatch(each -> each.rolled && each.published() > 0 && !entered.contains(each));
            default -> false;
        };
    }

    private void checkPassedOver(RingRecord last, long end) {
        if (faultSinceMessage || start.kind() == Start.Kind.LAST) {
            return;
        }
        for (RingRecord each : topic.rings.subList(0, last.number + 1)) {
            boolean isBeforeStart = entered.stream().allMatch(other -> other.number > each.number);
            long held = !isBeforeStart
                    ? each.journal.acknowledged
                    : each.number < journalled.size() ? journalled.get(each.number) : 0;
            for (long at = topic.firstPromised(each); at < Math.min(held, each == last ? end : held); at++) {
                long passed = at;
                check(
                        (start.kind() == Start.Kind.TIME && each.timeOf(at) < start.value())
                                || toldWhileSeeking.contains(new Position(each.id, at)),
                        "a seek passes over no message that it should give",
                        () -> name + " passed over " + each + ":" + passed);
            }
        }
    }
}
