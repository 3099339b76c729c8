package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.StoredFiles;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Reading;
import io.stampring.cli.internal.tail.Rings;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Stats;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Start;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Print the last 10 messages of a ring, a recording or a journal, or follow it.",
            "Several journals or recordings are merged by time, and -f follows several rings.",
            "By default it never slows the publisher, and says on stderr what it lost."
        },
        footer = {
            "",
            "Examples:",
            "  stampring tail quotes -f",
            "  stampring tail quotes --from oldest --json",
            "  stampring tail cme --schema templates.xml --readable | jq .fields",
            "  stampring tail itch --from 0 --lossless --until-closed --framing u16be > copy",
            "  stampring tail orders -f --durable --name log >> orders.log",
            "  stampring tail quotes --journal /data/quotes --since 09:30 -f",
            "  stampring tail /data/quotes --since 5m --json",
            "  stampring tail /data/quotes /data/trades --since 2017-04-24 --until 2017-04-25",
            "  stampring tail 'orders.*' -f --json",
            "  stampring tail quotes --stats"
        })
final class TailCommand implements Callable<Integer> {
    private static final int USUAL_LAST = 10;

    @Parameters(
            arity = "1..*",
            paramLabel = "RING",
            description = PathArguments.RING + " A recording or a journal will do too, or with -f a pattern of topics.")
    List<String> names = List.of();

    @Mixin
    TailOptions options = new TailOptions();

    @Mixin
    TimeOptions times = new TimeOptions();

    @Option(
            names = "--journal",
            paramLabel = "DIR",
            description = "The ring's journal, from which to read whatever has left the ring.")
    @Nullable
    String journal;

    @Option(
            names = "--stats",
            description = "Follow, and print a line a second in place of the messages: rate, losses and delay.")
    boolean stats;

    @Mixin
    TailFormat format = new TailFormat();

    @Override
    public Integer call() throws InterruptedException {
        format.check(stats);
        Start usual = stats ? Start.latest() : times.until != null ? Start.oldest() : Start.last(USUAL_LAST);
        TailSettings settings =
                options.prepare(times, usual, stats ? TailSettings.Until.STOPPED : TailSettings.Until.CAUGHT_UP);
        if (!stats) {
            return tail(settings, format.printer());
        }
        try (Stats lines = new Stats(format.json)) {
            return tail(settings, lines);
        }
    }

    private int tail(TailSettings asked, Sink sink) throws InterruptedException {
        boolean waits = asked.until() != TailSettings.Until.CAUGHT_UP;
        List<Path> paths = names.stream()
                .map(waits ? PathArguments::toFollow : PathArguments::existing)
                .toList();
        if (names.size() > 1 || PathArguments.isPattern(names.get(0))) {
            return tailSeveral(paths, asked, sink);
        }
        Path path = paths.get(0);
        TailSettings settings = asked;
        if (waits && journal == null && Files.notExists(path)) {
            Rings.awaitFile(path, sink::check); // it may turn out to be a ring or a journal
            settings = asked.inNewFile(Files.isDirectory(path) ? Start.oldest() : Start.sequence(0));
        }
        if (FileKind.of(path).isStored()) {
            return tailStored(paths, settings, sink);
        } else if (journal == null) {
            return Rings.read(path, settings, sink);
        }
        Path directory = PathArguments.absolute(journal);
        notePassedOver(List.of(directory), settings);
        return !waits && Files.notExists(path) && Files.isDirectory(directory)
                ? StoredFiles.read(directory, settings, sink)
                : Rings.read(path, directory, settings, sink);
    }

    private int tailSeveral(List<Path> paths, TailSettings settings, Sink sink) throws InterruptedException {
        StartConverter.checkForSeveral(settings.start());
        Errors.refuseIf(
                journal != null,
                "--journal is the journal of one ring; give one ring, or merge the journals with `tail DIR DIR`");
        names.stream().filter(PathArguments::isPattern).forEach(pattern -> checkPattern(pattern, settings));
        Path stored = paths.stream()
                .filter(path -> FileKind.of(path).isStored())
                .findFirst()
                .orElse(null);
        Path other = paths.stream()
                .filter(path -> !FileKind.of(path).isStored())
                .findFirst()
                .orElse(null);
        if (other == null) {
            return tailStored(paths, settings, sink);
        } else if (stored != null || settings.until() == TailSettings.Until.CAUGHT_UP) {
            throw cannotMerge(other, stored);
        }
        try (Reading reading = new Reading(settings, sink)) {
            for (int i = 0; i < names.size(); i++) {
                if (PathArguments.isPattern(names.get(i))) {
                    Rings.addPattern(reading, names.get(i), settings, sink);
                } else {
                    Rings.add(reading, names.get(i), paths.get(i), settings, sink);
                }
            }
            return reading.run();
        }
    }

    private static RuntimeException cannotMerge(Path other, @Nullable Path stored) {
        if (FileKind.of(other) != FileKind.RING) {
            return new Failure(other + (Files.exists(other) ? " is not a recording or a journal" : " does not exist")
                    + ", so it cannot be merged; check the name");
        }
        return new IllegalArgumentException(other + " is a ring, and only journals and recordings are merged by time; "
                + (stored == null
                        ? "add -f to follow several rings"
                        : "give its journal, or tail it apart from " + stored));
    }

    private void checkPattern(String pattern, TailSettings settings) {
        if (pattern.contains("/")) {
            throw new Failure(
                    pattern
                            + " does not exist, and a pattern matches only topics, which hold no '/'; for files, let the shell expand it");
        }
        Errors.refuseIf(
                settings.until() != TailSettings.Until.STOPPED || times.until != null,
                "'" + pattern + "' is a pattern, which has no end since more topics may come; follow it with -f,"
                        + " and without --until, or name the topics");
    }

    private int tailStored(List<Path> paths, TailSettings settings, Sink sink) throws InterruptedException {
        Errors.refuseIf(
                stats || journal != null,
                paths.get(0) + " is not a ring, which --stats and --journal need; leave that out");
        notePassedOver(paths, settings);
        try (StoredFiles files = new StoredFiles(names, paths, settings)) {
            return files.read(sink);
        }
    }

    /** For recordings and journals. Of a ring, only its subscription knows where it starts. */
    private static void notePassedOver(List<Path> stored, TailSettings settings) {
        if (settings.assumed()
                && stored.stream()
                        .filter(FileKind::isOurs)
                        .anyMatch(path -> Summary.ofSoundPart(path).total().messages > USUAL_LAST)) {
            settings.sayPassedOver("the earlier ones");
        }
    }
}
