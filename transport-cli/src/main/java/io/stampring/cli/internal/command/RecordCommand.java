package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.RecordingWriter;
import io.stampring.cli.internal.recording.StoredFiles;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Ticker;
import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.tail.Rings;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Start;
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
            "Starts with the oldest message, and follows until Ctrl-C.",
            "Given a journal or a recording, it exports a stretch of that, and ends."
        },
        footer = {
            "",
            "Examples:",
            "  stampring record quotes monday.rec --lossless",
            "  stampring record quotes sample.rec --from latest --count 1M",
            "  stampring record quotes - --until-closed | gzip > monday.rec.gz",
            "  stampring record /data/quotes monday.rec --since 2017-04-24 --until 2017-04-25"
        })
final class RecordCommand implements Callable<Integer> {
    @Parameters(
            index = "0",
            paramLabel = "RING",
            description = PathArguments.RING + " The path of a journal or a recording will do too.")
    String ring = "";

    @Parameters(index = "1", paramLabel = "FILE", description = "The recording, or - for stdout.")
    Path file = Path.of("");

    @Option(names = "--force", description = "Overwrite FILE if it exists.")
    boolean force;

    @Mixin
    TailOptions options = new TailOptions();

    @Mixin
    TimeOptions times = new TimeOptions();

    @Override
    @SuppressWarnings("try") // the ticker only has to be closed
    public Integer call() throws IOException, InterruptedException {
        Path source = PathArguments.toFollow(ring);
        boolean stored = FileKind.of(source).isStored();
        TailSettings settings = options.prepare(
                times, Start.oldest(), stored ? TailSettings.Until.CAUGHT_UP : TailSettings.Until.STOPPED);
        if (file.toString().toLowerCase(Locale.ROOT).endsWith(".gz")) {
            throw new IllegalArgumentException("record does not compress; leave .gz off, and run gzip afterwards");
        }
        if (stored && !PathArguments.isStandardStream(file) && PathArguments.isPartOf(file, source)) {
            throw new Failure(file + " would be written over or into " + source
                    + ", which is being read; record to another place");
        }
        PathArguments.warnIfSwapped(source, file, "RING FILE");
        try (RecordingWriter writer = PathArguments.isStandardStream(file)
                        ? RecordingWriter.toStdout()
                        : new RecordingWriter(file, force);
                Ticker progress = new Ticker(() -> Stderr.progress(Units.count(writer.messages()) + " recorded"))) {
            int code = stored ? StoredFiles.read(source, settings, writer) : Rings.read(source, settings, writer);
            if (stored && !writer.hasBegun()) {
                throw new Failure(source + " holds nothing that can be read, so no recording was made");
            }
            return code;
        }
    }
}
