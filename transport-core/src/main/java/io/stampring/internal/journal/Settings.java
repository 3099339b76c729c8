package io.stampring.internal.journal;

import io.stampring.internal.os.WallClock;
import io.stampring.ring.SubscriberOptions;
import org.agrona.concurrent.EpochNanoClock;
import org.jspecify.annotations.Nullable;

/** What a {@code JournalConfig} holds. Never changed once that has it. */
public final class Settings {
    /** Of a size or a time: there is no such limit. */
    public static final long NEVER = Long.MAX_VALUE;

    private static final long DEFAULT_SEGMENT_SIZE = 256L << 20;
    /** Retention removes whole segments, so by default each is this small a part of what is retained. */
    private static final int SEGMENTS_RETAINED = 8;

    /** 0 if not set. */
    public long segmentSize;
    /** 0 if not set. */
    public long segmentNanos;

    public long retainSize = NEVER;
    public long retainNanos = NEVER;
    /** 0 for each batch. */
    public long syncNanos = NEVER;

    public SubscriberOptions subscription = SubscriberOptions.durable("journal");
    public @Nullable EpochNanoClock clock;
    public Device device = new Device();

    public Settings copy() {
        Settings copy = new Settings();
        copy.segmentSize = segmentSize;
        copy.segmentNanos = segmentNanos;
        copy.retainSize = retainSize;
        copy.retainNanos = retainNanos;
        copy.syncNanos = syncNanos;
        copy.subscription = subscription;
        copy.clock = clock;
        copy.device = device;
        return copy;
    }

    EpochNanoClock newClock() {
        return clock != null ? clock : new WallClock();
    }

    long rollSize() {
        return segmentSize > 0 ? segmentSize : Math.min(DEFAULT_SEGMENT_SIZE, retainSize / SEGMENTS_RETAINED);
    }

    /** When a segment that is in use at this time ends. */
    long rollTime(long now) {
        if (segmentNanos == 0 && retainNanos == NEVER) {
            return NEVER;
        }
        long period = segmentNanos > 0 ? segmentNanos : retainNanos / SEGMENTS_RETAINED;
        return (Math.floorDiv(now, period) + 1) * period;
    }
}
