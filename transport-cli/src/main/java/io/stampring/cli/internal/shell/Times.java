package io.stampring.cli.internal.shell;

import static java.time.temporal.ChronoUnit.NANOS;

import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads and writes points in time, which are nanoseconds since 1970. */
public final class Times {
    private static final DateTimeFormatter NINE_DIGITS =
            new DateTimeFormatterBuilder().appendInstant(9).toFormatter(Locale.ROOT);

    private Times() {}

    /** Reads the value of {@code --since}. */
    public static final class Converter implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(text, Clock.system(ZoneId.systemDefault()));
        }
    }

    /** RFC 3339 in UTC. With all nine digits, such texts sort as their times do. */
    public static String format(long nanos) {
        return NINE_DIGITS.format(Instant.EPOCH.plusNanos(nanos));
    }

    static long parse(String text, Clock clock) {
        try {
            return Instant.EPOCH.until(instant(text.strip(), clock), NANOS);
        } catch (DateTimeException | TypeConversionException e) {
            throw new TypeConversionException("'" + text + "' is not a time such as 2017-04-25T13:30:00Z, a local time"
                    + " of today such as 09:30, or a time ago such as 5m");
        } catch (ArithmeticException e) {
            throw new TypeConversionException("'" + text + "' is out of range; give a year from 1678 to 2261");
        }
    }

    private static Instant instant(String text, Clock clock) {
        if (text.matches("\\d{4}-.*")) {
            return dated(text.replace(' ', 'T'), clock);
        }
        if (text.contains(":")) {
            LocalTime time = LocalTime.parse(text.indexOf(':') == 1 ? "0" + text : text);
            return ZonedDateTime.of(LocalDate.now(clock), time, clock.getZone()).toInstant();
        }
        return clock.instant().minus(new Units.Time().convert(text.replaceFirst(" ago$", "")));
    }

    private static Instant dated(String text, Clock clock) {
        if (!text.contains(":")) {
            return LocalDate.parse(text).atStartOfDay(clock.getZone()).toInstant();
        }
        return text.matches(".*:.*[-+zZ].*")
                ? OffsetDateTime.parse(text).toInstant()
                : LocalDateTime.parse(text).atZone(clock.getZone()).toInstant();
    }
}
