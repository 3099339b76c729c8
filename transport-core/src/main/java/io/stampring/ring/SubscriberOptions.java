package io.stampring.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RowLayout;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How to subscribe. Immutable: each method returns a changed copy. Unless told otherwise a subscriber starts with the
 * next message published, and throws {@link MessagesLostException} at a gap.
 */
public final class SubscriberOptions {
    final Settings settings;

    static final class Settings {
        int delivery = RowLayout.DELIVERY_LOSSY;
        String name = "";
        boolean readOnly;
        boolean manualAcknowledge;
        boolean eager;
        Start start = Start.latest();
        List<String> upstreams = List.of();

        @Nullable
        RingConfig creation;

        @Nullable
        LongConsumer lapHandler;

        ExpectedMetadata expectedMetadata = ExpectedMetadata.ANY;
        GapHandler gapHandler = (first, count) -> {
            throw new MessagesLostException(
                    first, count, "subscribe losslessly, or accept gaps with SubscriberOptions.onGap");
        };
    }

    private SubscriberOptions(Settings settings) {
        this.settings = settings;
    }

    /** {@link Delivery#LOSSY}. Without write permission on the file this is the same as {@link #readOnly}. */
    public static SubscriberOptions lossy() {
        return new SubscriberOptions(new Settings());
    }

    /** Lossy, and writes nothing to the file: it takes no row, is not listed, and waits by polling. */
    public static SubscriberOptions readOnly() {
        return lossy().with(s -> s.readOnly = true);
    }

    /** {@link Delivery#LOSSLESS}. Messages from before it joined are read as a lossy subscriber would. */
    public static SubscriberOptions lossless() {
        return lossy().with(s -> s.delivery = RowLayout.DELIVERY_LOSSLESS);
    }

    /** {@link Delivery#DURABLE}. A name that the ring knows resumes at its position, whatever start is chosen here. */
    public static SubscriberOptions durable(String name) {
        return lossy().with(s -> s.delivery = RowLayout.DELIVERY_DURABLE).name(name);
    }

    /** Starts here. The methods below are short for this one. */
    public SubscriberOptions from(Start start) {
        Objects.requireNonNull(start, "start");
        return with(s -> s.start = start);
    }

    /** Starts with the next message published. */
    public SubscriberOptions fromLatest() {
        return from(Start.latest());
    }

    /** Starts with the oldest message retained. */
    public SubscriberOptions fromOldest() {
        return from(Start.oldest());
    }

    /** Starts {@code count} messages back, or with the oldest if fewer are retained. */
    public SubscriberOptions fromLast(long count) {
        return from(Start.last(count));
    }

    /** Starts at this sequence. What is already gone is reported as a gap; what is yet to come is waited for. */
    public SubscriberOptions from(long sequence) {
        return from(Start.sequence(sequence));
    }

    /**
     * Starts with the first retained message whose time is at or after this one, in nanoseconds since 1970, or with the
     * next message published if there is none. Times can step back: no message at or after this time is passed over,
     * and earlier ones that follow the start are delivered. Opening looks at each retained slot up to the start, and
     * refuses a ring without {@linkplain RingConfig#timestamps timestamps}.
     */
    public SubscriberOptions fromTime(long nanos) {
        return from(Start.time(nanos));
    }

    /** The name to be listed under: 1 to 63 bytes of UTF-8. Only durable names have to be unique. */
    public SubscriberOptions name(String name) {
        checkName(name);
        return with(s -> s.name = name);
    }

    /** Reports gaps here instead of throwing. Even a lossless subscriber meets those that the publisher declares. */
    public SubscriberOptions onGap(GapHandler handler) {
        Objects.requireNonNull(handler, "handler");
        return with(s -> s.gapHandler = handler);
    }

    /**
     * For a subscriber that can get elsewhere what it is lapped on. At a lap it stays where it is and counts no loss: the
     * poll calls this with the sequence that the ring goes on from, and returns. Move on with {@link Subscriber#skipTo}.
     */
    public SubscriberOptions onLap(LongConsumer handler) {
        Objects.requireNonNull(handler, "handler");
        return with(s -> s.lapHandler = handler);
    }

    /**
     * For a subscriber that buffers its work: a message counts as finished only once {@link Subscriber#acknowledge}
     * covers it, not when its handler returns. Acknowledge before you wait, or a full ring stays full.
     */
    public SubscriberOptions manualAcknowledge() {
        return with(s -> s.manualAcknowledge = true);
    }

    /**
     * Always delivers all that is waiting. By default, a subscriber that catches up with a publisher of millions of
     * messages a second delivers one message a poll for the next 32 microseconds, as long as that makes them come
     * faster. An eager one contends with such a publisher for each cache line, which can cut their rate to a third.
     */
    public SubscriberOptions eager() {
        return with(s -> s.eager = true);
    }

    /**
     * Follows up to 16 lossless or durable subscribers of the same ring, which must have joined already: a message is
     * delivered only once they have all finished it. What one of them passed over is reported as a gap.
     *
     * <p>While a durable one is away, the follower waits. If a lossless one ends, or a durable one is forgotten, the
     * follower gets all that it had finished, and then {@code poll} and {@code await} throw with {@link
     * io.stampring.StampringException.Reason#PEER_ENDED}. A cycle is refused.
     */
    public SubscriberOptions after(String... names) {
        List<String> distinct = Stream.of(names).distinct().toList();
        RingGeometry.checkRange("the number of subscribers to follow", distinct.size(), 0, RowLayout.MAX_UPSTREAMS);
        distinct.forEach(SubscriberOptions::checkName);
        return with(s -> s.upstreams = distinct);
    }

    /**
     * Subscribes before there is a publisher, by creating the ring if it is missing. A ring that exists must match the
     * config, as for {@link Publisher#open(java.nio.file.Path, RingConfig)}. To leave the geometry to the publisher,
     * wait with {@link Ring#await} instead.
     */
    public SubscriberOptions createIfMissing(RingConfig config) {
        Objects.requireNonNull(config, "config");
        return with(s -> s.creation = config);
    }

    /** Refuses a ring that has any other content type. */
    public SubscriberOptions expectContentType(String contentType) {
        return with(s -> s.expectedMetadata = s.expectedMetadata.withContentType(contentType));
    }

    /** Refuses a ring whose schema is not exactly these bytes. */
    public SubscriberOptions expectSchema(byte[] schema) {
        return with(s -> s.expectedMetadata = s.expectedMetadata.withSchema(schema));
    }

    static void checkName(String name) {
        RingGeometry.checkRange(
                "a subscriber name's length in bytes", name.getBytes(UTF_8).length, 1, RowLayout.MAX_NAME);
        if (!UTF_8.newEncoder().canEncode(name)) {
            throw new IllegalArgumentException(
                    "a subscriber name must be valid Unicode; this one has a lone surrogate");
        }
    }

    SubscriberOptions with(Consumer<Settings> change) {
        Settings copy = new Settings();
        copy.delivery = settings.delivery;
        copy.name = settings.name;
        copy.readOnly = settings.readOnly;
        copy.manualAcknowledge = settings.manualAcknowledge;
        copy.eager = settings.eager;
        copy.start = settings.start;
        copy.upstreams = settings.upstreams;
        copy.creation = settings.creation;
        copy.expectedMetadata = settings.expectedMetadata;
        copy.gapHandler = settings.gapHandler;
        copy.lapHandler = settings.lapHandler;
        change.accept(copy);
        return new SubscriberOptions(copy);
    }
}
