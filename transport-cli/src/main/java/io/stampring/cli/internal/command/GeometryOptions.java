package io.stampring.cli.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.ring.Sizing;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RingInfo;
import io.stampring.ring.RunInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that can create a ring. */
final class GeometryOptions {
    @Option(
            names = "--size",
            paramLabel = "B",
            converter = Units.Size.class,
            description = "The most memory that the ring may take. Slots and spill area are chosen to fit.")
    @Nullable
    Long size;

    @Option(
            names = "--typical-message",
            paramLabel = "B",
            converter = Units.SmallSize.class,
            description = "The length that most messages stay within. The ring is laid out to make those fast.")
    @Nullable
    Integer typicalMessage;

    @Option(
            names = "--slots",
            paramLabel = "N",
            converter = Units.SmallSize.class,
            description = "Messages retained, rounded up to a power of two (default: 64k).")
    @Nullable
    Integer slots;

    @Option(
            names = "--slot-size",
            paramLabel = "B",
            converter = Units.SmallSize.class,
            description = "Bytes per slot, a multiple of 64; 16 are its header, or 24 with --timestamps (default: 64).")
    @Nullable
    Integer slotSize;

    @Option(
            names = "--max-message",
            paramLabel = "B",
            converter = Units.SmallSize.class,
            description = "The longest message (default: 1MiB).")
    @Nullable
    Integer maxMessage;

    @Option(
            names = "--spill-size",
            paramLabel = "B",
            converter = Units.Size.class,
            description =
                    "Room for messages that do not fit a slot (default: 128 bytes per slot, and at least four of the longest).")
    @Nullable
    Long spillSize;

    @Option(names = "--timestamps", description = "Give each message a time, which takes 8 bytes of its slot.")
    boolean timestamps;

    @Option(names = "--subscribers", paramLabel = "N", description = "Rows in the subscriber table (default: 64).")
    @Nullable
    Integer subscribers;

    @Option(names = "--mode", paramLabel = "OCTAL", description = "The file's permissions (default: 0600).")
    @Nullable
    String mode;

    @Option(
            names = "--schema",
            paramLabel = "FILE.xml",
            description = "An SBE schema, by which `tail` decodes the messages.")
    @Nullable
    Path schema;

    @Option(
            names = "--content-type",
            paramLabel = "TEXT",
            description = "Says what the messages are, for subscribers to check.")
    @Nullable
    String contentType;

    @Option(
            names = "--durable",
            paramLabel = "NAME",
            description = "A durable name that holds the ring from its first message. It can be repeated.")
    List<String> durables = new ArrayList<>();

    RingConfig config() {
        return config(ownSchema());
    }

    private byte @Nullable [] ownSchema() {
        TailOptions.exclude(schema != null && contentType != null, "--schema", "--content-type");
        return schema == null ? null : SbeSchema.load(schema).xml();
    }

    private RingConfig config(byte @Nullable [] xml) {
        RingConfig config = RingConfig.defaults().durable(durables.toArray(String[]::new));
        config = contentType == null ? config : config.contentType(contentType);
        config = xml == null
                ? config
                : config.contentType(SbeSchema.CONTENT_TYPE).schema(xml);
        config = size == null ? config : config.size(size);
        config = typicalMessage == null ? config : config.typicalMessage(typicalMessage);
        config = slots == null ? config : config.slots(slots);
        config = slotSize == null ? config : config.slotSize(slotSize);
        config = maxMessage == null ? config : config.maxMessage(maxMessage);
        config = spillSize == null ? config : config.spillSize(spillSize);
        config = timestamps ? config.timestamps() : config;
        config = subscribers == null ? config : config.maxSubscribers(subscribers);
        return mode == null ? config : config.mode(octal(mode));
    }

    /** For a ring that is to take another's messages. What the options say goes first. */
    RingConfig like(RunInfo source, Path ring) {
        byte[] xml = ownSchema();
        RingConfig config = config(xml);
        boolean timed = timestamps || (source.hasTimestamps() && Files.notExists(ring));
        config = timed ? config.timestamps() : config;
        String type = Objects.requireNonNullElse(contentType, SbeSchema.CONTENT_TYPE);
        if (xml == null && contentType == null) {
            type = source.contentType();
            xml = source.schema();
            config = config.contentType(type).schema(xml);
        }
        if (!takesLongestFromSource(ring)) {
            return config;
        }
        Sizing sizing = new Sizing(
                size,
                Objects.requireNonNullElse(typicalMessage, 0),
                slots == null ? null : Sizing.roundSlots(slots),
                slotSize,
                null,
                spillSize,
                subscribers,
                type.getBytes(UTF_8).length + (xml == null ? 0 : xml.length),
                timed);
        return config.maxMessage(sizing.longestUpTo(source.maxMessage()));
    }

    /** Whether {@link #like} looks at the source's longest message. */
    boolean takesLongestFromSource(Path ring) {
        return maxMessage == null && Files.notExists(ring);
    }

    void noteRounding(RingInfo ring) {
        if (slots != null && slots != ring.slots()) {
            Stderr.say("rounded --slots " + slots + " up to " + ring.slots() + ", a power of two");
        }
    }

    static int octal(String mode) {
        if (!mode.matches("0?[0-7]{3}")) {
            throw new IllegalArgumentException("--mode takes octal permissions such as 0640, not '" + mode + "'");
        }
        return Integer.parseInt(mode, 8);
    }
}
