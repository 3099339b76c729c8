package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.stampring.internal.layout.RingGeometry;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off the heels of a publisher that is going flat out. There, the reader and its prefetcher take each
 * cache line away while it is being written, and both sides run at a fraction of their speed.
 *
 * <p>The cure is a pause whenever the reader has caught up. But to a publisher that sets its own pace a pause only adds
 * latency, and the way to tell the two apart is to try. So traffic is timed in <em>stints</em> of some thousand lines.
 * While it is heavy, one stint now and then is run the other way, and pauses stay only if they make messages come faster.
 * Light traffic, and messages that come one at a time, never cause a pause. One thread.
 */
public final class Headway {
    /** Between distant cores, a quarter of this lets the publisher get too few lines ahead to regain its speed. */
    private static final long PAUSE_NANOS = MICROSECONDS.toNanos(32);
    /** Traffic is heavy from 2 million lines a second. */
    private static final long HEAVY_NANOS_PER_LINE = 500;

    private static final long STINT_LINES = 4096;
    private static final double WORTHWHILE_GAIN = 1.125;
    /** Each trial that changes nothing doubles the number of stints to the next, up to this. */
    private static final int MOST_STINTS_BETWEEN_TRIALS = 256;

    private final LongSupplier clock;
    private final boolean eager;

    private long caughtUpAt;
    private long stintStart;
    private long stintLines;
    private double lastNanosPerLine;

    /** What the last trial found. */
    private boolean pausesPay;

    private boolean onTrial;
    private int stintsBetweenTrials = 1;
    private int stintsSinceTrial;

    /** Whether this stint has pauses. */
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
        long lines = run * (1 + lastLength / RingGeometry.CACHE_LINE);
        caughtUpAt = position;
        stintLines += lines;
        if (pausing || (run > 1 && stintLines >= STINT_LINES && !eager)) {
            reconsider(run > 1 && lines >= PAUSE_NANOS / HEAVY_NANOS_PER_LINE);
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

    private void reconsider(boolean longRun) {
        long now = clock.getAsLong();
        if (pausing && !longRun) {
            endStint(now, Double.POSITIVE_INFINITY); // the last pause gathered next to nothing
        } else if (stintLines >= STINT_LINES) {
            endStint(now, (double) (now - stintStart) / (double) stintLines);
        }
        pauseDue = pausing;
        pauseStart = now;
    }

    private void endStint(long now, double nanosPerLine) {
        boolean heavy = nanosPerLine <= HEAVY_NANOS_PER_LINE;
        if (onTrial) {
            judge(pausing ? nanosPerLine : lastNanosPerLine, pausing ? lastNanosPerLine : nanosPerLine);
        } else if (pausesPay ? pausing : heavy) {
            onTrial = ++stintsSinceTrial >= stintsBetweenTrials;
        }
        pausing = heavy && pausesPay != onTrial;
        lastNanosPerLine = nanosPerLine;
        stintStart = now;
        stintLines = 0;
    }

    private void judge(double withPauses, double without) {
        boolean pay = withPauses * WORTHWHILE_GAIN < without;
        stintsBetweenTrials = pay == pausesPay ? Math.min(2 * stintsBetweenTrials, MOST_STINTS_BETWEEN_TRIALS) : 1;
        pausesPay = pay;
        onTrial = false;
        stintsSinceTrial = 0;
    }
}
