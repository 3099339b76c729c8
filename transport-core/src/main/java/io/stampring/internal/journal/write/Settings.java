package io.stampring.internal.journal.write;

import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.os.WallClock;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Executor;
import java.util.function.LongSupplier;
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

    /** The durable name of the subscription. */
    public String name = "journal";

    public SubscriberOptions subscription = SubscriberOptions.durable(name);
    public @Nullable EpochNanoClock clock;
    /** Measures how long things take. If null, {@code System.nanoTime} does, or the clock if one is given. */
    public @Nullable LongSupplier monotonic;

    public Device device = new Device();
    /** Runs the removal of segments. */
    public Executor remover = Settings::runInNewThread;

    public boolean fromFirstMessage;

    public Settings copy() {
        Settings copy = new Settings();
        copy.segmentSize = segmentSize;
        copy.segmentNanos = segmentNanos;
        copy.retainSize = retainSize;
        copy.retainNanos = retainNanos;
        copy.syncNanos = syncNanos;
        copy.name = name;
        copy.subscription = subscription;
        copy.clock = clock;
        copy.device = device;
        copy.monotonic = monotonic;
        copy.remover = remover;
        copy.fromFirstMessage = fromFirstMessage;
        return copy;
    }

    /** As a user would write it, such as {@code 0s} or {@code 1h30m}. */
    public static String describe(Duration duration) {
        return duration.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
    }

    /** Retention removes only whole, finished segments, so it cannot keep a limit that one segment exceeds. */
    void checkSegmentsFitRetention() {
        if (segmentSize > retainSize) {
            throw segmentTooLarge(segmentSize + " bytes", retainSize + " bytes");
        } else if (segmentNanos > retainNanos) {
            throw segmentTooLarge(describe(Duration.ofNanos(segmentNanos)), describe(Duration.ofNanos(retainNanos)));
        }
    }

    private static IllegalArgumentException segmentTooLarge(String segment, String retained) {
        return new IllegalArgumentException("a segment of " + segment + " is more than the " + retained
                + " to retain, and only whole segments are removed; choose smaller segments, or retain more");
    }

    EpochNanoClock newClock() {
        return clock != null ? clock : new WallClock();
    }

    /** If the writer syncs at all, as with {@link #syncDirectory}. */
    void sync(DiskFile file) {
        if (syncNanos != NEVER) {
            device.sync(file);
        }
    }

    void syncDirectory(Path directory) {
        if (syncNanos != NEVER) {
            device.syncDirectory(directory);
        }
    }

    private static void runInNewThread(Runnable task) {
        Thread thread = new Thread(task, "stampring-retention");
        thread.setDaemon(true);
        thread.start();
    }

    long rollSize() {
        return segmentSize > 0 ? segmentSize : Math.min(DEFAULT_SEGMENT_SIZE, retainSize / SEGMENTS_RETAINED);
    }

    /** When a segment that is in use at this time ends. */
    long rollTime(long now) {
        if (segmentNanos == 0 && retainNanos == NEVER) {
            return NEVER;
        }
        return (Math.floorDiv(now, rollPeriod()) + 1) * rollPeriod();
    }

    /** Whether the clock has left the period that ends at a {@link #rollTime}, in either direction. */
    boolean isOutsidePeriod(long rollTime, long now) {
        return rollTime != NEVER && (now >= rollTime || now < rollTime - rollPeriod());
    }

    private long rollPeriod() {
        return segmentNanos > 0 ? segmentNanos : retainNanos / SEGMENTS_RETAINED;
    }
}
