package io.stampring.cli.internal.command;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.cli.internal.report.LagReport;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RingInfo;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = {
            "Replace a ring by an empty one, to resize it or change its schema.",
            "Stop its publisher first. It waits until the lossless and durable subscribers have read everything.",
            "Durable names carry over. So does every option that you leave out, in place of the default below."
        },
        footer = {
            "",
            "Examples:",
            "  stampring roll quotes --size 1GiB",
            "  stampring roll cme --schema templates-v10.xml --timeout 30s"
        })
final class RollCommand implements Callable<Integer> {
    /** A shorter wait is not worth a line in a log. */
    private static final long QUIET_NANOS = SECONDS.toNanos(1);

    @Parameters(paramLabel = "RING", description = PathArguments.RING)
    String ring = "";

    @Option(
            names = "--timeout",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "Give up after this long, with exit code 1 and nothing changed (default: never).")
    @Nullable
    Duration timeout;

    @Mixin
    GeometryOptions geometry = new GeometryOptions();

    @Override
    public Integer call() throws InterruptedException {
        long nanos = timeout == null ? Long.MAX_VALUE : NANOSECONDS.convert(timeout);
        RingInfo rolled = roll(PathArguments.ring(ring), geometry.config(), nanos);
        geometry.noteRounding(rolled);
        Stderr.chat("rolled " + rolled.path() + ", " + Units.size(rolled.fileSize()));
        return Exit.DONE;
    }

    private static RingInfo roll(Path path, RingConfig changes, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        try {
            return Ring.roll(path, changes, Math.min(nanos, QUIET_NANOS), NANOSECONDS);
        } catch (StampringException e) {
            long left = nanos - (System.nanoTime() - start);
            if (e.reason() != StampringException.Reason.IN_USE || left <= 0) {
                throw e;
            }
            RingInfo old = Ring.inspect(path);
            if (old.publisher().state() == ProcessState.LIVE) {
                throw e;
            }
            String unread = String.join(", ", LagReport.unread(old));
            Stderr.say("waiting to roll " + path + (unread.isEmpty() ? "" : ": " + unread));
            return Ring.roll(path, changes, left, NANOSECONDS);
        }
    }
}
