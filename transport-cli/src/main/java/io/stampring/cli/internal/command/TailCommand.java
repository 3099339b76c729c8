package io.stampring.cli.internal.command;

import io.stampring.cli.internal.framing.Framing;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.StoredTail;
import io.stampring.cli.internal.tail.JournalTail;
import io.stampring.cli.internal.tail.Plan;
import io.stampring.cli.internal.tail.Printer;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Stats;
import io.stampring.cli.internal.tail.Tail;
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
            "  stampring tail itch --lossless --until-closed --framing u16be > copy.itch",
            "  stampring tail orders -f --durable --name log >> orders.log",
            "  stampring tail quotes --journal /data/quotes --since 09:30 -f",
            "  stampring tail /data/quotes --since 5m --json",
            "  stampring tail quotes --stats"
        })
final class TailCommand implements Callable<Integer> {
    private static final int DEFAULT_LAST = 10;

    @Parameters(paramLabel = "RING", description = Names.RING + " A recording or a journal will do too.")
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

    @Option(
            names = "--framing",
            paramLabel = "F",
            description = "${COMPLETION-CANDIDATES} (default: lines, or JSON if the ring has an SBE schema).")
    @Nullable
    Framing framing;

    @Option(names = "--json", description = "Print an object for each message and each gap.")
    boolean json;

    @Override
    public Integer call() throws InterruptedException {
        TailOptions.exclude(json && framing != null, "--json", "--framing");
        TailOptions.exclude(stats && framing != null, "--stats", "--framing");
        Plan plan = options.prepare(
                since.or(options, Start.last(stats ? 0 : DEFAULT_LAST)),
                stats ? Plan.Until.STOPPED : Plan.Until.CAUGHT_UP);
        Path path = plan.until() == Plan.Until.CAUGHT_UP ? Names.toLookAt(ring) : Names.toFollow(ring);
        Sink printer = new Printer(framing, json);
        if (plan.until() != Plan.Until.CAUGHT_UP && journal == null && Files.notExists(path)) {
            Tail.awaitFile(path, printer::check); // it may turn out to be a ring or a journal
            plan = plan.startingAt(plan.start().orIfNew(Files.isDirectory(path) ? Start.OLDEST : Start.at(0)));
        }
        boolean stored = FileKind.of(path).isStored();
        if (stored && (stats || journal != null)) {
            throw new IllegalArgumentException(
                    path + " is not a ring, which --stats and --journal need; leave that out");
        }
        if (stored) {
            return StoredTail.run(path, plan, printer);
        }
        if (!stats) {
            return tail(path, plan, printer);
        }
        try (Stats lines = new Stats(json)) {
            return tail(path, plan, lines);
        }
    }

    private int tail(Path path, Plan plan, Sink sink) throws InterruptedException {
        if (journal == null) {
            return Tail.run(path, plan, sink);
        }
        Path directory = Names.absolute(journal);
        return plan.until() == Plan.Until.CAUGHT_UP && Files.notExists(path) && Files.isDirectory(directory)
                ? StoredTail.run(directory, plan, sink)
                : JournalTail.run(path, directory, plan, sink);
    }
}
