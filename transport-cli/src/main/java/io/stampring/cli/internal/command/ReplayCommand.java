package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.Replayer;
import io.stampring.cli.internal.recording.StoredFiles;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Printer;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.RunInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Publish a recording or a journal, with its gaps, and then close.",
            "Several are merged by time.",
            "Creates the ring if need be, like the recorded one, timestamps included."
        },
        footer = {
            "",
            "Examples:",
            "  stampring replay monday.rec quotes",
            "  stampring replay monday.rec.gz backtest --speed max --wait-for 1",
            "  stampring replay /data/quotes backtest --since 09:30 --speed 10",
            "  stampring replay /data/quotes /data/trades backtest --since 09:30 --until 16:00",
            "  ssh archive cat monday.rec.zst | stampring replay - backtest"
        })
final class ReplayCommand implements Callable<Integer> {
    @Parameters(
            arity = "2..*",
            paramLabel = "FILE|DIR... RING",
            hideParamSyntax = true,
            description =
                    "Recordings, which may be compressed, journals, or - for stdin. RING is a topic, or a path if it holds a '/'.")
    List<Path> arguments = List.of();

    @Option(names = "--speed", paramLabel = "X|max", description = "A multiple of the original pace (default: 1).")
    String speed = "1";

    @Mixin
    RangeOptions range = new RangeOptions();

    @Mixin
    PublisherOptions options = new PublisherOptions();

    @Override
    public Integer call() throws InterruptedException {
        double multiple = multiple(speed);
        List<Path> paths = arguments.subList(0, arguments.size() - 1);
        TailSettings settings = range.settings();
        paths.forEach(ReplayCommand::checkInput);
        if (paths.size() > 1) {
            StartConverter.checkForSeveral(settings.start());
            Errors.refuseIf(
                    paths.stream().filter(PathArguments::isStandardStream).count() > 1,
                    "stdin can be read only once; give - once");
        }
        try (StoredFiles files =
                new StoredFiles(paths.stream().map(Path::toString).toList(), paths, settings)) {
            Path path = PathArguments.ring(arguments.get(paths.size()).toString());
            RunInfo like = files.ringForAll(options.geometry.takesLongestFromSource(path))
                    .orElse(null);
            if (like == null) {
                return files.read(
                        new Printer(null, false, null, false)); // there is no message, but there may be a fault
            }
            int[] code = {Exit.DONE};
            options.run(
                    path,
                    options.geometry.like(like, path),
                    files::progress,
                    publisher -> code[0] = new Replayer(files, like, publisher, multiple).run());
            return code[0];
        }
    }

    private static void checkInput(Path file) {
        if (PathArguments.isStandardStream(file)) {
            return;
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
