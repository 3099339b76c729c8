package io.stampring.cli.internal.command;

import io.stampring.cli.internal.tail.Start;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Where to start in a recording or a journal, for the commands that never subscribe. */
final class RangeOptions {
    @Option(
            names = "--from",
            paramLabel = Start.LABEL,
            converter = Start.Converter.class,
            description = "Start there in a recording or a journal. ID is a run's, from `info`.")
    @Nullable
    Start from;

    @Mixin
    SinceOption since = new SinceOption();

    boolean isGiven() {
        return from != null || since.time != null;
    }

    Start start() {
        return since.or(from, Start.OLDEST);
    }
}
