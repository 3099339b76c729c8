package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.report.Prometheus;
import io.stampring.cli.internal.report.RingStatus;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.ring.Ring;
import io.stampring.ring.Topics;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        description = {
            "Show every topic: its publisher, who is behind or away, and its journals.",
            "Exits with 3 if a publisher is held back or a durable name is away."
        },
        footer = {"", "Examples:", "  stampring status || alert", "  stampring status --prometheus > stampring.prom"})
final class StatusCommand implements Callable<Integer> {
    @Option(names = "--json", description = "Print an object for each ring.")
    boolean json;

    @Option(names = "--prometheus", description = "Print metrics in the text exposition format.")
    boolean prometheus;

    @Override
    public Integer call() {
        TailOptions.exclude(prometheus && json, "--prometheus", "--json");
        List<Path> paths = Listing.allRings();
        List<RingStatus> rings = new ArrayList<>();
        List<String> errors = new ArrayList<>();
        for (Path path : paths) {
            try {
                RingStatus ring = RingStatus.of(Ring.inspect(PathArguments.requireRing(path)));
                rings.add(ring);
                errors.addAll(ring.errors());
            } catch (StampringException e) {
                errors.add(String.valueOf(e.getMessage()));
            }
        }
        print(paths, rings);
        List<String> alarms =
                rings.stream().flatMap(ring -> ring.alarms().stream()).toList();
        alarms.forEach(Stderr::say);
        errors.forEach(Stderr::say);
        if (!errors.isEmpty()) {
            return Exit.FAILED;
        }
        return alarms.isEmpty() ? Exit.DONE : Exit.INCOMPLETE;
    }

    private void print(List<Path> paths, List<RingStatus> rings) {
        Stdout out = new Stdout();
        if (json) {
            JsonLines lines = new JsonLines(out);
            rings.forEach(ring -> lines.print(ring::json));
        } else if (prometheus) {
            out.print(Prometheus.status(paths, rings));
        } else if (paths.isEmpty()) {
            Stderr.chat("no topics in " + Topics.standard().directory());
        } else {
            out.print(rings.stream().map(RingStatus::text).collect(Collectors.joining("\n")));
        }
    }
}
