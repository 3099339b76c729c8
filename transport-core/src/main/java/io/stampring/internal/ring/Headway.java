package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.stampring.internal.layout.RingGeometry;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off the heels of a publisher that is going flat out. There, the reader and its prefetcher take each
 * cache line away while it is being written, and both sides run at a fraction of their speed.
 *
 * <p>The cure is a pause whenever the reader has caught up. This class makes the pauses, and times the traffic in
 * <em>stints</em> for the {@link PausePolicy}, which says when to make them. One thread.
 */
public final class Headway {
    /** Between distant cores, a quarter of this lets the publisher get too few lines ahead to regain its speed. */
    private static final long PAUSE_NANOS = MICROSECONDS.toNanos(32);

    private static final long STINT_LINES = 2048;
    /** The best of a few stints is the publisher's pace, free of its silences and of the scheduler's. */
    private static final int STINTS_PER_TERM = 5;

    private final PausePolicy policy = new PausePolicy();
    private final LongSupplier clock;
    private final boolean eager;

    private long caughtUpAt;
    private long stintStart;
    private long stintLines;
    private int stints;
    private double bestPace = Double.POSITIVE_INFINITY;

    private boolean pausing;
    private boolean pauseDue;
    private long pauseStart;

    /** An eager reader never pauses. */
    public Headway(long position, boolean eager, LongSupplier nanoClock) {
        this.eager = eager;
        clock = nanoClock;
        caughtUpAt = position;
        stintStart = clock.getAsLong();
    }

    /** There was nothing to read at this position. The last message stands for the others in its length. */
    public void onCaughtUp(long position, int lastLength) {
        long run = Math.min(position - caughtUpAt, Integer.MAX_VALUE);
        caughtUpAt = position;
        stintLines += run * (1 + lastLength / RingGeometry.CACHE_LINE);
        // While messages come one at a time there is nothing to gain, so not even the clock is read.
        if (pausing || (run > 1 && stintLines >= STINT_LINES && !eager)) {
            reconsider(clock.getAsLong());
        }
    }

    /** Spins for whatever is left of a pause. Time that the caller has spent on other things counts. */
    public void keep() {
        if (pauseDue) {
            pauseDue = false;
            while (clock.getAsLong() - pauseStart < PAUSE_NANOS) {
                Thread.onSpinWait();
            }
        }
    }

    private void reconsider(long now) {
        double elapsed = (double) (now - stintStart);
        // A stint that pauses have made slow is cut short.
        if (stintLines >= STINT_LINES || policy.isSlowdown(elapsed / STINT_LINES)) {
            bestPace = Math.min(bestPace, elapsed / (double) stintLines);
            stintStart = now;
            stintLines = 0;
            if (++stints == STINTS_PER_TERM) {
                pausing = policy.afterTerm(bestPace);
                bestPace = Double.POSITIVE_INFINITY;
                stints = 0;
            }
        }
        pauseDue = pausing;
        pauseStart = now;
    }
}
