package io.stampring.internal.journal.write;

import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The nanoseconds since a writer opened, whatever the wall clock does. A clock of the user's own may run at any speed, so
 * there every step forward counts, and only the steps back are left out. One thread.
 */
final class SteadyTime {
    private final @Nullable LongSupplier monotonic;
    private long lastReading;
    private long elapsed;

    SteadyTime(Settings settings, long now) {
        monotonic = settings.monotonic == null && settings.clock == null ? System::nanoTime : settings.monotonic;
        lastReading = monotonic == null ? now : monotonic.getAsLong();
    }

    /** @param now by the writer's clock */
    long at(long now) {
        long reading = monotonic == null ? now : monotonic.getAsLong();
        elapsed += Math.max(0, reading - lastReading);
        lastReading = reading;
        return elapsed;
    }
}
