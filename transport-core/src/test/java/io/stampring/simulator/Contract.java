package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.ring.Delivery;
import io.stampring.ring.SubscriberInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;

/**
 * The oracle for one subscriber: what {@code docs/api.md} and {@code docs/guarantees.md} let it be given, and let it
 * lose. A durable name keeps one across its processes. It knows only what went in and out of the public API.
 */
final class Contract {
    private static final int RUNS_REMEMBERED = 7;

    final String name;
    final Delivery delivery;
    boolean manual;
    /** It has closed, died or been forgotten, or is about to. A durable subscriber that is away has not ended. */
    boolean ended;
    /** It is in a call that can move it on without a word to a handler, or was killed in one. */
    boolean movingUnseen = true;
    /** Somebody has tried to follow it. */
    private boolean followed;
    /** A newcomer may have taken the row of an upstream that has left. */
    boolean mayHaltEarly;

    private final World world;
    private final NavigableSet<Long> handled = new TreeSet<>();
    private final List<Interruption> interruptions = new ArrayList<>();
    private final Map<Contract, Long> followedSince = new HashMap<>();
    private final Set<Contract> everFollowed = new HashSet<>();
    private List<Contract> upstreams = List.of();
    private long joinedBy = Long.MAX_VALUE;
    private long next;
    private long acknowledged;
    private long stored;
    private long endWhenLapped;

    /** The end of a run of messages. */
    private record Interruption(long sequence, long time) {}

    Contract(World world, String name, Delivery delivery) {
        this.world = world;
        this.name = name;
        this.delivery = delivery;
    }

    long next() {
        return next;
    }

    boolean isFollower() {
        return !upstreams.isEmpty();
    }

    boolean haveUpstreamsFinished(long sequence) {
        return world.history.messagesIn(sequence, sequence + 1).isEmpty() // a declared gap is finished once it is told
                || upstreams.stream().allMatch(upstream -> upstream.hasFinished(sequence));
    }

    boolean isGating() {
        return delivery != Delivery.LOSSY;
    }

    /** Whether it has ever tried to follow that name, directly or not. A kill leaves it open whether it does. */
    boolean mayWaitFor(String other, Set<Contract> seen) {
        return name.equals(other)
                || (seen.add(this) && everFollowed.stream().anyMatch(upstream -> upstream.mayWaitFor(other, seen)));
    }

    /** Whether every stage on some way from here to the other is still there. */
    boolean waitsFor(Contract other) {
        return this == other
                || (!ended && followedSince.keySet().stream().anyMatch(upstream -> upstream.waitsFor(other)));
    }

    void onJoined(long start) {
        joinedBy = world.history.possibleEnd();
        startAt(start);
    }

    /** The ring lists this durable name as away, or with null does not list it. */
    void onLookedUp(SubscriberInfo row) {
        check(
                row != null || ended || joinedBy == Long.MAX_VALUE,
                "a durable name stays until it is forgotten",
                () -> name + " is gone");
        ended = row == null;
        if (row != null && joinedBy == Long.MAX_VALUE) {
            onJoined(row.position());
        }
    }

    void onResumed(long position) {
        long most = storedAtMost();
        check(position >= stored, "what was finished is not repeated", () -> name + " is back at " + position);
        check(position <= most, "what was not finished comes again", () -> name + " went on to " + position);
        interrupt(position);
        handled.tailSet(position).clear();
        startAt(position);
    }

    /** It is about to open with these upstreams. Until that has succeeded, it cannot count on the ones it had. */
    void unfollowUnless(List<Contract> others) {
        everFollowed.addAll(others);
        others.forEach(upstream -> upstream.followed = true);
        if (!others.equals(upstreams)) {
            followedSince.clear();
        }
    }

    void follow(List<Contract> others) {
        upstreams = others;
        others.forEach(upstream -> followedSince.putIfAbsent(upstream, world.machine.now()));
    }

    void onMessage(long sequence) {
        checkIsNext(sequence);
        for (Contract upstream : upstreams) {
            check(
                    upstream.hasFinished(sequence),
                    "a follower gets only what its upstreams have finished",
                    () -> name + " got " + sequence + " before " + upstream.name);
            world.machine.tally().followed++;
        }
    }

    void onHandled(long sequence) {
        handled.add(sequence);
        next = sequence + 1;
        acknowledged = manual ? acknowledged : next;
    }

    void onGap(long first, long count) {
        checkIsNext(first);
        check(count > 0, "a gap is not empty", () -> name + " lost " + count);
        long oldest = world.oldest();
        long end = world.history.possibleEnd();
        long gone = Math.min(oldest, isGating() ? joinedBy : Long.MAX_VALUE);
        if (!isGating() && first < oldest) { // lapped again before it got through a lap, it gives up half the ring
            gone += first < endWhenLapped ? (end - oldest) / 2 : 0;
            endWhenLapped = end;
        }
        for (long sequence : world.history.messagesIn(Math.max(first, Math.min(gone, first + count)), first + count)) {
            check(
                    upstreams.stream().anyMatch(upstream -> isWithheldBy(upstream, sequence)),
                    "a gap covers only what the contract lets it lose",
                    () -> name + " lost " + sequence + ", and the ring starts at " + oldest);
        }
        world.history.observeUpTo(first + count);
        passOver(count);
    }

    /** A skip is refused only for a follower that is this many runs behind. */
    boolean mayRefuseToSkip() {
        return followed && interruptions.size() >= RUNS_REMEMBERED;
    }

    void passOver(long count) {
        interrupt(next);
        next += count;
    }

    void beforeAcknowledge(long sequence) {
        acknowledged = Math.max(acknowledged, sequence + 1);
    }

    /** A call has returned or thrown. */
    void afterCall() {
        stored = manual ? acknowledged : next;
        movingUnseen = false;
    }

    boolean mayHalt() {
        return upstreams.stream().anyMatch(upstream -> upstream.ended && (mayHaltEarly || upstream.stored <= next));
    }

    private void startAt(long position) {
        next = position;
        acknowledged = position;
        endWhenLapped = 0;
        afterCall();
    }

    private void interrupt(long sequence) {
        interruptions.add(new Interruption(sequence, world.machine.now()));
    }

    private void checkIsNext(long sequence) {
        check(
                sequence == next,
                "every sequence is delivered or lost, once and in order",
                () -> name + " got " + sequence + " in place of " + next);
    }

    private boolean hasFinished(long sequence) {
        return sequence < acknowledged && handled.contains(sequence);
    }

    private long storedAtMost() {
        Long unacknowledged = handled.ceiling(acknowledged);
        return unacknowledged != null ? unacknowledged : movingUnseen ? Long.MAX_VALUE : next;
    }

    /** An upstream keeps its runs for the gating followers that it has. For any other it has only the last few. */
    private boolean isWithheldBy(Contract upstream, long sequence) {
        if (!upstream.handled.contains(sequence)) {
            return sequence < upstream.storedAtMost();
        }
        long since = isGating() ? followedSince.get(upstream) : Long.MAX_VALUE;
        long laterRuns = upstream.interruptions.stream()
                .filter(interruption -> interruption.sequence() > sequence && interruption.time() < since)
                .count();
        return laterRuns >= RUNS_REMEMBERED;
    }
}
