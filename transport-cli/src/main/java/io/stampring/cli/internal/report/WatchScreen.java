package io.stampring.cli.internal.report;

import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.ring.Delivery;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The frames of {@code lag --watch}. Rates compare each frame with the one before. */
public final class WatchScreen {
    private static final int WIDTH = 80;
    private static final int NAME_WIDTH = 14;
    private static final int BAR_WIDTH = 10;
    // Narrower, to leave room for the delay.
    private static final int TIMED_NAME_WIDTH = 11;
    private static final int TIMED_BAR_WIDTH = 5;
    private static final int DELAY_COLUMN = 4;
    /** The columns that a narrow screen does without, in this order. */
    private static final List<String> EXPENDABLE = List.of("RING USE", "RING", "DELIVERY", "RATE/S", "DELAY", "LOST");

    private static final String SUFFIXES = " kMGTPE";

    private Map<Long, RingInfo> previous = Map.of();

    /** The rings as they are now, this many seconds after the last frame, in 80 columns. */
    public String frame(List<RingInfo> rings, double seconds) {
        return frame(rings, seconds, WIDTH);
    }

    public String frame(List<RingInfo> rings, double seconds, int width) {
        String text = rings.stream()
                .flatMap(ring -> (ring(ring, previous.get(ring.id()), seconds, width) + "\n").lines())
                .map(line -> shorten(line, width) + "\n")
                .collect(Collectors.joining());
        previous = rings.stream().collect(Collectors.toMap(RingInfo::id, ring -> ring, (one, copy) -> one));
        return rings.isEmpty() ? "no rings\n" : text.stripTrailing() + "\n";
    }

    /** Escapes lines and cuts them to a screen. The last row holds the hint, and says how many were left out. */
    public static List<String> page(List<String> lines, String hint, int width, int height) {
        int shown = Math.min(lines.size(), Math.max(1, height - 1));
        String more = shown == lines.size() ? "" : (lines.size() - shown) + " more lines  ";
        return Stream.concat(lines.stream().limit(shown), Stream.of(more + hint))
                .limit(height)
                .map(line -> shorten(Terminal.escape(line), width))
                .toList();
    }

    private static String ring(RingInfo ring, @Nullable RingInfo before, double seconds, int width) {
        double rate = before == null ? Double.NaN : (ring.published() - before.published()) / seconds;
        String publisher = width < WIDTH ? Table.word(ring.publisher().state()) : LagReport.describe(ring.publisher());
        String heading = keepEnd(Terminal.escape(ring.path().toString()), width) + "\npublisher " + publisher + ", "
                + brief((double) ring.published()) + " published, " + brief(rate) + "/s\n";
        if (ring.subscribers().isEmpty()) {
            return heading + "no subscribers\n";
        }
        boolean timed = ring.hasTimestamps();
        int barWidth = timed ? TIMED_BAR_WIDTH : BAR_WIDTH;
        List<Object[]> rows = new ArrayList<>();
        rows.add(Delays.headings(
                timed, DELAY_COLUMN, "NAME", "DELIVERY", "RATE/S", "LAG", timed ? "RING" : "RING USE", "LOST", ""));
        for (SubscriberInfo now : ring.subscribers()) {
            double own = before == null
                    ? Double.NaN
                    : before.subscribers().stream()
                            .filter(then -> then.row() == now.row() && then.pid() == now.pid())
                            .mapToDouble(
                                    then -> Math.max(0, now.position() - then.position() - (now.lost() - then.lost()))
                                            / seconds)
                            .findFirst()
                            .orElse(Double.NaN);
            int filled = (int) Math.round(barWidth * LagReport.share(ring, now));
            rows.add(Delays.row(
                    now,
                    DELAY_COLUMN,
                    shorten(
                            Terminal.escape(now.name().isEmpty() ? "pid " + now.pid() : now.name()),
                            (timed ? TIMED_NAME_WIDTH : NAME_WIDTH) + Math.max(0, width - WIDTH)),
                    Table.word(now.delivery()),
                    brief(own),
                    brief((double) now.lag()),
                    "[" + "#".repeat(filled) + ".".repeat(barWidth - filled) + "]",
                    brief((double) now.lost()),
                    remark(ring, now, rate - own)));
        }
        return heading + table(rows, timed ? "llrrrlrl" : "llrrlrl", width);
    }

    /** Leaves out columns until the rest fit. The first row holds the headings. */
    private static String table(List<Object[]> rows, String alignment, int width) {
        for (int dropped = 0; ; dropped++) {
            List<String> without = EXPENDABLE.subList(0, dropped);
            List<Integer> kept = IntStream.range(0, alignment.length())
                    .filter(column -> !without.contains(String.valueOf(rows.get(0)[column])))
                    .boxed()
                    .toList();
            Table table = new Table(kept.stream()
                    .map(column -> alignment.substring(column, column + 1))
                    .collect(Collectors.joining()));
            rows.forEach(
                    row -> table.row(kept.stream().map(column -> row[column]).toArray()));
            String text = table.render("");
            if (dropped == EXPENDABLE.size() || text.lines().allMatch(line -> length(line) <= width)) {
                return text;
            }
        }
    }

    private static String remark(RingInfo ring, SubscriberInfo subscriber, double fallingBehind) {
        boolean live = subscriber.state() == SubscriberInfo.State.LIVE;
        if (subscriber.isHoldingBack()) {
            return live ? "HOLDS IT BACK" : "away, HOLDS IT BACK";
        }
        if (!live) {
            return Table.word(subscriber.state());
        }
        String lap = LagReport.lap(ring, subscriber);
        if (!lap.isEmpty() || subscriber.survivesLaps()) {
            return lap;
        }
        // Once old messages are falling off, the ring has shown how many it retains, which spill may limit.
        long capacity = ring.oldest() > 0 ? ring.published() - ring.oldest() : ring.slots();
        double left = (capacity - subscriber.lag()) / fallingBehind;
        boolean atRisk = subscriber.delivery() == Delivery.LOSSY && fallingBehind > 0 && left < 3600;
        return atRisk ? String.format(Locale.ROOT, left < 10 ? "lapped in %.1f s" : "lapped in %.0f s", left) : "";
    }

    /** Three digits and a letter. */
    private static String brief(double value) {
        if (Double.isNaN(value)) {
            return "-";
        }
        int power = 0;
        double scaled = value;
        for (; scaled >= 999.5; power++) {
            scaled /= 1000;
        }
        String format = power == 0 || scaled >= 99.95 ? "%.0f%c" : "%.1f%c";
        return String.format(Locale.ROOT, format, scaled, SUFFIXES.charAt(Math.min(power, SUFFIXES.length() - 1)))
                .strip();
    }

    private static String shorten(String text, int width) {
        return length(text) <= width ? text : text.substring(0, text.offsetByCodePoints(0, width - 1)) + "~";
    }

    /** For a path, whose end tells it from the others. */
    private static String keepEnd(String text, int width) {
        return length(text) <= width ? text : "~" + text.substring(text.offsetByCodePoints(text.length(), 1 - width));
    }

    private static int length(String text) {
        return text.codePointCount(0, text.length());
    }
}
