package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.feed.FeedCounters.Count;
import io.stampring.cli.internal.feed.FeedCounters.Line;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.RingInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Shows how a live feed fares, in {@link FeedCounters} and in notes of its losses. It is ticked on a thread of its own, so
 * it costs the receiver nothing, and goes on while a subscriber holds that back.
 */
public final class FeedMonitor implements AutoCloseable {
    private static final long NOTE_NANOS = SECONDS.toNanos(5);

    private final Sockets sockets;
    private final List<LineCounts> lines;
    private final RingOutput output;
    private final RingInfo ring;
    private final List<Path> files;
    private final Consumer<String> notes;
    private final long[] packets;
    private final long[] heardMillis;
    private @Nullable FeedCounters written;
    private String notedLosses = "";
    private long notedAt = System.nanoTime() - NOTE_NANOS;
    private boolean saidUnwritable;
    private boolean closed;

    /** Close it before the publisher, or it could remove the next one's counters. */
    public FeedMonitor(
            UdpReceiver receiver, Sequencer sequencer, RingOutput output, RingInfo ring, Consumer<String> notes) {
        sockets = receiver.sockets;
        lines = sequencer.lines();
        this.output = output;
        this.ring = ring;
        this.notes = notes;
        files = FeedCounters.filesOf(ring.path());
        packets = new long[lines.size()];
        heardMillis = new long[lines.size()];
    }

    public synchronized void tick() {
        if (closed) {
            return;
        }
        List<Line> seen = new ArrayList<>();
        for (int line = 0; line < lines.size(); line++) {
            seen.add(look(line));
        }
        FeedCounters counters = new FeedCounters(output.lost, seen);
        if (!counters.equals(written)) {
            write(counters);
        }
        String losses = losses(counters);
        if (!losses.equals(notedLosses) && System.nanoTime() - notedAt >= NOTE_NANOS) {
            notedLosses = losses;
            notedAt = System.nanoTime();
            notes.accept("so far, " + losses);
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        FeedCounters.remove(files);
    }

    private Line look(int index) {
        LineCounts line = lines.get(index);
        long read = line.packets;
        if (read != packets[index]) {
            packets[index] = read;
            heardMillis[index] = System.currentTimeMillis();
        }
        return Line.of(
                line.name,
                count -> switch (count) {
                    case PACKETS -> read;
                    case REPEATS -> line.repeats;
                    case GAPS -> line.gaps;
                    case DROPS -> sockets.countsDrops() ? sockets.sampleDrops(index) : -1;
                    case LATE -> line.late;
                    case STRAYS -> line.strays;
                    case MALFORMED -> line.malformed;
                },
                heardMillis[index]);
    }

    private void write(FeedCounters counters) {
        try {
            counters.write(ring);
            written = counters;
        } catch (IOException e) {
            FeedCounters.remove(files); // old counts would pass for a silent feed
            written = null;
            if (!saidUnwritable) {
                saidUnwritable = true;
                notes.accept("`status` cannot show the feed's counters, since " + files.get(0)
                        + " cannot be written; check the room and the permissions of its directory");
            }
        }
    }

    private String losses(FeedCounters counters) {
        List<String> parts = new ArrayList<>();
        if (counters.lost() > 0) {
            parts.add("the ring lacks " + Units.count(counters.lost(), output.protocol.unit()));
        }
        for (Line line : counters.lines()) {
            List<String> counts = new ArrayList<>();
            for (Count count : List.of(Count.DROPS, Count.LATE, Count.STRAYS, Count.MALFORMED)) {
                long value = line.counts().getOrDefault(count, 0L);
                if (value > 0) {
                    counts.add(describe(count, value));
                }
            }
            if (!counts.isEmpty()) {
                parts.add(line.name() + " has " + String.join(", ", counts));
            }
        }
        return String.join("; ", parts);
    }

    private static String describe(Count count, long value) {
        return switch (count) {
            case DROPS -> Units.count(value) + " dropped by the kernel";
            case LATE -> Units.count(value) + " too late";
            case STRAYS -> Units.count(value, "stray");
            default -> Units.count(value) + " " + count.word();
        };
    }
}
