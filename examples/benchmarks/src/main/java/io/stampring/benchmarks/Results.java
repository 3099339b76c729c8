package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Placement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A trial's figures over the rounds. */
final class Results {
    static final List<Placement> PLACEMENTS = List.of(Placement.NEAR, Placement.FAR);

    private static final String NOT_MEASURED = "–";

    private final Trial trial;
    private final int fewestTurns;
    private final List<Turn> turns = new ArrayList<>();

    private record Turn(String row, String column, Placement placement, Map<String, Double> figures) {}

    /** The text of one placement's part of a cell. */
    @FunctionalInterface
    private interface Part {
        String text(String column, String figure, Placement placement);
    }

    /** A placement in which a contender had fewer than so many turns has no figure. */
    Results(Trial trial, int fewestTurns) {
        this.trial = trial;
        this.fewestTurns = fewestTurns;
    }

    void add(Trial.Contender contender, Placement placement, Map<String, Double> figures) {
        turns.add(new Turn(contender.row(), contender.column(), placement, figures));
    }

    /** NaN if it was not measured. */
    double median(String row, String column, String figure, Placement placement) {
        String printed = figure.equals("bytes") ? "rate" : figure; // the operations of a bulk trial are bytes
        double[] sorted = turns.stream()
                .filter(turn -> turn.row.equals(row) && turn.column.equals(column))
                .filter(turn -> turn.figures.containsKey(printed))
                .filter(turn -> !trial.byPlacement || turn.placement == placement)
                .mapToDouble(turn -> turn.figures.getOrDefault(printed, Double.NaN))
                .sorted()
                .toArray();
        return sorted.length < fewestTurns
                ? Double.NaN
                : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    /** A Markdown table of medians, near before far. */
    String table() {
        boolean grid = trial.columns().size() > 1;
        List<String> headings = grid
                ? trial.columns()
                : trial.figures.stream().map(Results::heading).toList();
        String unit = grid && trial.figures.size() == 1 ? ", " + heading(trial.figures.get(0)) : "";
        StringBuilder text = new StringBuilder(line(trial.title + unit, headings))
                .append("|---|" + "--:|".repeat(headings.size()) + "\n");
        for (String row : trial.rows()) {
            text.append(lines(row, (column, figure, where) -> format(figure, median(row, column, figure, where))));
        }
        for (Trial.Ratio ratio : trial.ratios) {
            if (trial.rows().containsAll(List.of(ratio.row(), ratio.over()))) {
                text.append(lines(
                        "**" + ratio.label() + "**",
                        (column, figure, where) -> figure.equals("allocated")
                                ? ""
                                : format(
                                        "ratio",
                                        median(ratio.row(), column, figure, where)
                                                / median(ratio.over(), column, figure, where))));
            }
        }
        return text.toString();
    }

    private String lines(String label, Part part) {
        List<String> columns = trial.columns();
        if (columns.size() == 1) {
            return line(label, each(trial.figures, figure -> cell(part, columns.get(0), figure)));
        }
        return String.join(
                "",
                each(
                        trial.figures,
                        figure -> line(
                                trial.figures.size() == 1 ? label : label + ", " + heading(figure),
                                each(columns, column -> cell(part, column, figure)))));
    }

    private String cell(Part part, String column, String figure) {
        return PLACEMENTS.stream()
                .limit(trial.byPlacement ? PLACEMENTS.size() : 1)
                .map(placement -> part.text(column, figure, placement))
                .collect(Collectors.joining(" / "));
    }

    private static List<String> each(List<String> names, Function<String, String> text) {
        return names.stream().map(text).toList();
    }

    private static String line(String label, List<String> cells) {
        return "| " + label + " | " + String.join(" | ", cells) + " |\n";
    }

    private static String heading(String figure) {
        return switch (figure) {
            case "rate" -> "million/s";
            case "bytes" -> "GB/s";
            case "allocated" -> "bytes allocated each";
            case "heap" -> "heap, MB";
            case "written", "replayed" -> figure + ", million/s";
            case "sequence", "time" -> "by " + figure;
            case "opened" -> "with opening";
            case "uncached" -> "with opening, uncached";
            case "micros" -> "µs";
            case "reads" -> "read calls";
            case "millis" -> "ms";
            case "packets" -> "packets/s";
            default -> figure;
        };
    }

    private static String format(String figure, double value) {
        if (!Double.isFinite(value)) {
            return NOT_MEASURED;
        }
        return switch (figure) {
            case "rate", "written", "replayed", "heap" ->
                String.format(Locale.ROOT, value < 2e7 ? "%.1f" : "%.0f", value / 1e6);
            case "bytes" -> String.format(Locale.ROOT, "%.1f", value / 1e9);
            case "allocated", "ratio" -> String.format(Locale.ROOT, "%.2f", value);
            default -> String.format(Locale.ROOT, "%,.0f", value);
        };
    }
}
