package io.stampring.internal.os;

import java.time.Instant;
import org.agrona.concurrent.EpochNanoClock;

/**
 * Nanoseconds since 1970, as {@link System#nanoTime} plus an offset. One thread.
 *
 * <p>The JDK gives the wall clock's nanoseconds only in a new {@link Instant}, and Agrona's offset clock takes up to an
 * hour to notice a step. This one holds its offset to {@link System#currentTimeMillis} once a millisecond, and measures
 * it again if they disagree. So it follows any step of over 1.1 ms within a millisecond, and allocates only then.
 */
public final class WallClock implements EpochNanoClock {
    private static final long MILLISECOND = 1_000_000;
    /** Well above the error of a measurement. */
    private static final long TOLERANCE = 100_000;

    private static final int SAMPLES = 32;

    private long offset;
    private long checkedAt;

    public WallClock() {
        measure();
    }

    @Override
    public long nanoTime() {
        long now = System.nanoTime();
        return now - checkedAt < MILLISECOND ? now + offset : check(now);
    }

    private long check(long before) {
        long wall = System.currentTimeMillis() * MILLISECOND;
        checkedAt = System.nanoTime();
        if (checkedAt + offset < wall - TOLERANCE || before + offset > wall + MILLISECOND + TOLERANCE) {
            measure();
        }
        return checkedAt + offset;
    }

    /** Trusts the reading that took the least time. */
    private void measure() {
        long shortest = Long.MAX_VALUE;
        for (int i = 0; i < SAMPLES; i++) {
            long before = System.nanoTime();
            Instant wall = Instant.now();
            checkedAt = System.nanoTime();
            if (checkedAt - before < shortest) {
                shortest = checkedAt - before;
                offset = wall.getEpochSecond() * 1_000_000_000 + wall.getNano() - (before + shortest / 2);
            }
        }
    }
}
