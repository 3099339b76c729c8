package io.stampring.benchmarks.journal;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalSubscriber;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A journal subscriber's work for a history of {@code bench.count} parts: {@code HistoryWorker runs|segments}. */
public final class HistoryWorker {
    private static final int PARTS = Math.max(1, Settings.number("count", 100) / Disk.SHRINK);
    private static final Path RING = Settings.DIRECTORY.resolve("data.ring");

    private HistoryWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            Path journal =
                    arguments[0].equals("runs") ? Journals.write(RING, PARTS, 1) : Journals.write(RING, 1, PARTS);
            for (long start = System.nanoTime(); System.nanoTime() - start < Settings.WARM_UP_NANOS; ) {
                readAll(journal);
            }
            while (true) {
                long reads = readCalls();
                long start = System.nanoTime();
                readAll(journal);
                long nanos = System.nanoTime() - start;
                Meter.report("reads", (double) (readCalls() - reads));
                Meter.report("micros", nanos / 1e3);
                Worker.awaitNextRound();
            }
        });
    }

    private static void readAll(Path journal) throws InterruptedException {
        long count = 0;
        try (MessageSource source =
                JournalSubscriber.open(RING, journal).asSource().until(End.caughtUp())) {
            while (!source.isFinished()) {
                source.await(1, SECONDS);
                count += source.poll((sequence, type, message) -> {}, Settings.POLL_LIMIT);
            }
        }
        if (count != (long) PARTS * Journals.MESSAGES_PER_PART) {
            throw new IllegalStateException("read " + count + " messages from " + PARTS + " parts");
        }
    }

    /** This thread's system calls that read, as Linux counts them. */
    private static long readCalls() throws IOException {
        return Files.readAllLines(Path.of("/proc/thread-self/io")).stream()
                .filter(line -> line.startsWith("syscr: "))
                .mapToLong(line -> Long.parseLong(line.substring("syscr: ".length())))
                .sum();
    }
}
