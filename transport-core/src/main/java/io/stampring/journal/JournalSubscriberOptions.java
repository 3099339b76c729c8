package io.stampring.journal;

import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.internal.journal.read.UnhandledGaps;
import io.stampring.internal.layout.Stamps;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.SubscriberOptions;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Where a {@link JournalSubscriber} starts, and whom it tells of what. Immutable: each method returns a changed copy.
 * Unless told otherwise it throws {@link MessagesLostException} at a gap.
 */
public final class JournalSubscriberOptions {
    final Settings settings;

    static final class Settings {
        Function<StartResolver, StartResolver.Start> start = StartResolver::oldest;
        SubscriberOptions subscription = SubscriberOptions.lossy();
        Consumer<JournalRun> runListener = run -> {};
        GapHandler gapHandler = UnhandledGaps.throwing(
                "neither the ring nor its journal has them, so accept gaps with JournalSubscriberOptions.onGap");
        boolean readOnly;
        boolean eager;
    }

    private JournalSubscriberOptions(Settings settings) {
        this.settings = settings;
    }

    /** Starts with the oldest message that the journal or the ring holds. */
    public static JournalSubscriberOptions fromOldest() {
        return starting(StartResolver::oldest);
    }

    /** Starts with the next message published. */
    public static JournalSubscriberOptions fromLatest() {
        return fromLast(0);
    }

    /** Starts {@code count} sequences back, across runs, or with the oldest if fewer are held. */
    public static JournalSubscriberOptions fromLast(long count) {
        checkRange("the count", count, 0, Long.MAX_VALUE);
        return starting(resolver -> resolver.last(count));
    }

    /** Starts at this sequence of the latest run. What is gone is reported as a gap; what is to come is waited for. */
    public static JournalSubscriberOptions from(long sequence) {
        checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        return starting(resolver -> resolver.sequence(sequence));
    }

    /** The same in the run of one ring, which the journal or the ring must hold. Later runs follow it. */
    public static JournalSubscriberOptions from(long ringId, long sequence) {
        checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        return starting(resolver -> resolver.sequence(ringId, sequence));
    }

    /**
     * Starts with the first message whose time is at or after this one, as {@link JournalReader#seekToTime} does. Every
     * gap after the place that the opening finds is reported, even while that time is yet to come.
     *
     * <p>On a ring without timestamps, it passes over only what is known to be earlier: a message that the writer
     * received before that time, or that is read from the ring before that time. So it may start with earlier messages.
     */
    public static JournalSubscriberOptions fromTime(long epochNanos) {
        return starting(resolver -> resolver.time(epochNanos));
    }

    /** Reports gaps here instead of throwing. */
    public JournalSubscriberOptions onGap(GapHandler handler) {
        Objects.requireNonNull(handler, "handler");
        return with(s -> s.gapHandler = handler);
    }

    /**
     * Has {@code poll} call this before it delivers anything of a run, also of the first. If it throws, the next poll
     * calls it again.
     */
    public JournalSubscriberOptions onRun(Consumer<JournalRun> listener) {
        Objects.requireNonNull(listener, "listener");
        return with(s -> s.runListener = listener);
    }

    /** The name to be listed under in the ring: 1 to 63 bytes of UTF-8. */
    public JournalSubscriberOptions name(String name) {
        SubscriberOptions named = SubscriberOptions.lossy().name(name);
        return with(s -> s.subscription = named);
    }

    /**
     * Writes nothing to the ring: it takes no row, is not listed, and waits by polling. So does any subscriber that lacks
     * write permission, or finds every row taken.
     */
    public JournalSubscriberOptions readOnly() {
        return with(s -> s.readOnly = true);
    }

    /** See {@link SubscriberOptions#eager}. */
    public JournalSubscriberOptions eager() {
        return with(s -> s.eager = true);
    }

    private static JournalSubscriberOptions starting(Function<StartResolver, StartResolver.Start> start) {
        Settings settings = new Settings();
        settings.start = start;
        return new JournalSubscriberOptions(settings);
    }

    private JournalSubscriberOptions with(Consumer<Settings> change) {
        Settings copy = new Settings();
        copy.start = settings.start;
        copy.subscription = settings.subscription;
        copy.runListener = settings.runListener;
        copy.gapHandler = settings.gapHandler;
        copy.readOnly = settings.readOnly;
        copy.eager = settings.eager;
        change.accept(copy);
        return new JournalSubscriberOptions(copy);
    }
}
