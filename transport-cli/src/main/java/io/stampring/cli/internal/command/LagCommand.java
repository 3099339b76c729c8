package io.stampring.cli.internal.command;

import io.stampring.cli.internal.report.LagLimits;
import io.stampring.cli.internal.report.LagReport;
import io.stampring.cli.internal.report.Prometheus;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Topics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Show the publisher, and how far behind each subscriber is.",
            "Needs only read permission, and changes nothing."
        },
        footer = {
            "",
            "Examples:",
            "  stampring lag --watch",
            "  stampring lag quotes --json",
            "  stampring lag quotes --max 10k || alert",
            "  stampring lag quotes --max-delay 250ms || alert"
        })
final class LagCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", description = PathArguments.RING + " Without any, all topics.")
    List<String> rings = new ArrayList<>();

    @Option(names = "--json", description = "Print an object for each ring.")
    boolean json;

    @Option(
            names = "--max",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Exit with 3 if a subscriber that is live or away lags by more than N.")
    long max = Long.MAX_VALUE;

    @Option(
            names = "--max-delay",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "Exit with 3 if such a subscriber's first unread message is older than D. Needs timestamps.")
    @Nullable
    Duration maxDelay;

    @Option(names = "--prometheus", description = "Print metrics in the text exposition format.")
    boolean prometheus;

    @Option(names = "--watch", description = "Keep showing it, with rates, until q or Ctrl-C.")
    boolean watch;

    @Option(
            names = "--interval",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "The time between two frames of --watch (default: 1s).")
    Duration interval = Duration.ofSeconds(1);

    private void checkOptions() {
        TailOptions.exclude(prometheus && (json || watch), "--prometheus", json ? "--json" : "--watch");
        TailOptions.exclude(watch && max != Long.MAX_VALUE, "--watch", "--max");
        TailOptions.exclude(watch && maxDelay != null, "--watch", "--max-delay");
        if (interval.toMillis() < 10) {
            throw new IllegalArgumentException("--interval must be at least 10ms");
        }
    }

    @Override
    public Integer call() throws InterruptedException {
        checkOptions();
        if (watch) {
            paths().forEach(PathArguments::requireRing);
            new LagWatch(json).run(this::paths, interval);
            return Exit.DONE;
        }
        Stdout out = new Stdout();
        List<RingInfo> seen = new ArrayList<>();
        int code = Errors.forEach(paths(), path -> seen.add(Ring.inspect(PathArguments.requireRing(path))));
        if (json) {
            JsonLines lines = new JsonLines(out);
            seen.forEach(ring -> lines.print(fields -> LagReport.json(fields, ring)));
        } else if (prometheus) {
            out.print(Prometheus.text(seen));
        } else if (seen.isEmpty() && code == Exit.DONE) {
            Stderr.chat("no topics in " + Topics.standard().directory());
        } else {
            out.print(seen.stream().map(LagReport::text).collect(Collectors.joining("\n")));
        }
        boolean lagging = LagLimits.reportLag(seen, max);
        if (maxDelay != null) {
            lagging |= LagLimits.reportDelay(seen, maxDelay);
            code = !LagLimits.checkTimestamps(seen, rings.isEmpty()) && code == Exit.DONE ? Exit.FAILED : code;
        }
        return lagging && code == Exit.DONE ? Exit.INCOMPLETE : code;
    }

    private List<Path> paths() {
        return rings.isEmpty()
                ? Listing.allRings()
                : rings.stream().map(PathArguments::topicOrPath).distinct().toList();
    }
}
