package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberOptions;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * Where a tail begins.
 *
 * @param ringId the ring that a sequence belongs to, if one was named
 * @param assumed whether nobody asked for it
 */
public record Start(Kind kind, long value, @Nullable Long ringId, boolean assumed) {
    public static final Start OLDEST = last(Long.MAX_VALUE);
    /** For a tail that may be meant as a copy, and was not told where to start. It says what it passes over. */
    public static final Start ASSUMED = new Start(Kind.LAST, 10, null, true);

    public static final String LABEL = "oldest|latest|[ID:]SEQ";

    /** What the value is. */
    public enum Kind {
        /** A count of messages before the end. */
        LAST,
        SEQUENCE,
        /** Nanoseconds since 1970. */
        TIME
    }

    public static Start last(long count) {
        return new Start(Kind.LAST, count, null, false);
    }

    public static Start at(long sequence) {
        return new Start(Kind.SEQUENCE, sequence, null, false);
    }

    public static Start since(long time) {
        return new Start(Kind.TIME, time, null, false);
    }

    /** As {@code info} prints it. */
    public static String id(long ringId) {
        return HexFormat.of().toHexDigits(ringId);
    }

    /** The start in a file that had to be waited for, all of which is new. */
    public Start orIfNew(Start beginning) {
        return kind == Kind.TIME || ringId != null ? this : beginning;
    }

    /** Says that these messages, such as "14 (0..13)", are there and will not be printed. */
    public void sayPassedOver(String messages) {
        Stderr.say("starting with the last " + value + " messages, and passing over " + messages
                + "; add --from oldest to get them all, or -n " + value + " to start here without this note");
    }

    /** Throws unless this ring can have such a start. */
    void check(RingInfo ring) {
        if (kind == Kind.TIME && !ring.hasTimestamps()) {
            throw new Failure(ring.path() + " has no timestamps, so --since cannot be used; create the ring with"
                    + " --timestamps, or use --from");
        }
        if (ringId != null && ringId != ring.id()) {
            throw new Failure(ring.path() + " has the id " + id(ring.id()) + ", not " + id(ringId)
                    + "; only a journal holds the messages of an earlier ring");
        }
    }

    SubscriberOptions apply(SubscriberOptions options) {
        return switch (kind) {
            case LAST -> options.fromLast(value);
            case SEQUENCE -> options.from(value);
            case TIME -> options.fromTime(value);
        };
    }

    JournalSubscriberOptions inJournal() {
        return switch (kind) {
            case LAST ->
                equals(OLDEST) ? JournalSubscriberOptions.fromOldest() : JournalSubscriberOptions.fromLast(value);
            case SEQUENCE ->
                ringId == null ? JournalSubscriberOptions.from(value) : JournalSubscriberOptions.from(ringId, value);
            case TIME -> JournalSubscriberOptions.fromTime(value);
        };
    }

    /** Reads the value of {@code --from}. */
    public static final class Converter implements ITypeConverter<Start> {
        @Override
        public Start convert(String text) {
            try {
                if (text.matches("\\p{XDigit}{16}:.*")) {
                    long sequence = new Units.Count().convert(text.substring(17));
                    return new Start(Kind.SEQUENCE, sequence, HexFormat.fromHexDigitsToLong(text, 0, 16), false);
                }
                return switch (text) {
                    case "oldest" -> OLDEST;
                    case "latest" -> last(0);
                    default -> at(new Units.Count().convert(text));
                };
            } catch (TypeConversionException e) {
                throw new TypeConversionException("'" + text + "' is not oldest, latest or a sequence number"
                        + (text.contains(":")
                                ? "; write ID:SEQ with an id from `info`, or give a time to --since"
                                : ""));
            }
        }
    }
}
