package io.stampring.cli.internal.report;

import io.stampring.ring.SubscriberInfo;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.stream.Stream;

/** Writes how far a subscriber is behind in time. */
public final class Delays {
    private static final String[] UNITS = {"ns", "us", "ms", "s", "m", "h", "d"};
    /** How many of each unit make the next. */
    private static final int[] STEPS = {1000, 1000, 1000, 60, 60, 24};

    private Delays() {}

    /** Up to three digits and a unit, for anything under 1,000 days. */
    public static String brief(Duration delay) {
        double value = delay.getSeconds() * 1e9 + delay.getNano();
        int unit = 0;
        while (unit < STEPS.length && value >= STEPS[unit] - 0.5) {
            value /= STEPS[unit++];
        }
        String digits = String.format(Locale.ROOT, value < 9.95 ? "%.1f" : "%.0f", value);
        return delay.isZero() ? "0" : digits.replace(".0", "") + UNITS[unit];
    }

    /** Exact, and with no exponent. */
    static String seconds(Duration delay) {
        return BigDecimal.valueOf(delay.getSeconds())
                .add(BigDecimal.valueOf(delay.getNano(), 9))
                .stripTrailingZeros()
                .toPlainString();
    }

    /** A row of a table, with the subscriber's delay put in at a column if it has one. */
    static Object[] row(SubscriberInfo subscriber, int column, Object... cells) {
        return subscriber
                .delay()
                .map(delay -> insert(brief(delay), column, cells))
                .orElse(cells);
    }

    static Object[] headings(boolean timestamps, int column, Object... cells) {
        return timestamps ? insert("DELAY", column, cells) : cells;
    }

    private static Object[] insert(Object cell, int column, Object[] cells) {
        return Stream.of(
                        Stream.of(cells).limit(column),
                        Stream.of(cell),
                        Stream.of(cells).skip(column))
                .flatMap(part -> part)
                .toArray();
    }
}
