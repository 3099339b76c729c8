package io.stampring.cli.internal.shell;

import static java.time.temporal.ChronoUnit.NANOS;

import io.stampring.internal.os.LocalZone;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads and writes points in time, which are nanoseconds since 1970. */
public final class Times {
    private static final DateTimeFormatter NINE_DIGITS =
            new DateTimeFormatterBuilder().appendInstant(9).toFormatter(Locale.ROOT);

    private static final long JITTER_NANOS = 1_000_000_000;

    private Times() {}

    /** Reads the value of {@code --since}. */
    public static final class Converter implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(text, Instant.now(), LocalZone::offsetAt);
        }
    }

    /** RFC 3339 in UTC. With all nine digits, such texts sort as their times do. */
    public static String format(long nanos) {
        return NINE_DIGITS.format(Instant.EPOCH.plusNanos(nanos));
    }

    /** The time of day on this host. */
    public static LocalTime localNow() {
        Instant now = Instant.now();
        return LocalTime.ofInstant(now, LocalZone.offsetAt(now));
    }

    /** Whether the second time is before the first by more than sources and clocks usually differ. */
    public static boolean stepsBack(long from, long to) {
        return to < from && Long.compareUnsigned(from - to, JITTER_NANOS) > 0;
    }

    static long parse(String text, Instant now, Function<Instant, ZoneOffset> zone) {
        try {
            return Instant.EPOCH.until(instant(text.strip(), now, zone), NANOS);
        } catch (DateTimeException | TypeConversionException e) {
            throw new TypeConversionException("'" + text + "' is not a time such as 2017-04-25T13:30:00Z, a local time"
                    + " of today such as 09:30, or a time ago such as 5m");
        } catch (ArithmeticException e) {
            throw new TypeConversionException("'" + text + "' is out of range; give a year from 1678 to 2261");
        }
    }

    private static Instant instant(String text, Instant now, Function<Instant, ZoneOffset> zone) {
        if (text.matches("\\d{4}-.*")) {
            return dated(text.replace(' ', 'T'), zone);
        }
        if (text.contains(":")) {
            LocalTime time = LocalTime.parse(text.indexOf(':') == 1 ? "0" + text : text);
            return local(LocalDate.ofInstant(now, zone.apply(now)).atTime(time), zone);
        }
        return now.minus(new Units.Time().convert(text.replaceFirst(" ago$", "")));
    }

    private static Instant dated(String text, Function<Instant, ZoneOffset> zone) {
        if (!text.contains(":")) {
            return local(LocalDate.parse(text).atStartOfDay(), zone);
        }
        return text.matches(".*:.*[-+zZ].*")
                ? OffsetDateTime.parse(text).toInstant()
                : local(LocalDateTime.parse(text), zone);
    }

    /**
     * Searches from UTC, as {@code date} does, and so takes the same one of a time that comes twice. For a time that is
     * skipped the search swings between two instants, and the later is the one by the clock before it changed.
     */
    private static Instant local(LocalDateTime time, Function<Instant, ZoneOffset> zone) {
        Instant first = time.toInstant(zone.apply(time.toInstant(ZoneOffset.UTC)));
        Instant second = time.toInstant(zone.apply(first));
        Instant third = time.toInstant(zone.apply(second));
        return third.isAfter(second) ? third : second;
    }
}
