package io.stampring.ring;

import static io.stampring.internal.layout.RingGeometry.checkRange;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.internal.file.ConfigChecks;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.Sizing;
import io.stampring.internal.ring.SubscriberTable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How to make a ring. Immutable: each method returns a changed copy. When a ring exists already, what was set here must
 * match it, and what was not set may be anything. Its file may be smaller than {@link #size}, and {@link
 * #typicalMessage} is not compared.
 */
public final class RingConfig {
    private static final String ROLL = "change the ring with `stampring roll`";

    private final Settings settings;

    /** Null where nothing was set. */
    private static final class Settings {
        @Nullable
        Long size;

        /** 0 if not set. */
        int typicalMessage;

        @Nullable
        Integer slots;

        @Nullable
        Integer slotSize;

        @Nullable
        Integer maxMessage;

        @Nullable
        Long spillSize;

        @Nullable
        Integer maxSubscribers;

        @Nullable
        Integer mode;

        boolean timestamps;
        List<String> durables = List.of();
        ExpectedMetadata metadata = ExpectedMetadata.ANY;
    }

    private RingConfig(Settings settings) {
        this.settings = settings;
    }

    /** 65,536 slots of 64 bytes, messages of up to 1 MiB, 64 subscribers, and a file that only its owner can use. */
    public static RingConfig defaults() {
        return new RingConfig(new Settings());
    }

    /**
     * The most memory that the ring may take: its whole file is no larger. The slot count, slot size, spill size and
     * longest message are chosen to fit, except those that are set. If they cannot fit, creating the ring throws {@link
     * IllegalArgumentException}. A ring that exists already is refused only if its file is larger.
     */
    public RingConfig size(long bytes) {
        checkRange("the size", bytes, 1, Long.MAX_VALUE);
        return with(s -> s.size = bytes);
    }

    /**
     * The payload length that most messages stay within, at most 1 GiB. Whatever is not set is chosen to make such
     * messages fast; longer ones still pass. The choice may differ between releases, and has no bearing on a ring that
     * exists already.
     */
    public RingConfig typicalMessage(int bytes) {
        checkRange("the typical message", bytes, 1, RingGeometry.MAX_MESSAGE);
        return with(s -> s.typicalMessage = bytes);
    }

    /** How many messages the ring retains, at most 2^30. Rounded up to a power of two, and to at least 2. */
    public RingConfig slots(int count) {
        checkRange("the slot count", count, 1, RingGeometry.MAX_SLOTS);
        return with(s -> s.slots = Sizing.roundSlots(count));
    }

    /**
     * Bytes per slot: a multiple of 64, at most 1 MiB. A payload of up to 16 bytes less lies in the slot itself; with
     * {@link #timestamps}, 24 less.
     */
    public RingConfig slotSize(int bytes) {
        return with(s -> s.slotSize = bytes);
    }

    /** The longest payload, at most 1 GiB. By default 1 MiB, or the spill size if that is lower. */
    public RingConfig maxMessage(int bytes) {
        return with(s -> s.maxMessage = bytes);
    }

    /**
     * Bytes for the payloads that do not fit a slot: a multiple of 64, and enough for the longest message. By default
     * 128 per slot or four of the longest messages, whichever is more, and none if every message fits a slot.
     */
    public RingConfig spillSize(long bytes) {
        return with(s -> s.spillSize = bytes);
    }

    /** How many subscribers can be registered at once, at most 4,096. */
    public RingConfig maxSubscribers(int count) {
        return with(s -> s.maxSubscribers = count);
    }

    /**
     * Gives each message a time, which handlers get from {@link MessageHandler#timeOf}. It takes 8 bytes of each slot.
     * Release 0.1.0 refuses such a ring.
     */
    public RingConfig timestamps() {
        return with(s -> s.timestamps = true);
    }

    /** The file's permissions, such as octal {@code 0640}, whatever the umask. The owner must read and write. */
    public RingConfig mode(int mode) {
        FileCreator.checkMode(mode);
        return with(s -> s.mode = mode);
    }

    /** Says what the messages are, in up to 255 bytes of UTF-8, such as {@code application/x-quotes;v=2}. */
    public RingConfig contentType(String contentType) {
        return with(s -> s.metadata = s.metadata.withContentType(contentType));
    }

    /** Stores a description of the messages, of up to 4 MiB, in the ring. */
    public RingConfig schema(byte[] schema) {
        return with(s -> s.metadata = s.metadata.withSchema(schema));
    }

    /**
     * Adds durable names that hold the ring from its first message, before their subscribers have ever run. A ring that
     * exists already must have them.
     */
    public RingConfig durable(String... names) {
        Stream.of(names).forEach(SubscriberOptions::checkName);
        return with(s -> s.durables =
                Stream.concat(s.durables.stream(), Stream.of(names)).distinct().toList());
    }

    /** Returns false if something is at the path already. */
    boolean create(Path path) {
        FileCreator.Contents contents = contents(List.of(), RingHeader.Lineage.NONE, block -> {});
        return FileCreator.create(path, contents.length(), contents.start(), contents.mode());
    }

    /** The old spill size carries over only if it still suits the rest. */
    FileCreator.Contents successorOf(RingFile old, List<RingHeader.Durable> durables, RingHeader.Lineage lineage) {
        RingGeometry before = old.geometry();
        boolean isResized = settings.size != null || settings.typicalMessage > 0;
        RingConfig merged = with(s -> {
            s.slots = (s.slots != null || s.size != null) ? s.slots : Integer.valueOf(before.slots());
            s.slotSize = (s.slotSize != null || s.typicalMessage > 0) ? s.slotSize : Integer.valueOf(before.slotSize());
            s.maxMessage = Objects.requireNonNullElse(s.maxMessage, Math.max(before.maxMessage(), s.typicalMessage));
            s.maxSubscribers = Objects.requireNonNullElse(s.maxSubscribers, before.rows());
            s.mode = s.mode != null ? s.mode : FileCreator.modeOf(old.shared().path());
            s.timestamps |= before.timestamps();
            s.metadata = s.metadata.orElseOf(old.header());
        });
        if (settings.spillSize == null && !isResized && before.spillSize() > 0) {
            int longest = Objects.requireNonNull(merged.settings.maxMessage);
            merged = before.spillSize() >= longest ? merged.spillSize(before.spillSize()) : merged;
        }
        return merged.contents(durables, lineage, block -> FeedPosition.carryOver(old, block));
    }

    void check(RingFile ring) {
        Path path = ring.shared().path();
        RingGeometry actual = ring.geometry();
        if (settings.size != null && actual.fileLength() > settings.size) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    "the size of " + path + " is " + actual.fileLength() + ", which is over " + settings.size
                            + "; raise that setting or leave it out, or " + ROLL);
        }
        ConfigChecks.requireSame(path, "slot count", settings.slots, actual.slots(), ROLL);
        ConfigChecks.requireSame(path, "slot size", settings.slotSize, actual.slotSize(), ROLL);
        ConfigChecks.requireSame(path, "longest message", settings.maxMessage, actual.maxMessage(), ROLL);
        ConfigChecks.requireSame(path, "spill size", settings.spillSize, actual.spillSize(), ROLL);
        ConfigChecks.requireSame(path, "number of subscribers", settings.maxSubscribers, actual.rows(), ROLL);
        if (settings.timestamps && !actual.timestamps()) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    path + " has no timestamps; leave that setting out, or " + ROLL);
        }
        if (!settings.durables.isEmpty()) {
            checkDurables(ring);
        }
        settings.metadata.check(ring);
        ConfigChecks.requireMode(path, settings.mode);
    }

    private void checkDurables(RingFile ring) {
        List<String> missing = new ArrayList<>(settings.durables);
        new SubscriberTable(ring)
                .snapshot().rows().stream()
                        .filter(row -> RowLayout.isDurable(row.word()))
                        .forEach(row -> missing.remove(row.name()));
        if (!missing.isEmpty()) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    ring.shared().path() + " has no durable subscriber named '" + missing.get(0)
                            + "'; leave that setting out, start that subscriber, or roll the ring with it");
        }
    }

    private FileCreator.Contents contents(
            List<RingHeader.Durable> carried, RingHeader.Lineage lineage, Consumer<ByteBuffer> fillBlock) {
        List<RingHeader.Durable> durables = new ArrayList<>(carried);
        settings.durables.stream()
                .filter(name -> carried.stream().noneMatch(each -> each.name().equals(name)))
                .forEach(name -> durables.add(new RingHeader.Durable(name, List.of())));
        byte[] contentType =
                Objects.requireNonNullElse(settings.metadata.contentType(), "").getBytes(UTF_8);
        byte[] schema = Objects.requireNonNullElse(settings.metadata.schema(), new byte[0]);
        RingGeometry geometry = geometry(contentType.length + schema.length);
        if (durables.size() > geometry.rows()) {
            throw new IllegalArgumentException(durables.size() + " durable names do not fit the " + geometry.rows()
                    + " rows for subscribers; allow more subscribers");
        }
        byte[] start = RingHeader.encode(
                geometry, contentType, schema, FileCreator.newId(), System.currentTimeMillis(), lineage, durables);
        fillBlock.accept(ByteBuffer.wrap(start)
                .slice((int) geometry.publisherBlockOffset(), PublisherBlock.LENGTH)
                .order(ByteOrder.LITTLE_ENDIAN));
        return new FileCreator.Contents(
                geometry.fileLength(), start, Objects.requireNonNullElse(settings.mode, FileCreator.PRIVATE_MODE));
    }

    private RingGeometry geometry(int metadataLength) {
        return new Sizing(
                        settings.size,
                        settings.typicalMessage,
                        settings.slots,
                        settings.slotSize,
                        settings.maxMessage,
                        settings.spillSize,
                        settings.maxSubscribers,
                        metadataLength,
                        settings.timestamps)
                .geometry();
    }

    private RingConfig with(Consumer<Settings> change) {
        Settings copy = new Settings();
        copy.size = settings.size;
        copy.typicalMessage = settings.typicalMessage;
        copy.slots = settings.slots;
        copy.slotSize = settings.slotSize;
        copy.maxMessage = settings.maxMessage;
        copy.spillSize = settings.spillSize;
        copy.maxSubscribers = settings.maxSubscribers;
        copy.mode = settings.mode;
        copy.timestamps = settings.timestamps;
        copy.durables = settings.durables;
        copy.metadata = settings.metadata;
        change.accept(copy);
        return new RingConfig(copy);
    }
}
