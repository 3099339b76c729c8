package io.stampring.benchmarks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;

/** A trial's figures over the rounds. */
final class Results {
    private final Trial trial;
    private final Map<String, List<Map<String, Double>>> rounds = new LinkedHashMap<>();

    Results(Trial trial) {
        this.trial = trial;
        trial.contenders().forEach(contender -> rounds.put(contender.name(), new ArrayList<>()));
    }

    void add(String contender, Map<String, Double> figures) {
        Map<String, Double> all = new HashMap<>(figures);
        if (figures.containsKey("rate")) { // of operations, which in a bulk trial are bytes
            all.put("bytes", figures.get("rate"));
            all.put("nanos", 1e9 / figures.get("rate"));
        }
        Objects.requireNonNull(rounds.get(contender)).add(all);
    }

    List<String> contenders() {
        return List.copyOf(rounds.keySet());
    }

    /** NaN if the contender does not print that figure. */
    double median(String contender, String figure) {
        return median(values(contender, figure));
    }

    /** A Markdown table: median (lower to upper quartile), and the median of each round's ratio. */
    String table() {
        StringBuilder text = new StringBuilder("| " + trial.title() + " |");
        for (String figure : trial.figures()) {
            text.append(' ').append(heading(figure)).append(hasRatio(figure) ? " | ratio |" : " |");
        }
        long columns = text.chars().filter(c -> c == '|').count() - 2;
        text.append("\n|---|").append("--:|".repeat((int) columns)).append('\n');
        Map<String, String> firstOfSeries = new HashMap<>();
        for (Trial.Contender contender : trial.contenders()) {
            String name = contender.name();
            String leader = firstOfSeries.computeIfAbsent(contender.series(), series -> name);
            text.append("| ").append(name).append(" |");
            for (String figure : trial.figures()) {
                text.append(' ').append(cell(name, figure)).append(" |");
                text.append(hasRatio(figure) ? " " + ratio(leader, name, figure) + " |" : "");
            }
            text.append('\n');
        }
        return text.toString();
    }

    private boolean hasRatio(String figure) {
        return Set.of("rate", "bytes", "p50", "p99").contains(figure)
                && contenders().stream()
                                .filter(name -> values(name, figure).length > 0)
                                .count()
                        > 1;
    }

    private String cell(String contender, String figure) {
        double[] values = values(contender, figure);
        if (values.length == 0) {
            return "";
        }
        Arrays.sort(values);
        String low = format(figure, values[values.length / 4]);
        String high = format(figure, values[values.length - 1 - values.length / 4]);
        return format(figure, median(values)) + (low.equals(high) ? "" : " (" + low + "–" + high + ")");
    }

    private String ratio(String leader, String contender, String figure) {
        double[] first = values(leader, figure);
        double[] other = values(contender, figure);
        if (contender.equals(leader) || first.length != other.length) {
            return "";
        }
        return String.format(
                Locale.ROOT,
                "%.2f",
                median(IntStream.range(0, first.length)
                        .mapToDouble(i -> first[i] / other[i])
                        .toArray()));
    }

    private double[] values(String contender, String figure) {
        return rounds.getOrDefault(contender, List.of()).stream()
                .filter(round -> round.containsKey(figure))
                .mapToDouble(round -> round.getOrDefault(figure, Double.NaN))
                .toArray();
    }

    private static double median(double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        return sorted.length == 0 ? Double.NaN : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    private static String heading(String figure) {
        return switch (figure) {
            case "rate" -> "million/s";
            case "bytes" -> "GB/s";
            case "allocated" -> "bytes allocated each";
            case "heap" -> "heap, MB";
            case "millis" -> "ms";
            case "nanos" -> "ns each";
            case "path" -> "bytes on the path";
            default -> figure + ", ns";
        };
    }

    private static String format(String figure, double value) {
        return switch (figure) {
            case "rate", "heap" -> String.format(Locale.ROOT, value < 1e7 ? "%.2f" : "%.1f", value / 1e6);
            case "bytes" -> String.format(Locale.ROOT, "%.1f", value / 1e9);
            case "allocated" -> String.format(Locale.ROOT, "%.3f", value);
            default -> String.format(Locale.ROOT, "%,.0f", value);
        };
    }
}
