package io.stampring.internal.file;

import java.util.function.LongSupplier;

/**
 * Checks for a failure that no doorbell announces, such as a death. A {@link DoorbellWatcher} runs it on its own
 * thread, once for all who sleep on that doorbell, and wakes those to whom the result is new. They then check for
 * themselves.
 *
 * @param intervalNanos the least time between two runs
 * @param check gives {@link #NO_FAILURE}, or a number that changes when the failure does; an exception is a failure too
 */
public record Probe(long intervalNanos, LongSupplier check) {
    public static final long NO_FAILURE = 0;

    /** For a sleeper that waits on, whoever dies. */
    public static final Probe NONE = new Probe(0, () -> NO_FAILURE);

    long run() {
        try {
            return check.getAsLong();
        } catch (RuntimeException e) {
            return -1; // the sleepers meet it again, and report it to their callers
        }
    }
}
