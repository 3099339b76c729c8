package io.stampring.cli.internal.command;

import io.stampring.cli.internal.bench.Placement;
import io.stampring.cli.internal.bench.RingAdvice;
import io.stampring.cli.internal.bench.RingTransport;
import io.stampring.cli.internal.bench.WorkerGroup;
import io.stampring.cli.internal.shell.Host;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stderr;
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
import org.jspecify.annotations.Nullable;

/** Takes the measurements of {@code bench} one after another, and prints each. */
final class BenchSuite {
    private static final List<Integer> SIZES = List.of(32, 256, 1024);

    private final Duration time;
    private final @Nullable Integer length;
    private final List<Integer> cpus;
    private final boolean json;
    private final Stdout out = new Stdout();
    /** Of the latest measurement. */
    private Placement placement = Placement.MIXED;

    /** With no length it measures the usual three, and with no CPUs it pins nothing. */
    BenchSuite(Duration time, @Nullable Integer length, List<Integer> cpus, boolean json) {
        this.time = time;
        this.length = length;
        this.cpus = cpus;
        this.json = json;
    }

    void run() throws IOException, InterruptedException {
        Host.Facts host = Host.facts();
        if (!json) {
            out.print(host.cpu() + ", " + host.cpus() + " CPUs, pages of " + host.pageSize() / 1024 + " KiB, "
                    + host.os() + ", JDK " + host.jdk() + "\n\n");
        }
        List<Integer> sizes = length == null ? SIZES : List.of(length);
        latency("round trip", sizes.get(0), List.of(), "ping", "pong");
        latency("blocking wake-up", sizes.get(0), List.of("blocking=1", "rate=5000"), "listen", "pace");
        RingAdvice advice = new RingAdvice(sizes.get(0));
        for (int size : sizes) {
            double rate = throughput("lossless throughput", size, 0);
            if (length != null) {
                advice.add(0, placement, rate);
            }
        }
        if (length != null) {
            for (int mebibytes : RingAdvice.MEBIBYTES) {
                double rate = throughput("fitted, " + mebibytes + " MiB", length, mebibytes);
                advice.add(mebibytes, placement, rate);
            }
        }
        advise(advice.text(Placement.roundTripNanos(cpus)));
    }

    private double throughput(String name, int size, int mebibytes) throws IOException, InterruptedException {
        double rate = measure(size, List.of("mebibytes=" + mebibytes), "count-received", "send")
                .getOrDefault("rate", 0.0);
        String text = String.format(Locale.ROOT, "%.1f M messages/s, %.2f GB/s", rate / 1e6, rate * size / 1e9);
        print(name, size, text, Map.of("messagesPerSecond", Math.round(rate)));
        return rate;
    }

    private void latency(String name, int size, List<String> settings, String... roles)
            throws IOException, InterruptedException {
        Map<String, Double> figures = measure(size, settings, roles);
        Map<String, Long> nanos = new LinkedHashMap<>();
        StringJoiner text = new StringJoiner(", ");
        for (String percentile : List.of("p50", "p99", "p99.9")) {
            long value = Math.round(figures.getOrDefault(percentile, 0.0));
            nanos.put(percentile.replace(".", "") + "Nanos", value);
            text.add(percentile + " " + Units.count(value) + " ns");
        }
        print(name, size, text.toString(), nanos);
    }

    private Map<String, Double> measure(int size, List<String> settings, String... roles)
            throws IOException, InterruptedException {
        long before = Placement.roundTripNanos(cpus);
        Map<String, Double> figures;
        try (WorkerGroup group = new WorkerGroup()) {
            for (int side = 0; side < roles.length; side++) {
                List<String> all = new ArrayList<>(settings);
                all.addAll(List.of("size=" + size, "cpu=" + (cpus.isEmpty() ? -1 : cpus.get(side))));
                all.addAll(List.of("warmUpMillis=" + time.toMillis(), "measureMillis=" + time.toMillis()));
                group.workers(RingTransport.class, all, roles[side]);
            }
            figures = group.figures();
        }
        placement = Placement.of(before, Placement.roundTripNanos(cpus));
        return figures;
    }

    /** Scripts read every line of {@code --json} as a measurement, so there the advice goes to stderr. */
    private void advise(String advice) {
        if (json) {
            advice.lines().forEach(Stderr::chat);
        } else {
            out.print("\n" + advice);
        }
    }

    private void print(String name, int size, String text, Map<String, Long> figures) {
        if (!json) {
            out.print(String.format(Locale.ROOT, "%-20s %5d bytes   %s (%s)%n", name, size, text, placement));
            return;
        }
        new JsonLines(out).print(fields -> {
            fields.writeStringField("test", name);
            fields.writeNumberField("size", size);
            for (Map.Entry<String, Long> figure : figures.entrySet()) {
                fields.writeNumberField(figure.getKey(), figure.getValue());
            }
            fields.writeStringField("placement", placement.toString());
            Host.Facts host = Host.facts();
            fields.writeObjectFieldStart("host");
            fields.writeStringField("cpu", host.cpu());
            fields.writeNumberField("cpus", host.cpus());
            fields.writeNumberField("pageSize", host.pageSize());
            fields.writeStringField("os", host.os());
            fields.writeNumberField("jdk", host.jdk());
            fields.writeEndObject();
        });
    }
}
