package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Times;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.os.WallClock;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import java.io.IOException;
import java.time.Duration;
import java.util.Locale;
import org.HdrHistogram.Histogram;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochNanoClock;
import org.jspecify.annotations.Nullable;

/** Prints a line a second in place of the messages: their rate, the losses, and the delay from publish to receipt. */
public final class Stats implements Sink, AutoCloseable {
    private static final long PERIOD_NANOS = SECONDS.toNanos(1);

    private final Stdout out = new Stdout();
    private final @Nullable JsonLines lines;
    private final EpochNanoClock clock = new WallClock();
    private final Histogram delays = new Histogram(Long.MAX_VALUE, 3);
    private boolean begun;
    private long periodStart;
    private long messages;
    private long bytes;
    private long lost;

    public Stats(boolean json) {
        lines = json ? new JsonLines(out) : null;
    }

    @Override
    public void begin(Origin origin, RunInfo run) {
        if (!begun) {
            begun = true;
            if (lines == null) {
                out.print(row("TIME", "MESSAGES/S", "BYTES/S", "LOST", "P50", "P99", "MAX"));
            }
            periodStart = System.nanoTime();
        }
    }

    @Override
    public Duration longestPause() {
        return Duration.ofMillis(1); // it adds to each delay
    }

    @Override
    public void beforePoll() {
        flush();
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        messages++;
        bytes += message.capacity();
        long time = MessageHandler.timeOf(message);
        if (time != MessageHandler.NO_TIME) {
            delays.recordValue(Math.max(0, clock.nanoTime() - time));
        }
    }

    @Override
    public void onGap(long first, long count) {
        lost += count;
    }

    @Override
    public void flush() {
        if (begun && System.nanoTime() - periodStart >= PERIOD_NANOS) {
            print();
        }
    }

    @Override
    public void check() {
        out.checkReader();
    }

    /** Prints the last part of a second, so that the lines account for every message. */
    @Override
    public void close() {
        if (messages > 0 || lost > 0) {
            print();
        }
    }

    private void print() {
        long now = System.nanoTime();
        double seconds = Math.max(1, now - periodStart) / 1e9;
        if (lines == null) {
            out.print(row(
                    String.format(Locale.ROOT, "%tT", Times.localNow()),
                    Units.count(Math.round(messages / seconds)),
                    Units.size(Math.round(bytes / seconds)),
                    Units.count(lost),
                    delay(50),
                    delay(99),
                    delay(100)));
        } else {
            lines.print(json -> fields(json, seconds));
        }
        periodStart = now;
        messages = 0;
        bytes = 0;
        lost = 0;
        delays.reset();
    }

    private void fields(JsonGenerator json, double seconds) throws IOException {
        json.writeStringField("time", Times.format(clock.nanoTime()));
        json.writeNumberField("seconds", seconds);
        json.writeNumberField("messages", messages);
        json.writeNumberField("bytes", bytes);
        json.writeNumberField("lost", lost);
        if (delays.getTotalCount() > 0) {
            json.writeNumberField("p50Nanos", delays.getValueAtPercentile(50));
            json.writeNumberField("p99Nanos", delays.getValueAtPercentile(99));
            json.writeNumberField("maxNanos", delays.getMaxValue());
        }
    }

    private String delay(double percentile) {
        return delays.getTotalCount() == 0 ? "-" : Units.duration(delays.getValueAtPercentile(percentile));
    }

    private static String row(Object... cells) {
        return String.format(Locale.ROOT, "%-8s %12s %11s %12s %9s %9s %9s\n", cells);
    }
}
