package io.stampring.cli.internal.shell;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads and writes the quantities of the command line. */
public final class Units {
    private static final Pattern QUANTITY = Pattern.compile("(\\d[\\d_]{0,30}(?:\\.\\d{1,18})?) ?([a-zA-Z]{0,3})");
    private static final String MULTIPLES = "kmgt";
    private static final Map<String, Long> NANOS = Map.of(
            "ns",
            1L,
            "us",
            1_000L,
            "ms",
            1_000_000L,
            "s",
            1_000_000_000L,
            "m",
            60_000_000_000L,
            "min",
            60_000_000_000L,
            "h",
            3_600_000_000_000L,
            "d",
            86_400_000_000_000L);

    private Units() {}

    /** {@code 64k}, {@code 1MiB}: powers of 1,024. */
    public static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(
                    text, "a size such as 4096, 64k or 1MiB", unit -> multiple(unit.replaceFirst("i?b$", ""), 1024));
        }
    }

    /** A {@link Size} that fits an {@code int}. */
    public static final class SmallSize implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            long size = new Size().convert(text);
            if (size > 1 << 30) {
                throw new TypeConversionException("'" + text + "' is too large; the limit is 1G at most");
            }
            return (int) size;
        }
    }

    /** {@code 1_000_000}, {@code 1M}: powers of 1,000. */
    public static final class Count implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            return parse(text, "a count such as 500, 1_000_000 or 1M", unit -> multiple(unit, 1000));
        }
    }

    /** {@code 500ms}, {@code 2s}, {@code 1h30m}. */
    public static final class Time implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            long nanos = 0;
            for (String part : text.split("(?<=[a-zA-Z]) ?(?=\\d)", -1)) {
                nanos += parse(
                        text, part, "a duration such as 500ms, 2s or 1h30m", unit -> NANOS.getOrDefault(unit, 0L));
                if (nanos < 0) {
                    throw new TypeConversionException("'" + text + "' is too large; give 292 years at most");
                }
            }
            return Duration.ofNanos(nanos);
        }
    }

    /** A number of bytes, or else a length of time. */
    public record SizeOrTime(long bytes, @Nullable Duration time) {
        /** {@code 256MiB}, {@code 1h}. A bare {@code m} could be either, and a wrong guess might delete data. */
        public static final class Converter implements ITypeConverter<SizeOrTime> {
            @Override
            public SizeOrTime convert(String text) {
                if (text.matches("[\\d_.]+ ?[mM]")) {
                    String number = text.substring(0, text.length() - 1).strip();
                    throw new TypeConversionException(
                            "'" + text + "' could be a size or a time; write " + number + "MiB or " + number + "min");
                }
                try {
                    return text.matches("(?i).*(s|m|min|h|d)")
                            ? new SizeOrTime(0, new Time().convert(text))
                            : new SizeOrTime(new Size().convert(text), null);
                } catch (TypeConversionException e) {
                    throw new TypeConversionException(
                            "'" + text + "' is not a size such as 256MiB or a duration such as 30min, 1h or 7d");
                }
            }
        }
    }

    /** A message's type id. */
    public static final class Type implements ITypeConverter<Integer> {
        @Override
        public Integer convert(String text) {
            if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > Character.MAX_VALUE) {
                throw new TypeConversionException("'" + text + "' is not a type from 0 to 65535");
            }
            return Integer.valueOf(text);
        }
    }

    public static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    /** The count, and the noun in the singular or the plural. */
    public static String count(long count, String noun) {
        return count(count) + " " + noun + (count == 1 ? "" : "s");
    }

    public static String size(long bytes) {
        int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, MULTIPLES.length());
        if (power == 0) {
            return bytes + " B";
        }
        String number = String.format(Locale.ROOT, "%.1f", bytes / Math.pow(1024, power));
        return number.replace(".0", "") + " " + Character.toUpperCase(MULTIPLES.charAt(power - 1)) + "iB";
    }

    /** In the largest unit up to seconds that leaves a whole part. */
    public static String duration(long nanos) {
        if (nanos < 1000) {
            return nanos + " ns";
        }
        int power = nanos < 1_000_000 ? 1 : nanos < 1_000_000_000 ? 2 : 3;
        String unit = List.of("us", "ms", "s").get(power - 1);
        return String.format(Locale.ROOT, "%.1f %s", nanos / Math.pow(1000, power), unit);
    }

    /** 0 for an unknown unit. */
    private static long multiple(String unit, int base) {
        if (unit.isEmpty()) {
            return 1;
        }
        int index = unit.length() == 1 ? MULTIPLES.indexOf(unit) : -1;
        return index < 0 ? 0 : (long) Math.pow(base, index + 1);
    }

    private static long parse(String text, String expected, ToLongFunction<String> factors) {
        return parse(text, text, expected, factors);
    }

    /** Reads one quantity of the text, all of which an error quotes. */
    private static long parse(String text, String quantity, String expected, ToLongFunction<String> factors) {
        Matcher parts = QUANTITY.matcher(quantity);
        long factor = parts.matches() ? factors.applyAsLong(parts.group(2).toLowerCase(Locale.ROOT)) : 0;
        if (factor == 0) {
            throw new TypeConversionException("'" + text + "' is not " + expected);
        }
        try {
            return new BigDecimal(parts.group(1).replace("_", ""))
                    .multiply(BigDecimal.valueOf(factor))
                    .longValueExact();
        } catch (ArithmeticException e) {
            throw new TypeConversionException("'" + text + "' is too large or not whole; give " + expected);
        }
    }
}
