package io.stampring.journal;

import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.internal.journal.write.Settings;
import io.stampring.ring.SubscriberOptions;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Consumer;
import org.agrona.concurrent.EpochNanoClock;

/** How to write a journal. Immutable: each method returns a changed copy. Each start of a writer may use another. */
public final class JournalConfig {
    private static final long SMALLEST_SEGMENT = 4096;
    private static final Duration SHORTEST = Duration.ofMillis(1);
    private static final Duration LONGEST = Duration.ofDays(36_500);

    final Settings settings;

    private JournalConfig(Settings settings) {
        this.settings = settings;
    }

    /**
     * Segments of 256 MiB, all of them kept, and the durable name {@code journal}. Nothing is synced, so a kill loses
     * nothing, but a power cut may.
     */
    public static JournalConfig defaults() {
        return new JournalConfig(new Settings());
    }

    /**
     * Starts a new segment once one has this many bytes, at least 4,096. Its last message may take it over. By default
     * 256 MiB, or an eighth of {@link #retainSize} if that is less. A writer refuses more than {@code retainSize}.
     */
    public JournalConfig segmentSize(long bytes) {
        checkRange("the segment size", bytes, SMALLEST_SEGMENT, Long.MAX_VALUE);
        return with(s -> s.segmentSize = bytes);
    }

    /**
     * Also starts a new segment at each multiple of this since 1970, so an hour means on the hour. An empty segment stays
     * in use. By default never, or at an eighth of {@link #retainAge}. A writer refuses more than {@code
     * retainAge}.
     */
    public JournalConfig segmentDuration(Duration duration) {
        long nanos = nanos("the segment duration", duration);
        return with(s -> s.segmentNanos = nanos);
    }

    /** Removes the oldest segments while the journal is larger than this. The one being written always stays. */
    public JournalConfig retainSize(long bytes) {
        checkRange("the size to retain", bytes, SMALLEST_SEGMENT, Long.MAX_VALUE);
        return with(s -> s.retainSize = bytes);
    }

    /** Removes a segment this long after it was finished, by the writer's clock and not by its messages' times. */
    public JournalConfig retainAge(Duration age) {
        long nanos = nanos("the age to retain", age);
        return with(s -> s.retainNanos = nanos);
    }

    /** Syncs each message in the first poll that comes this long after it was written, or sooner. */
    public JournalConfig syncEvery(Duration interval) {
        long nanos = nanos("the sync interval", interval);
        return with(s -> s.syncNanos = nanos);
    }

    /** Syncs each batch before acknowledging it, so that a power cut loses nothing that was acknowledged. */
    public JournalConfig syncEachBatch() {
        return with(s -> s.syncNanos = 0);
    }

    /** The writer's {@linkplain SubscriberOptions#durable durable name}. Each journal of a ring needs its own. */
    public JournalConfig name(String name) {
        SubscriberOptions subscription = SubscriberOptions.durable(name);
        return with(s -> {
            s.subscription = subscription;
            s.name = name;
        });
    }

    /**
     * Starts a new journal at sequence 0 and not at the ring's oldest message, so that what the ring has overwritten is a
     * gap. It is for a writer that was there before its ring. A journal's later runs always start at 0.
     */
    public JournalConfig fromFirstMessage() {
        return with(s -> s.fromFirstMessage = true);
    }

    /**
     * The clock for rolling, retention and syncing, and for the times of messages that have none of their own. Unlike with
     * the wall clock, a step forward counts as time that has passed.
     */
    public JournalConfig clock(EpochNanoClock clock) {
        Objects.requireNonNull(clock, "clock");
        return with(s -> s.clock = clock);
    }

    private static long nanos(String what, Duration duration) {
        if (duration.compareTo(SHORTEST) < 0 || duration.compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException(
                    what + " must be from 1 ms to 100 years, not " + Settings.describe(duration));
        }
        return duration.toNanos();
    }

    private JournalConfig with(Consumer<Settings> change) {
        Settings copy = settings.copy();
        change.accept(copy);
        return new JournalConfig(copy);
    }
}
