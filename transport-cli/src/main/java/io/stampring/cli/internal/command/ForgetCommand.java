package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Exit;
import io.stampring.ring.Ring;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        description = "Drop a durable subscriber, so that it no longer holds the publisher back.",
        footer = {"", "Example:", "  stampring forget orders journal"})
final class ForgetCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "Its name, as `lag` shows it.")
    String name = "";

    @Override
    public Integer call() {
        Ring.forget(PathArguments.ring(ring), name);
        return Exit.DONE;
    }
}
