package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Latency;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Draws latency against percentile as SVG, both on logarithmic axes. */
final class Plot {
    private static final List<String> COLOURS = List.of("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555");
    private static final int LEFT = 70;
    private static final int RIGHT = 590;
    private static final int TOP = 40;
    private static final int BOTTOM = 340;

    private final StringBuilder svg = new StringBuilder();
    private final int lowestPower;
    private final int highestPower;

    private Plot(Results results) {
        var nanos = results.contenders().stream()
                .flatMapToDouble(name -> Latency.PERCENTILES.stream().mapToDouble(p -> results.median(name, "p" + p)))
                .summaryStatistics();
        lowestPower = (int) Math.floor(Math.log10(nanos.getMin()));
        highestPower = (int) Math.floor(Math.log10(nanos.getMax())) + 1;
    }

    static String draw(String title, Results results) {
        Plot plot = new Plot(results);
        plot.add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 740 380' font-family='sans-serif' font-size='13'>");
        plot.add("<rect width='740' height='380' fill='white'/>");
        plot.add("<text x='%d' y='22' font-weight='bold'>%s</text>", LEFT, title);
        plot.axes();
        for (int i = 0; i < results.contenders().size(); i++) {
            plot.curve(results, i);
        }
        return plot.svg + "</svg>\n";
    }

    private void axes() {
        for (int power = lowestPower; power <= highestPower; power++) {
            double y = y(Math.pow(10, power));
            String label = (int) Math.pow(10, power % 3) + " "
                    + List.of("ns", "µs", "ms", "s").get(power / 3);
            add(
                    "<path d='M%d %.1fH%d' stroke='#ddd'/><text x='%d' y='%.1f' text-anchor='end'>%s</text>",
                    LEFT, y, RIGHT, LEFT - 8, y + 4, label);
        }
        for (String percentile : List.of("50", "90", "99", "99.9", "99.99")) {
            double x = x(percentile);
            add(
                    "<path d='M%.1f %dV%d' stroke='#ddd'/><text x='%.1f' y='%d' text-anchor='middle'>%s%%</text>",
                    x, TOP, BOTTOM, x, BOTTOM + 20, percentile);
        }
    }

    private void curve(Results results, int index) {
        String name = results.contenders().get(index);
        String colour = COLOURS.get(index % COLOURS.size());
        String points = Latency.PERCENTILES.stream()
                .map(p -> String.format(Locale.ROOT, "%.1f,%.1f", x(p), y(results.median(name, "p" + p))))
                .collect(Collectors.joining(" "));
        add("<polyline points='%s' fill='none' stroke='%s' stroke-width='2'/>", points, colour);
        add(
                "<text x='%d' y='%d' fill='%s' font-weight='bold'>%s</text>",
                RIGHT + 14, TOP + 12 + 22 * index, colour, name);
    }

    private static double x(String percentile) {
        double nines = -Math.log10(1 - Double.parseDouble(percentile) / 100);
        return LEFT + (RIGHT - LEFT) * (nines - Math.log10(2)) / (4 - Math.log10(2));
    }

    private double y(double nanos) {
        return BOTTOM - (BOTTOM - TOP) * (Math.log10(nanos) - lowestPower) / (highestPower - lowestPower);
    }

    @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
