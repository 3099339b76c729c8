package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import io.stampring.internal.layout.RingGeometry;

/**
 * Keeps a reader off the heels of a publisher that is going flat out. There, the reader and its prefetcher take each
 * cache line away while it is being written, and both sides run at a fraction of their speed.
 *
 * <p>A reader that catches up after a long run, in traffic that has been heavy for a while, leaves the ring alone for a
 * few microseconds. A single message never causes that, and nor does a short burst on a quiet ring. One thread.
 */
public final class Headway {
    private static final long PAUSE_NANOS = MICROSECONDS.toNanos(8);
    /** With the pause, this sets the traffic below which pauses cease: half a gigabyte of cache lines a second. */
    private static final long LONG_RUN_LINES = 64;
    /** Traffic is heavy if long runs come this close together, or if one has this many lines. */
    private static final long HEAVY_NANOS = MICROSECONDS.toNanos(100);

    private static final long HEAVY_RUN_LINES = 1024;

    private long caughtUpAt;
    private long lastLongRun = System.nanoTime() - HEAVY_NANOS;
    private boolean pausing;

    public Headway(long position) {
        caughtUpAt = position;
    }

    /** There was nothing to read at this position. The last message stands for the others in its length. */
    public void onCaughtUp(long position, int lastLength) {
        long run = position - caughtUpAt;
        caughtUpAt = position;
        long lines = run * (1 + lastLength / RingGeometry.CACHE_LINE);
        if (run > 1 && lines >= LONG_RUN_LINES) {
            long now = System.nanoTime();
            pausing = lines >= HEAVY_RUN_LINES || now - lastLongRun < HEAVY_NANOS;
            lastLongRun = now;
        }
    }

    /** Spins for whatever is left of a pause. Time that the caller has spent on other things counts. */
    public void keep() {
        if (pausing) {
            pausing = false;
            while (System.nanoTime() - lastLongRun < PAUSE_NANOS) {
                Thread.onSpinWait();
            }
        }
    }
}
