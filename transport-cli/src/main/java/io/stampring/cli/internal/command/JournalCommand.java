package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.JournalWriterTask;
import io.stampring.cli.internal.shell.Units;
import io.stampring.journal.JournalConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
        description = {
            "Keep every message of a ring on disk, until Ctrl-C.",
            "It is a durable subscriber: while it is away, a full ring stops the publisher."
        },
        footer = {
            "",
            "Examples:",
            "  stampring journal quotes /data/quotes --segment 1h --retain 7d &",
            "  stampring tail quotes --journal /data/quotes --since 09:30 -f",
            "  stampring info /data/quotes"
        })
final class JournalCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Parameters(index = "1", paramLabel = "DIR", description = "The journal, which is created or carried on.")
    String directory = "";

    @Option(names = "--until-closed", description = "End when the publisher has closed or died, and all is written.")
    boolean untilClosed;

    @Option(
            names = "--segment",
            paramLabel = "SIZE|TIME",
            converter = Units.SizeOrTime.Converter.class,
            description = "When to start a new file, such as 1h (default: 256MiB). Give it twice for both.")
    List<Units.SizeOrTime> segment = new ArrayList<>();

    @Option(
            names = "--retain",
            paramLabel = "SIZE|TIME",
            converter = Units.SizeOrTime.Converter.class,
            description = "How much to keep, such as 100GiB or 7d (default: all). Give it twice for both.")
    List<Units.SizeOrTime> retain = new ArrayList<>();

    @Option(
            names = "--sync",
            paramLabel = "never|TIME|batch",
            description = "Sync to the device: never, this often, or before each acknowledgement (default: never).")
    @Nullable
    String sync;

    @Option(names = "--name", paramLabel = "NAME", description = "Its durable name in the ring (default: journal).")
    @Nullable
    String name;

    @Override
    public Integer call() throws InterruptedException {
        Path source = PathArguments.ring(ring);
        PathArguments.warnIfSwapped(source, Path.of(directory), "RING DIR");
        return JournalWriterTask.run(source, PathArguments.absolute(directory), config(), untilClosed);
    }

    private JournalConfig config() {
        JournalConfig config = JournalConfig.defaults();
        for (Units.SizeOrTime limit : segment) {
            config = limit.time() == null
                    ? config.segmentSize(limit.bytes())
                    : withTime("--segment", config::segmentDuration, limit.time());
        }
        for (Units.SizeOrTime limit : retain) {
            config = limit.time() == null
                    ? config.retainSize(limit.bytes())
                    : withTime("--retain", config::retainAge, limit.time());
        }
        config = name == null ? config : config.name(name);
        return sync == null ? config : syncing(config, sync);
    }

    /** The library's refusal spells the time as Java does, and does not know the option. */
    private static JournalConfig withTime(String option, Function<Duration, JournalConfig> setting, Duration time) {
        try {
            return setting.apply(time);
        } catch (IllegalArgumentException e) {
            String cure = option.equals("--sync") ? "; for no delay at all, write --sync batch" : ", such as 1h";
            throw new IllegalArgumentException(option + " takes a time from 1ms to 100 years" + cure, e);
        }
    }

    private static JournalConfig syncing(JournalConfig config, String when) {
        try {
            return switch (when) {
                case "never" -> config;
                case "batch" -> config.syncEachBatch();
                default -> withTime("--sync", config::syncEvery, new Units.Time().convert(when));
            };
        } catch (TypeConversionException e) {
            throw new IllegalArgumentException(
                    "--sync takes never, batch or a duration such as 1s, not '" + when + "'", e);
        }
    }
}
