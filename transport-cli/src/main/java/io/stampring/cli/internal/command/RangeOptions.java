package io.stampring.cli.internal.command;

import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Start;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Where to start and end in a recording or a journal, for the commands that never subscribe. */
final class RangeOptions {
    @Option(
            names = "--from",
            paramLabel = StartConverter.LABEL,
            converter = StartConverter.class,
            description = "Start there in a recording or a journal. ID is a run's, from `info`.")
    @Nullable
    Start from;

    @Mixin
    TimeOptions times = new TimeOptions();

    boolean isGiven() {
        return from != null || times.since != null || times.until != null;
    }

    TailSettings settings() {
        return TailSettings.between(Objects.requireNonNullElse(times.start(from), Start.oldest()), times.end());
    }
}
