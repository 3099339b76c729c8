package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Exit;
import java.util.List;

/** Runs the everyday commands once, so that {@code stampring-prepare} can save the classes that they load. */
public final class TrainingRun {
    private static final List<String> COMMANDS = List.of(
            "create q --slots 16 --max-message 48",
            "publish q -m a",
            "tail q --lossless --until-closed",
            "tail q --json",
            "lag",
            "lag q --json",
            "info q",
            "ls",
            "status",
            "rm q");

    private TrainingRun() {}

    /** Returns the first exit code that is not 0. */
    public static int run() {
        return COMMANDS.stream()
                .mapToInt(words -> Stampring.run(words.split(" ", -1)))
                .filter(code -> code != 0)
                .findFirst()
                .orElse(Exit.DONE);
    }
}
