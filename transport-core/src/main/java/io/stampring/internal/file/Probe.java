package io.stampring.internal.file;

import java.util.function.LongSupplier;

/**
 * Looks for what nobody rings a doorbell for, such as a death. A {@link Watcher} runs it on its own thread, once for all
 * who sleep on that doorbell, and wakes those to whom the finding is new. They then look for themselves.
 *
 * @param intervalNanos the least time between two runs
 * @param finding {@link #ALL_WELL}, or a number that changes when the trouble does; an exception is trouble too
 */
public record Probe(long intervalNanos, LongSupplier finding) {
    public static final long ALL_WELL = 0;

    /** For a sleeper that waits on, whoever dies. */
    public static final Probe NONE = new Probe(0, () -> ALL_WELL);

    long run() {
        try {
            return finding.getAsLong();
        } catch (RuntimeException e) {
            return -1; // the sleepers meet it again, and report it to their callers
        }
    }
}
