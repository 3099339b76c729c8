package io.stampring.journal;

import io.stampring.ring.GapHandler;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Position;
import io.stampring.ring.Start;
import io.stampring.ring.SubscriberOptions;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Where a {@link JournalSubscriber} starts, and whom it tells of what. Immutable: each method returns a changed copy.
 * Unless told otherwise it throws {@link MessagesLostException} at a gap.
 */
public final class JournalSubscriberOptions {
    final Settings settings;

    static final class Settings {
        Start start = Start.oldest();
        SubscriberOptions subscription = SubscriberOptions.lossy();
        Consumer<JournalRun> runListener = run -> {};
        GapHandler gapHandler = Handlers.throwing(
                "neither the ring nor its journal has them, so accept gaps with JournalSubscriberOptions.onGap");
        boolean readOnly;
        boolean eager;

        SubscriberOptions subscription() {
            SubscriberOptions options = readOnly ? SubscriberOptions.readOnly() : subscription;
            return eager ? options.eager() : options;
        }
    }

    private JournalSubscriberOptions(Settings settings) {
        this.settings = settings;
    }

    /** Starts with the oldest message that the journal or the ring holds. */
    public static JournalSubscriberOptions defaults() {
        return new JournalSubscriberOptions(new Settings());
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.oldest())}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions fromOldest() {
        return defaults().start(Start.oldest());
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.latest())}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions fromLatest() {
        return defaults().start(Start.latest());
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.last(count))}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions fromLast(long count) {
        return defaults().start(Start.last(count));
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.sequence(sequence))}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions from(long sequence) {
        return defaults().start(Start.sequence(sequence));
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.at(new Position(ringId, sequence)))}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions from(long ringId, long sequence) {
        return defaults().start(Start.at(new Position(ringId, sequence)));
    }

    /** @deprecated Being static, it drops the options before it. Use {@code defaults().start(Start.time(epochNanos))}. */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester")
    public static JournalSubscriberOptions fromTime(long epochNanos) {
        return defaults().start(Start.time(epochNanos));
    }

    /**
     * Starts here. A {@linkplain Start#last count} is of sequences, across runs. With a time, every gap after the place
     * that the opening finds is reported, even while that time is yet to come.
     *
     * <p>On a ring without timestamps, a time passes over only what is known to be earlier: a message that the writer
     * received before that time, or that is read from the ring before that time. So it may start with earlier messages.
     */
    public JournalSubscriberOptions start(Start start) {
        Objects.requireNonNull(start, "start");
        return with(s -> s.start = start);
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
