package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.stampring.internal.layout.RingGeometry;
import java.util.function.LongSupplier;

/**
 * Keeps a reader off the heels of a publisher that is going flat out. There, the reader and its prefetcher take each
 * cache line away while it is being written, and both sides run at a fraction of their speed.
 *
 * <p>A reader that catches up after a long run, in traffic that has been heavy for a while, leaves the ring alone for a
 * time in proportion to that run. So pauses grow while each gathers a longer run than the last, and otherwise die away.
 * A single message never causes one, and nor does a short burst on a quiet ring. One thread.
 */
public final class Headway {
    /** Sets the traffic below which pauses die away: half a gigabyte of cache lines a second. */
    private static final long PAUSE_NANOS_PER_LINE = 125;
    /** Between distant cores, a quarter of this lets the publisher get too few lines ahead to regain its speed. */
    private static final long LONGEST_PAUSE_NANOS = MICROSECONDS.toNanos(32);

    private static final long LONG_RUN_LINES = 64;
    /** Traffic is heavy if long runs come this close together, or if one has {@link #HEAVY_RUN_LINES}. */
    private static final long HEAVY_NANOS = MICROSECONDS.toNanos(100);

    private static final long HEAVY_RUN_LINES = 1024;

    private final LongSupplier clock;
    private final long longestPause;

    private long caughtUpAt;
    private long lastLongRun;
    private long pause;

    /** An eager reader never pauses. */
    public Headway(long position, boolean eager, LongSupplier nanoClock) {
        clock = nanoClock;
        longestPause = eager ? 0 : LONGEST_PAUSE_NANOS;
        caughtUpAt = position;
        lastLongRun = clock.getAsLong() - HEAVY_NANOS;
    }

    /** There was nothing to read at this position. The last message stands for the others in its length. */
    public void onCaughtUp(long position, int lastLength) {
        long run = position - caughtUpAt;
        caughtUpAt = position;
        long lines = Math.min(run, HEAVY_RUN_LINES) * (1 + lastLength / RingGeometry.CACHE_LINE);
        if (run > 1 && lines >= LONG_RUN_LINES) {
            long now = clock.getAsLong();
            boolean heavy = lines >= HEAVY_RUN_LINES || now - lastLongRun < HEAVY_NANOS;
            pause = heavy ? Math.min(lines * PAUSE_NANOS_PER_LINE, longestPause) : 0;
            lastLongRun = now;
        }
    }

    /** Spins for whatever is left of a pause. Time that the caller has spent on other things counts. */
    public void keep() {
        if (pause > 0) {
            while (clock.getAsLong() - lastLongRun < pause) {
                Thread.onSpinWait();
            }
            pause = 0;
        }
    }
}
