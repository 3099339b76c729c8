package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.journal.Journal;
import io.stampring.journal.JournalInfo;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A name, the rings that have borne it, and the oracle for what its journal must hold of them. */
final class Topic {
    static final String JOURNAL = "journal";
    static final String FOLLOWER = "follower";

    /** Older rings than these are not looked at again, so what is acknowledged in them later is not promised. */
    private static final int RINGS_WATCHED = 3;

    final String name;
    final Path path;
    final Path journal;
    final List<RingRecord> rings = new ArrayList<>();

    /** Null while nothing has the name. */
    RingRecord current;

    /** Whether some writer was told to remove old segments. */
    boolean hasRetention;

    /** Whether a ring has been deleted or lost in a reboot, or was made without the durable names. */
    boolean hasHadBreak;

    boolean hasLostPower;
    boolean hasLostSegment;
    boolean isArchiveAway;

    /** Grows when the archive goes and when it comes back. */
    int archiveChanges;

    private final Machine machine;
    private int firstWatched;

    /** Whether a writer may be writing to a segment that has been removed. */
    private boolean writesInVain;

    Topic(Machine machine, String name, Path path, Path journal) {
        this.machine = machine;
        this.name = name;
        this.path = path;
        this.journal = journal;
    }

    /** Takes note of a ring that has appeared. One that takes another's place does so by a roll. */
    void lookForRing() {
        machine.inspect(() -> {
            if (Files.exists(path) && (current == null || Ring.inspect(path).id() != current.id)) {
                RingRecord old = current;
                if (old != null) {
                    lookAtNames();
                    onRolled(old);
                }
                current = new RingRecord(
                        machine, name, rings.size(), Subscriber.open(path, SubscriberOptions.readOnly()));
                rings.add(current);
                current.lookAtNames();
                machine.tally().newRings++;
                check(
                        old == null
                                || ((!old.journal.wasNamedBeforeRoll || current.journal.isNamed)
                                        && (!old.follower.wasNamedBeforeRoll || current.follower.isNamed)),
                        "a roll carries the durable names over",
                        () -> old + "");
            }
            return null;
        });
    }

    void onRingGone() {
        hasHadBreak |= current != null;
        current = null;
    }

    RingRecord ring(long id) {
        return rings.stream()
                .filter(ring -> ring.id == id)
                .findAny()
                .orElseThrow(
                        () -> new Violation("a reader gets only its own topic", "another ring than " + name, null));
    }

    void lookAtNames() {
        firstWatched = Math.max(firstWatched, rings.size() - RINGS_WATCHED);
        rings.subList(firstWatched, rings.size()).forEach(RingRecord::lookAtNames);
        if (writesInVain) {
            promiseNothingSoFar();
        }
    }

    void onWriterOpened() {
        lookAtNames();
        writesInVain = false;
    }

    void onSegmentRemoved(boolean wasLast) {
        hasLostSegment = true;
        writesInVain |= wasLast;
        promiseNothingSoFar();
    }

    void onSynced() {
        lookAtNames();
        rings.forEach(ring -> ring.journal.safe = ring.journal.acknowledged);
    }

    /** A power cut can bring back some of what retention has removed, and not the rest. */
    void noteRetention() {
        rings.forEach(ring -> ring.journal.removedUpTo = Math.min(ring.journal.acknowledged, firstPromised(ring)));
    }

    void onReboot(boolean cutsPower) {
        firstWatched = rings.size();
        if (cutsPower) {
            hasLostPower = true;
            rings.forEach(ring -> ring.journal.acknowledged = ring.journal.safe);
        }
        onRingGone();
    }

    /** Whether nothing but kills and rolls has befallen it, so that a durable name misses nothing. */
    boolean isUnbroken() {
        return !hasHadBreak && !hasLostSegment && archiveChanges == 0;
    }

    /** A ring's line remembers only its last ring and the last that had messages, so it cannot vouch for this one. */
    boolean isEmptyAndRolledTwice(RingRecord ring) {
        return ring.rolled
                && ring.published() == 0
                && rings.get(ring.number + 1).rolled
                && rings.get(ring.number + 1).published() == 0;
    }

    /** The first sequence of a ring that the journal must hold, if the writer has acknowledged it. */
    long firstPromised(RingRecord ring) {
        if (!hasRetention || ring.journal.first >= ring.journal.acknowledged) {
            return ring.journal.first;
        }
        List<JournalInfo.Run> runs = inspect().runs();
        int oldest = runs.isEmpty() ? Integer.MAX_VALUE : ring(runs.get(0).ringId()).number;
        long retained = ring.number < oldest
                ? Long.MAX_VALUE
                : ring.number > oldest ? 0 : runs.get(0).firstSequence();
        return Math.max(Math.max(ring.journal.first, ring.journal.removedUpTo), retained);
    }

    void checkMayLack(RingRecord ring, long first, long end, String who) {
        long acknowledged = Math.min(end, ring.journal.acknowledged);
        check(
                Math.max(first, firstPromised(ring)) >= acknowledged,
                "the journal holds what was acknowledged",
                () -> who + " lost " + ring + ":" + first + ".." + (end - 1));
    }

    JournalInfo inspect() {
        return machine.inspect(() -> Journal.inspect(journal));
    }

    @Override
    public String toString() {
        return name;
    }

    private void promiseNothingSoFar() {
        rings.forEach(ring -> ring.journal.first = Math.max(ring.journal.first, ring.published()));
    }

    private void onRolled(RingRecord old) {
        old.rolled = true;
        machine.tally().rolls++;
        long end = old.published();
        check(
                (old.journal.first >= end || old.journal.acknowledged >= end)
                        && (old.follower.first >= end || old.followed >= end),
                "a roll waits until the durable names have read everything",
                () -> old + " has " + end);
    }
}
