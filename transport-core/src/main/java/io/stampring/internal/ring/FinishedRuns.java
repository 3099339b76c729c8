package io.stampring.internal.ring;

import static io.stampring.internal.layout.RowLayout.MAX_RUNS;
import static io.stampring.internal.layout.RowLayout.RUNS_GENERATION_OFFSET;
import static io.stampring.internal.layout.RowLayout.RUN_END_OFFSET;
import static io.stampring.internal.layout.RowLayout.RUN_FIRST_OFFSET;
import static io.stampring.internal.layout.RowLayout.START_OFFSET;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;

/**
 * Which of the messages below a row's position its owner has finished, and which it passed over. The finished ones are
 * the <em>current run</em>, from the row's start to its position, and up to seven earlier runs.
 *
 * <pre>
 * owner, to pass over [a, b)                 follower
 *   run.first = start                          position     (acquire)
 *   run.end = a       (release)                start        (acquire)
 *   start = b         (release)                run.end      (acquire)
 *   position = b      (release), later         run.first
 * </pre>
 *
 * A follower that sees the position sees the start, and one that sees the start sees the run. Runs only move forward, so
 * an entry that is half replaced is empty. Every entry states a fact, and so a missing one can cost a follower a gap but
 * can never give it an unfinished message. The owner keeps an entry for as long as a gating follower needs it.
 */
final class FinishedRuns {
    private static final long PROBE_INTERVAL_NANOS = MILLISECONDS.toNanos(20);

    private final RingFile ring;
    private final SubscriberTable table;
    private final int row;
    private final long word;
    private long lastProbe = System.nanoTime() - PROBE_INTERVAL_NANOS;

    FinishedRuns(RingFile ring, int row, long word) {
        this.ring = ring;
        this.row = row;
        this.word = word;
        table = new SubscriberTable(ring);
    }

    /** The first sequence of the current run. Load the position first. */
    long start() {
        return ring.checkSequence("subscriber start", table.get(row, START_OFFSET)); // pairs with raiseStart
    }

    /** The end of the earlier run that holds this sequence, or else the sequence itself. Load the start first. */
    long endOfRunAt(long sequence) {
        long found = sequence;
        for (int run = 0; run < MAX_RUNS && areThisOwners(); run++) {
            long end = end(run);
            found = first(run) <= sequence ? Math.max(found, end) : found;
        }
        return found;
    }

    /** Where the first earlier run after this sequence begins, or the largest long. Load the start first. */
    long nextRunAfter(long sequence) {
        long found = Long.MAX_VALUE;
        for (int run = 0; run < MAX_RUNS && areThisOwners(); run++) {
            long end = end(run);
            long first = first(run);
            found = sequence < first && first < end ? Math.min(found, first) : found;
        }
        return found;
    }

    /** For the owner, as it joins or resumes: drops what an earlier owner left, and what it must now read again. */
    void resumeAt(long position) {
        long keepBelow = areThisOwners() ? position : 0;
        for (int run = 0; run < MAX_RUNS; run++) {
            if (end(run) > keepBelow) {
                Memory.putLongOpaque(address(run, RUN_END_OFFSET), keepBelow);
            }
        }
        // Pairs with areThisOwners: a predecessor's runs are gone.
        Memory.putLongRelease(table.address(row, RUNS_GENERATION_OFFSET), RowLayout.generation(word));
        if (start() > position) {
            Memory.putLongRelease(table.address(row, START_OFFSET), position);
        }
    }

    /** For the owner: whether the current run can end at this sequence, with no loss to a gating follower. */
    boolean canEndRunAt(long sequence) {
        if (sequence <= start()) {
            return true;
        }
        int run = nextEntry();
        return first(run) >= end(run) || first(run) == start() || !isNeeded(end(run));
    }

    /** For the owner, once {@link #canEndRunAt} has allowed it. */
    void endRunAt(long sequence) {
        if (sequence > start()) {
            int run = nextEntry();
            Memory.putLongOpaque(address(run, RUN_FIRST_OFFSET), start());
            Memory.putLongRelease(address(run, RUN_END_OFFSET), sequence); // pairs with end
        }
    }

    /** For the owner, before it stores a position that has passed over what lies before this sequence. */
    void raiseStart(long sequence) {
        if (sequence > start()) {
            Memory.putLongRelease(table.address(row, START_OFFSET), sequence); // pairs with start
        }
    }

    /** An entry that is empty, or that a kill left for the current run; or else the oldest. */
    private int nextEntry() {
        int oldest = 0;
        for (int run = 0; run < MAX_RUNS; run++) {
            if (first(run) >= end(run) || first(run) == start()) {
                return run;
            }
            oldest = end(run) < end(oldest) ? run : oldest;
        }
        return oldest;
    }

    /** Whether a gating follower has yet to get to this sequence. Probes their locks only now and then. */
    private boolean isNeeded(long end) {
        // Pairs with the fence in Registration.join: a follower that this misses joins at or after the end.
        Memory.fullFence();
        long link = RowLayout.link(word, row);
        for (int other = 0; other < table.rows(); other++) {
            long theirs = table.word(other);
            if (RowLayout.isGating(theirs)
                    && table.hasLink(other, link)
                    && table.position(other) < end
                    && !hasDied(other, theirs)) {
                return true;
            }
        }
        return false;
    }

    private boolean hasDied(int follower, long theirs) {
        long now = System.nanoTime();
        if (now - lastProbe < PROBE_INTERVAL_NANOS) {
            return false;
        }
        if (table.isDead(follower, theirs)) {
            return true;
        }
        lastProbe = now;
        return false;
    }

    /** A subscriber that keeps no runs, as one in C, leaves its predecessor's in place. */
    private boolean areThisOwners() {
        return table.get(row, RUNS_GENERATION_OFFSET) == RowLayout.generation(word);
    }

    private long end(int run) {
        return Memory.getLongAcquire(address(run, RUN_END_OFFSET));
    }

    private long first(int run) {
        return Memory.getLongAcquire(address(run, RUN_FIRST_OFFSET));
    }

    private long address(int run, int field) {
        return table.address(row, RowLayout.RUNS_OFFSET + run * RowLayout.RUN_LENGTH + field);
    }
}
