package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.StoredTail;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.tail.JournalTail;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Stats;
import io.stampring.cli.internal.tail.Tail;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.journal.Journal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Print the last 10 messages of a ring, a recording or a journal, or follow it.",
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
            "  stampring tail quotes --stats"
        })
final class TailCommand implements Callable<Integer> {
    @Parameters(paramLabel = "RING", description = PathArguments.RING + " A recording or a journal will do too.")
    String ring = "";

    @Mixin
    TailOptions options = new TailOptions();

    @Mixin
    SinceOption since = new SinceOption();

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
        TailSettings settings = options.prepare(
                since.or(options, defaultStart()), stats ? TailSettings.Until.STOPPED : TailSettings.Until.CAUGHT_UP);
        Path path = settings.until() == TailSettings.Until.CAUGHT_UP
                ? PathArguments.existing(ring)
                : PathArguments.toFollow(ring);
        Sink printer = format.printer();
        if (settings.until() != TailSettings.Until.CAUGHT_UP && journal == null && Files.notExists(path)) {
            Tail.awaitFile(path, printer::check); // it may turn out to be a ring or a journal
            settings =
                    settings.startingAt(settings.start().orIfNew(Files.isDirectory(path) ? Start.OLDEST : Start.at(0)));
        }
        boolean stored = FileKind.of(path).isStored();
        if (stored && (stats || journal != null)) {
            throw new IllegalArgumentException(
                    path + " is not a ring, which --stats and --journal need; leave that out");
        }
        if (stored) {
            notePassedOver(path, settings.start());
            return StoredTail.run(path, settings, printer);
        }
        if (!stats) {
            return tail(path, settings, printer);
        }
        try (Stats lines = new Stats(format.json)) {
            return tail(path, settings, lines);
        }
    }

    private Start defaultStart() {
        if (stats) {
            return Start.last(0);
        }
        boolean mayBeCopy = options.lossless || options.durable || options.untilClosed;
        return mayBeCopy ? Start.ASSUMED : Start.last(Start.ASSUMED.value());
    }

    /** For a recording or a journal. Of a ring, only its subscription knows where it starts. */
    private static void notePassedOver(Path stored, Start start) {
        if (start.assumed() && FileKind.isOurs(stored) && messagesIn(stored) > start.value()) {
            start.sayPassedOver("the earlier ones");
        }
    }

    private static long messagesIn(Path stored) {
        try {
            Summary summary = Files.isDirectory(stored)
                    ? Summary.of(Journal.inspect(stored))
                    : Summary.read(stored, Start.OLDEST);
            return summary.total().messages;
        } catch (StampringException e) {
            return 0; // the tail meets the same damage, and reports it
        }
    }

    private int tail(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        if (journal == null) {
            return Tail.run(path, settings, sink);
        }
        Path directory = PathArguments.absolute(journal);
        notePassedOver(directory, settings.start());
        return settings.until() == TailSettings.Until.CAUGHT_UP && Files.notExists(path) && Files.isDirectory(directory)
                ? StoredTail.run(directory, settings, sink)
                : JournalTail.run(path, directory, settings, sink);
    }
}
