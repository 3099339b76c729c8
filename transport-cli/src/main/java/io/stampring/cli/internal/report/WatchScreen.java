package io.stampring.cli.internal.report;

import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.ring.Delivery;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The frames of {@code lag --watch}, at most 80 columns wide. Rates compare each frame with the one before. */
public final class WatchScreen {
    private static final int WIDTH = 80;
    private static final int NAME_WIDTH = 14;
    private static final int BAR_WIDTH = 10;
    // Narrower, to leave room for the delay.
    private static final int TIMED_NAME_WIDTH = 11;
    private static final int TIMED_BAR_WIDTH = 5;
    private static final int DELAY_COLUMN = 4;
    private static final String SUFFIXES = " kMGTPE";

    private Map<Long, RingInfo> previous = Map.of();

    /** The rings as they are now, this many seconds after the last frame. */
    public String frame(List<RingInfo> rings, double seconds) {
        String text = rings.stream()
                .map(ring -> ring(ring, previous.get(ring.id()), seconds))
                .collect(Collectors.joining("\n"));
        previous = rings.stream().collect(Collectors.toMap(RingInfo::id, ring -> ring, (one, copy) -> one));
        return text;
    }

    /** Escapes a line and cuts it to the screen. */
    public static String fit(String line) {
        return shorten(Terminal.escape(line), WIDTH) + "\n";
    }

    private static String ring(RingInfo ring, @Nullable RingInfo before, double seconds) {
        double rate = before == null ? Double.NaN : (ring.published() - before.published()) / seconds;
        String heading = fit(ring.path().toString())
                + fit("publisher " + LagReport.describe(ring.publisher()) + ", " + brief((double) ring.published())
                        + " published, " + brief(rate) + "/s");
        if (ring.subscribers().isEmpty()) {
            return heading + "no subscribers\n";
        }
        boolean timed = ring.hasTimestamps();
        int barWidth = timed ? TIMED_BAR_WIDTH : BAR_WIDTH;
        Table table = new Table(timed ? "llrrrlrl" : "llrrlrl")
                .row(Delays.headings(
                        timed, DELAY_COLUMN, "NAME", "DELIVERY", "RATE/S", "LAG", timed ? "RING" : "RING USE", "LOST"));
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
            table.row(Delays.row(
                    now,
                    DELAY_COLUMN,
                    shorten(
                            Terminal.escape(now.name().isEmpty() ? "pid " + now.pid() : now.name()),
                            timed ? TIMED_NAME_WIDTH : NAME_WIDTH),
                    Table.word(now.delivery()),
                    brief(own),
                    brief((double) now.lag()),
                    "[" + "#".repeat(filled) + ".".repeat(barWidth - filled) + "]",
                    brief((double) now.lost()),
                    remark(ring, now, rate - own)));
        }
        return heading + table.render("");
    }

    private static String remark(RingInfo ring, SubscriberInfo subscriber, double fallingBehind) {
        boolean live = subscriber.state() == SubscriberInfo.State.LIVE;
        if (subscriber.isHoldingBack()) {
            return live ? "HOLDS IT BACK" : "away, HOLDS IT BACK";
        }
        if (!live) {
            return Table.word(subscriber.state());
        }
        if (LagReport.isLapped(ring, subscriber)) {
            return "lapped";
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
        return text.codePointCount(0, text.length()) <= width
                ? text
                : text.substring(0, text.offsetByCodePoints(0, width - 1)) + "~";
    }
}
