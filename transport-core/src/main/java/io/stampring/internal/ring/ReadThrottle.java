package io.stampring.internal.ring;

import io.stampring.internal.layout.RingGeometry;
import java.util.function.LongPredicate;
import java.util.function.LongSupplier;

/**
 * Keeps a reader some way behind a publisher at full speed. Right behind it, the reader and its prefetcher take each
 * cache line away while it is being written, and both sides run at a fraction of their speed.
 *
 * <p>The cure is a <em>pause</em> whenever the reader has caught up, in which the publisher gets ahead. A pause neither
 * blocks the thread nor hides messages: each poll in it delivers one, and takes about as long as its cache misses. This
 * class makes the pauses, and times <em>samples</em> of the traffic for the {@link ThrottlePolicy}. One thread.
 */
public final class ReadThrottle {
    /** Between distant cores, a much shorter pause lets the publisher get too few lines ahead to regain its speed. */
    private static final long PAUSE_NANOS = 32_000;
    /** The time from one poll to the next in a pause. What the caller spends on other things counts. */
    private static final long SHORTEST_STEP_NANOS = 400;
    /** Longer messages get longer steps, or one a step would be most of what the publisher can write. */
    private static final long STEP_NANOS_PER_LINE = 200;

    private static final long LONGEST_STEP_NANOS = 2000;

    private static final long SAMPLE_LINES = 1024;

    private final ThrottlePolicy policy = new ThrottlePolicy();
    private final LongSupplier clock;
    private final LongPredicate isPublished;
    private final boolean eager;

    private long caughtUpAt;
    private long sampleStart;
    private long sampleLines;

    private boolean paused;
    private long pauseStart;
    private long stepNanos;
    private long lastStep;

    /** An eager reader never pauses. */
    public ReadThrottle(long position, boolean eager, LongPredicate isPublished, LongSupplier nanoClock) {
        this.eager = eager;
        this.isPublished = isPublished;
        clock = nanoClock;
        caughtUpAt = position;
        sampleStart = clock.getAsLong();
    }

    /** How many of the messages that a poll asks for it may deliver now. */
    public int allow(int limit) {
        return paused && step() ? 1 : limit;
    }

    /** Whether {@link #allow} would wait, so that a thread with other rings does better to poll those. */
    public boolean isBetweenSteps() {
        return paused && clock.getAsLong() - lastStep < stepNanos;
    }

    /** There was nothing to read at this position. The last message stands for the others in its length. */
    public void onCaughtUp(long position, int lastLength) {
        long run = Math.min(position - caughtUpAt, Integer.MAX_VALUE);
        caughtUpAt = position;
        int lines = 1 + lastLength / RingGeometry.CACHE_LINE;
        sampleLines += run * lines;
        // While messages come one at a time there is nothing to gain, so not even the clock is read.
        if (policy.isThrottling() ? !paused : run > 1 && sampleLines >= SAMPLE_LINES && !eager) {
            long now = sample();
            stepNanos = Math.min(SHORTEST_STEP_NANOS + STEP_NANOS_PER_LINE * (lines - 1), LONGEST_STEP_NANOS);
            paused = policy.isThrottling() && comesWithinAStep(position, now);
            pauseStart = now;
            lastStep = now;
        }
    }

    private boolean step() {
        long now = clock.getAsLong();
        while (now - lastStep < stepNanos) {
            now = clock.getAsLong();
        }
        lastStep = now;
        paused = now - pauseStart < PAUSE_NANOS;
        return paused;
    }

    /** Ends the sample if it is full, or if pauses have made it slow. Returns the time. */
    private long sample() {
        long now = clock.getAsLong();
        double elapsed = (double) (now - sampleStart);
        if (sampleLines >= SAMPLE_LINES || policy.isTooSlow(elapsed / SAMPLE_LINES)) {
            policy.onSample(elapsed / (double) Math.max(1, sampleLines));
            sampleStart = now;
            sampleLines = 0;
        }
        return now;
    }

    /** If it does not, the publisher has stopped for now, or is this very thread. */
    private boolean comesWithinAStep(long sequence, long start) {
        while (clock.getAsLong() - start < stepNanos) {
            Thread.onSpinWait();
        }
        return isPublished.test(sequence);
    }
}
