package io.stampring.cli.internal.command;

import io.stampring.cli.internal.framing.Framing;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.recording.RecordingTail;
import io.stampring.cli.internal.tail.Plan;
import io.stampring.cli.internal.tail.Printer;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Tail;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Print a ring's last 10 messages, or follow it.",
            "By default it never slows the publisher, and says on stderr what it lost."
        },
        footer = {
            "",
            "Examples:",
            "  stampring tail quotes -f",
            "  stampring tail quotes --from oldest --json",
            "  stampring tail itch --lossless --until-closed --framing u16be > copy.itch",
            "  stampring tail orders -f --durable --name journal >> orders.log"
        })
final class TailCommand implements Callable<Integer> {
    private static final int DEFAULT_LAST = 10;

    @Parameters(paramLabel = "RING", description = Names.RING + " A recording will do too.")
    String ring = "";

    @Mixin
    TailOptions options = new TailOptions();

    @Option(
            names = "--framing",
            paramLabel = "F",
            description = "${COMPLETION-CANDIDATES} (default: lines, or JSON if the ring has an SBE schema).")
    @Nullable
    Framing framing;

    @Option(names = "--json", description = "Print an object for each message and each gap.")
    boolean json;

    @Override
    public Integer call() throws IOException, InterruptedException {
        TailOptions.exclude(json && framing != null, "--json", "--framing");
        Plan plan = options.prepare(Start.last(DEFAULT_LAST), Plan.Until.CAUGHT_UP);
        Path path = plan.until() == Plan.Until.CAUGHT_UP ? Names.toLookAt(ring) : Names.ring(ring);
        Printer printer = new Printer(framing, json);
        return FileKind.of(path) == FileKind.RECORDING
                ? RecordingTail.run(path, plan, printer)
                : Tail.run(path, plan, printer);
    }
}
