package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Times;
import io.stampring.cli.internal.tail.Start;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option of every command that can start at a time. */
final class SinceOption {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            converter = Times.Converter.class,
            description = "Start at the first message at or after TIME: RFC 3339, 09:30 today, or 5m ago.")
    @Nullable
    Long time;

    /** The start that this option gives, or else the one that {@code --from} gave, or else the command's default. */
    Start or(@Nullable Start from, Start usual) {
        TailOptions.exclude(time != null && from != null, "--since", "--from");
        return time != null ? Start.since(time) : from != null ? from : usual;
    }

    /** The same for a command that subscribes. */
    Start or(TailOptions options, Start usual) {
        TailOptions.exclude(time != null && options.last != null, "--since", "-n");
        return or(options.from, usual);
    }
}
