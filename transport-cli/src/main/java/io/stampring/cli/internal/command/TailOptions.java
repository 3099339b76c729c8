package io.stampring.cli.internal.command;

import io.stampring.cli.internal.shell.Units;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.ring.Delivery;
import io.stampring.ring.Start;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that subscribes. */
final class TailOptions {
    @Option(
            names = {"-n", "--last"},
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Start with the last N messages.")
    @Nullable
    Long last;

    @Option(
            names = "--from",
            paramLabel = StartConverter.LABEL,
            converter = StartConverter.class,
            description = "Start there. What is gone since SEQ is reported as lost.")
    @Nullable
    Start from;

    @Option(
            names = {"-f", "--follow"},
            description = "Go on for ever, across publishers and re-created files.")
    boolean follow;

    @Option(names = "--until-closed", description = "Go on until a publisher has closed or died, and all is read.")
    boolean untilClosed;

    @Option(names = "--count", paramLabel = "N", converter = Units.Count.class, description = "Stop after N messages.")
    long count = Long.MAX_VALUE;

    @Option(names = "--lossless", description = "Make the publisher wait rather than lose a message.")
    boolean lossless;

    @Option(names = "--durable", description = "Lossless, and resume under --name where the last run stopped.")
    boolean durable;

    @Option(names = "--name", paramLabel = "NAME", description = "The name that `lag` shows, up to 63 bytes.")
    String name = "";

    @Option(
            names = "--after",
            paramLabel = "NAME",
            description = "Read a message only once this subscriber has finished it. Can be repeated.")
    List<String> after = new ArrayList<>();

    @Option(
            names = "--type",
            paramLabel = "N",
            split = ",",
            converter = Units.Type.class,
            description = "Take only messages of these types.")
    Set<Integer> types = new HashSet<>();

    @Option(
            names = "--wait",
            paramLabel = "HOW",
            description = "While the ring is quiet: ${COMPLETION-CANDIDATES} (default: backoff).")
    TailSettings.Wait waiting = TailSettings.Wait.BACKOFF;

    @Option(names = "--eager", description = "Never pause for a busy publisher: less delay, but a lower top rate.")
    boolean eager;

    @Mixin
    TuningOptions tuning = new TuningOptions();

    /** Checks the options, and pins the thread if asked to. The start and the end are the command's defaults. */
    TailSettings prepare(TimeOptions times, Start usual, TailSettings.Until until) {
        exclude(times.since != null && last != null, "--since", "-n");
        Start asked = last != null ? Start.last(last) : times.start(from);
        exclude(last != null && from != null, "-n", "--from");
        exclude(follow && untilClosed, "-f", "--until-closed");
        exclude(lossless && durable, "--lossless", "--durable");
        if (durable && name.isEmpty()) {
            throw new IllegalArgumentException("--durable needs a name to resume under; add --name NAME");
        }
        tuning.pin();
        Delivery transientDelivery = lossless ? Delivery.LOSSLESS : Delivery.LOSSY;
        return new TailSettings(
                Objects.requireNonNullElse(asked, usual),
                asked == null && usual.value() > 0 && (lossless || durable || untilClosed),
                follow ? TailSettings.Until.STOPPED : untilClosed ? TailSettings.Until.CLOSED : until,
                times.end(),
                count,
                types,
                durable ? Delivery.DURABLE : transientDelivery,
                name,
                after,
                waiting,
                eager,
                tuning.lockInMemory);
    }

    static void exclude(boolean both, String one, String other) {
        if (both) {
            throw new IllegalArgumentException(one + " and " + other + " cannot be used together; give one of them");
        }
    }
}
