package io.stampring.ring;

import static io.stampring.internal.layout.RingGeometry.checkRange;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.file.Conflicts;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.ring.RingFile;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How to make a ring. Immutable: each method returns a changed copy. When a ring exists already, what was set here must
 * match it, and what was not set may be anything.
 */
public final class RingConfig {
    private static final int DEFAULT_SLOTS = 65_536;
    private static final int DEFAULT_MAX_MESSAGE = 1 << 20;
    private static final int DEFAULT_SUBSCRIBERS = 64;
    private static final int SPILL_PER_SLOT = 128;
    private static final int SPILLED_LONGEST_MESSAGES = 4;

    private final Settings settings;

    /** Null where nothing was set. */
    private static final class Settings {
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

        Expectation metadata = Expectation.ANY;
    }

    private RingConfig(Settings settings) {
        this.settings = settings;
    }

    /** 65,536 slots of 64 bytes, messages of up to 1 MiB, 64 subscribers, and a file that only its owner can use. */
    public static RingConfig defaults() {
        return new RingConfig(new Settings());
    }

    /** How many messages the ring retains, at most 2^30. Rounded up to a power of two, and to at least 2. */
    public RingConfig slots(int count) {
        checkRange("the slot count", count, 1, RingGeometry.MAX_SLOTS);
        return with(s -> s.slots = Math.max(RingGeometry.MIN_SLOTS, Integer.highestOneBit(count - 1) << 1));
    }

    /** Bytes per slot: a multiple of 64, at most 1 MiB. A payload of up to 16 bytes less lies in the slot itself. */
    public RingConfig slotSize(int bytes) {
        return with(s -> s.slotSize = bytes);
    }

    /** The longest payload, at most 1 GiB. By default 1 MiB, or the spill size if that was set lower. */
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

    /** Returns false if something is at the path already. */
    boolean create(Path path) {
        byte[] contentType =
                Objects.requireNonNullElse(settings.metadata.contentType(), "").getBytes(UTF_8);
        byte[] schema = Objects.requireNonNullElse(settings.metadata.schema(), new byte[0]);
        RingGeometry geometry = geometry(contentType.length + schema.length);
        byte[] start =
                RingHeader.encode(geometry, contentType, schema, FileCreator.newId(), System.currentTimeMillis());
        int mode = Objects.requireNonNullElse(settings.mode, FileCreator.PRIVATE_MODE);
        return FileCreator.create(path, geometry.fileLength(), start, mode);
    }

    void check(RingFile ring) {
        Path path = ring.shared().path();
        RingGeometry actual = ring.geometry();
        Conflicts.check(path, "slot count", settings.slots, actual.slots());
        Conflicts.check(path, "slot size", settings.slotSize, actual.slotSize());
        Conflicts.check(path, "longest message", settings.maxMessage, actual.maxMessage());
        Conflicts.check(path, "spill size", settings.spillSize, actual.spillSize());
        Conflicts.check(path, "number of subscribers", settings.maxSubscribers, actual.rows());
        settings.metadata.check(ring);
        Conflicts.checkMode(path, settings.mode);
    }

    private RingGeometry geometry(int metadataLength) {
        int slots = Objects.requireNonNullElse(settings.slots, DEFAULT_SLOTS);
        int slotSize = Objects.requireNonNullElse(settings.slotSize, RingGeometry.CACHE_LINE);
        int inline = slotSize - SlotLayout.PAYLOAD_OFFSET;
        long spillAsked = Objects.requireNonNullElse(settings.spillSize, Long.MAX_VALUE);
        int maxMessage = Objects.requireNonNullElse(
                settings.maxMessage, (int) Math.min(DEFAULT_MAX_MESSAGE, Math.max(inline, spillAsked)));
        long roomy = Math.max((long) SPILL_PER_SLOT * slots, (long) SPILLED_LONGEST_MESSAGES * maxMessage);
        long spillSize = Objects.requireNonNullElse(
                settings.spillSize, maxMessage <= inline ? 0 : RingGeometry.align(roomy, RingGeometry.CACHE_LINE));
        int rows = Objects.requireNonNullElse(settings.maxSubscribers, DEFAULT_SUBSCRIBERS);
        return new RingGeometry(slots, slotSize, maxMessage, spillSize, rows, metadataLength);
    }

    private RingConfig with(Consumer<Settings> change) {
        Settings copy = new Settings();
        copy.slots = settings.slots;
        copy.slotSize = settings.slotSize;
        copy.maxMessage = settings.maxMessage;
        copy.spillSize = settings.spillSize;
        copy.maxSubscribers = settings.maxSubscribers;
        copy.mode = settings.mode;
        copy.metadata = settings.metadata;
        change.accept(copy);
        return new RingConfig(copy);
    }
}
