package io.stampring.cli;

import io.stampring.cli.internal.command.Stampring;
import io.stampring.cli.internal.command.TrainingRun;
import io.stampring.cli.internal.shell.Arguments;
import io.stampring.cli.internal.shell.Signals;

/** Starts the {@code stampring} command. */
public final class Main {
    private Main() {}

    /** Runs one command and exits with its code. */
    public static void main(String[] arguments) {
        // The library's warnings, as one line like the command's own.
        System.getProperties().putIfAbsent("java.util.logging.SimpleFormatter.format", "stampring: %5$s%n");
        boolean train = Boolean.getBoolean("stampring.train");
        Signals.exitAfter(() -> train ? TrainingRun.run() : Stampring.run(Arguments.asTyped(arguments)));
    }
}
