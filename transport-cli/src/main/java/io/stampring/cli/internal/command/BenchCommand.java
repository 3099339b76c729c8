package io.stampring.cli.internal.command;

import io.stampring.cli.internal.bench.Heat;
import io.stampring.cli.internal.bench.RingTransport;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        description = {
            "Measure latency and throughput between two processes on this machine.",
            "Takes about 15 s, and needs two idle cores."
        },
        footer = {"", "Examples:", "  stampring bench", "  taskset -c 2,3 stampring bench --json"})
final class BenchCommand implements Callable<Integer> {
    private static final List<Integer> SIZES = List.of(32, 256, 1024);

    @Option(names = "--json", description = "Print an object for each measurement.")
    boolean json;

    @Option(
            names = "--time",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "How long each measurement warms up, and then runs (default: 1s).")
    Duration time = Duration.ofSeconds(1);

    private final Stdout out = new Stdout();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (time.toMillis() < 1 || time.toSeconds() > 30) {
            throw new IllegalArgumentException("--time must be from 1ms to 30s");
        }
        latency("round trip", List.of(), "ping", "pong");
        latency("blocking wake-up", List.of("blocking=1", "rate=5000"), "listen", "pace");
        for (int size : SIZES) {
            double rate =
                    measure(List.of("size=" + size), "count-received", "send").getOrDefault("rate", 0.0);
            String text = String.format(Locale.ROOT, "%.1f M messages/s, %.2f GB/s", rate / 1e6, rate * size / 1e9);
            print("lossless throughput", size, text, Map.of("messagesPerSecond", Math.round(rate)));
        }
        return Exit.DONE;
    }

    private void latency(String name, List<String> settings, String... roles) throws IOException, InterruptedException {
        Map<String, Double> figures = measure(settings, roles);
        Map<String, Long> nanos = new LinkedHashMap<>();
        StringJoiner text = new StringJoiner(", ");
        for (String percentile : List.of("p50", "p99", "p99.9")) {
            long value = Math.round(figures.getOrDefault(percentile, 0.0));
            nanos.put(percentile.replace(".", "") + "Nanos", value);
            text.add(percentile + " " + Units.count(value) + " ns");
        }
        print(name, SIZES.get(0), text.toString(), nanos);
    }

    private Map<String, Double> measure(List<String> settings, String... roles)
            throws IOException, InterruptedException {
        List<String> all = new ArrayList<>(settings);
        all.addAll(List.of("warmUpMillis=" + time.toMillis(), "measureMillis=" + time.toMillis()));
        try (Heat heat = new Heat()) {
            return heat.workers(RingTransport.class, all, roles).figures();
        }
    }

    private void print(String name, int size, String text, Map<String, Long> figures) {
        if (!json) {
            out.print(String.format(Locale.ROOT, "%-20s %5d bytes   %s%n", name, size, text));
            return;
        }
        new JsonLines(out).print(fields -> {
            fields.writeStringField("test", name);
            fields.writeNumberField("size", size);
            for (Map.Entry<String, Long> figure : figures.entrySet()) {
                fields.writeNumberField(figure.getKey(), figure.getValue());
            }
        });
    }
}
