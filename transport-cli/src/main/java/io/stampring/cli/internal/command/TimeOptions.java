package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Times;
import io.stampring.ring.End;
import io.stampring.ring.Start;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that can start and end at a time. */
final class TimeOptions {
    @Option(
            names = "--since",
            paramLabel = "TIME",
            converter = Times.Converter.class,
            description = "Start at the first message at or after TIME: RFC 3339, a date, 09:30 today, or 5m ago.")
    @Nullable
    Long since;

    @Option(
            names = "--until",
            paramLabel = "TIME",
            converter = Times.Converter.class,
            description = "End before the first message at or after TIME. The default start is then the oldest.")
    @Nullable
    Long until;

    /** The start that {@code --since} or {@code --from} gives, or null. */
    @Nullable
    Start start(@Nullable Start from) {
        TailOptions.exclude(since != null && from != null, "--since", "--from");
        return since != null ? Start.time(since) : from;
    }

    End end() {
        if (since != null && until != null && until < since) {
            throw new IllegalArgumentException("--until " + Times.format(until) + " is before --since "
                    + Times.format(since) + ", so no message lies between them; swap the two");
        }
        return until == null ? End.never() : End.time(until);
    }
}
