package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.RecordingWriter;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Ticker;
import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Tail;
import io.stampring.cli.internal.tail.TailSettings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Write a ring's messages, gaps and metadata to a new file.",
            "Starts with the oldest message, and follows until Ctrl-C."
        },
        footer = {
            "",
            "Examples:",
            "  stampring record quotes monday.rec --lossless",
            "  stampring record quotes sample.rec --from latest --count 1M",
            "  stampring record quotes - --until-closed | gzip > monday.rec.gz"
        })
final class RecordCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Parameters(index = "1", paramLabel = "FILE", description = "The recording, or - for stdout.")
    Path file = Path.of("");

    @Option(names = "--force", description = "Overwrite FILE if it exists.")
    boolean force;

    @Mixin
    TailOptions options = new TailOptions();

    @Mixin
    SinceOption since = new SinceOption();

    @Override
    @SuppressWarnings("try") // the ticker only has to be closed
    public Integer call() throws IOException, InterruptedException {
        TailSettings settings = options.prepare(since.or(options, Start.OLDEST), TailSettings.Until.STOPPED);
        if (file.toString().toLowerCase(Locale.ROOT).endsWith(".gz")) {
            throw new IllegalArgumentException("record does not compress; leave .gz off, and run gzip afterwards");
        }
        Path source = PathArguments.ring(ring);
        PathArguments.warnIfSwapped(source, file, "RING FILE");
        try (RecordingWriter writer = PathArguments.isStandardStream(file)
                        ? RecordingWriter.toStdout()
                        : new RecordingWriter(file, force);
                Ticker progress = new Ticker(() -> Stderr.progress(Units.count(writer.messages()) + " recorded"))) {
            return Tail.run(source, settings, writer);
        }
    }
}
