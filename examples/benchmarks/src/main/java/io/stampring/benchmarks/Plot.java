package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Placement;
import java.util.List;
import java.util.Locale;

/** Draws throughput by message size as SVG: a panel for each placement, with logarithmic axes. */
final class Plot {
    private static final List<String> COLOURS = List.of("#0072b2", "#56b4e9", "#009e73", "#d55e00", "#e69f00");
    private static final List<Integer> TICKS = List.of(1, 3, 10, 30, 100, 300);
    private static final double HIGHEST = 600;
    private static final int LEFT = 50;
    private static final int WIDTH = 310;
    private static final int SPACING = 370;
    private static final int TOP = 50;
    private static final int BOTTOM = 310;
    private static final int LEGEND = 360;

    private final StringBuilder svg = new StringBuilder();
    private final Results results;
    private final List<String> columns;

    private Plot(Results results, List<String> columns) {
        this.results = results;
        this.columns = columns;
    }

    static String draw(Results results, List<String> columns, List<String> rows) {
        Plot plot = new Plot(results, columns);
        plot.add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 760 400' font-family='sans-serif' font-size='13'>");
        plot.add("<rect width='760' height='400' fill='white'/>");
        plot.add("<text x='%d' y='20' font-weight='bold'>Million messages a second, by their size</text>", LEFT);
        for (int panel = 0; panel < Results.PLACEMENTS.size(); panel++) {
            plot.axes(panel);
            for (int i = 0; i < rows.size(); i++) {
                plot.curve(panel, rows.get(i), COLOURS.get(i));
            }
        }
        for (int i = 0; i < rows.size(); i++) {
            plot.add(
                    "<text x='%d' y='%d' fill='%s' font-weight='bold'>%s</text>",
                    LEFT + 230 * (i % 3), LEGEND + 22 * (i / 3), COLOURS.get(i), rows.get(i));
        }
        return plot.svg + "</svg>\n";
    }

    private void axes(int panel) {
        int left = LEFT + panel * SPACING;
        add("<text x='%d' y='%d'>CPUs %s</text>", left, TOP - 8, Results.PLACEMENTS.get(panel));
        for (int tick : TICKS) {
            add(
                    "<path d='M%d %.1fh%d' stroke='#ddd'/><text x='%d' y='%.1f' text-anchor='end'>%d</text>",
                    left, y(tick), WIDTH, left - 6, y(tick) + 4, tick);
        }
        for (int i = 0; i < columns.size(); i++) {
            add("<text x='%.1f' y='%d' text-anchor='middle'>%s</text>", x(panel, i), BOTTOM + 20, columns.get(i));
        }
    }

    private void curve(int panel, String row, String colour) {
        Placement placement = Results.PLACEMENTS.get(panel);
        StringBuilder points = new StringBuilder();
        for (int i = 0; i < columns.size(); i++) {
            double millions = results.median(row, columns.get(i), "rate", placement) / 1e6;
            if (!Double.isNaN(millions)) {
                points.append(String.format(Locale.ROOT, "%.1f,%.1f ", x(panel, i), y(millions)));
                add("<circle cx='%.1f' cy='%.1f' r='3' fill='%s'/>", x(panel, i), y(millions), colour);
            }
        }
        add("<polyline points='%s' fill='none' stroke='%s' stroke-width='2'/>", points, colour);
    }

    private double x(int panel, int column) {
        return LEFT + panel * SPACING + WIDTH * (column + 0.5) / columns.size();
    }

    private static double y(double millions) {
        return BOTTOM - (BOTTOM - TOP) * Math.log(Math.max(1, millions)) / Math.log(HIGHEST);
    }

    @SuppressWarnings("AnnotateFormatMethod") // the annotation would be a dependency
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }
}
