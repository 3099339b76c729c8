package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.Replayer;
import io.stampring.cli.internal.recording.StoredReader;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.journal.format.Source;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Publish a recording or a journal, with its gaps, and then close.",
            "Creates the ring if need be, like the recorded one, timestamps included."
        },
        footer = {
            "",
            "Examples:",
            "  stampring replay monday.rec quotes",
            "  stampring replay monday.rec.gz backtest --speed max --wait-for 1",
            "  stampring replay /data/quotes backtest --since 09:30 --speed 10",
            "  ssh archive cat monday.rec.zst | stampring replay - backtest"
        })
final class ReplayCommand implements Callable<Integer> {
    @Parameters(
            index = "0",
            paramLabel = "FILE|DIR",
            description = "A recording, which may be compressed, a journal, or - for stdin.")
    Path file = Path.of("");

    @Parameters(index = "1", paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Option(names = "--speed", paramLabel = "X|max", description = "A multiple of the original pace (default: 1).")
    String speed = "1";

    @Mixin
    RangeOptions range = new RangeOptions();

    @Mixin
    PublisherOptions options = new PublisherOptions();

    @Override
    public Integer call() throws InterruptedException {
        double multiple = multiple(speed);
        try (StoredReader reader = open()) {
            Source first = reader.source().orElse(null);
            if (first != null) {
                Path path = PathArguments.ring(ring);
                options.run(
                        path,
                        options.geometry.like(withLongestMessage(first, reader, path), path),
                        reader::progress,
                        publisher -> new Replayer(reader, first, publisher, multiple).run());
            }
            return reader.finish(true, Exit.DONE);
        }
    }

    private StoredReader open() {
        if (PathArguments.isStandardStream(file)) {
            return StoredReader.stdin(range.start());
        }
        if (Files.notExists(file)) {
            throw new Failure("cannot read " + file + ": No such file or directory; the order is FILE RING");
        }
        FileKind kind = FileKind.ofShared(file);
        if (kind.isShared()) {
            throw new Failure(
                    file + " is a " + kind.noun()
                            + ", not a recording or a journal; the order is FILE RING, and `stampring record` makes a recording of a ring");
        }
        return StoredReader.open(file, range.start(), false);
    }

    /** The recorded ring may have been re-created for longer messages, and ours has to take those too. */
    private Source withLongestMessage(Source first, StoredReader reader, Path path) {
        if (!options.geometry.takesLongestFromSource(path)) {
            return first;
        }
        int longest = Math.max(first.maxMessage(), reader.longestAllowed());
        return new Source(first.id(), longest, first.contentType(), first.schema(), first.timestamps());
    }

    static double multiple(String speed) {
        if (speed.equals("max")) {
            return Double.POSITIVE_INFINITY;
        }
        double multiple = speed.matches("(\\d+\\.?\\d*|\\.\\d+)x?") ? Double.parseDouble(speed.replace("x", "")) : 0;
        if (multiple == 0) {
            throw new IllegalArgumentException(
                    "--speed takes max or a number above 0, such as 0.5 or 10, not '" + speed + "'");
        }
        return multiple;
    }
}
