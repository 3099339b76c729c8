package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.cli.internal.bench.WorkerGroup;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Publishes at a steady rate through the default ring to a journal: {@code RemovalWorker remove|keep}. It counts how often
 * the ring was full, and how often that began just after a segment was finished, which is when the oldest is removed. A
 * writer that keeps everything shows what the disk and the machine cause by themselves.
 */
public final class RemovalWorker {
    private static final long PER_SECOND = 800_000;
    private static final int BURST = 200;
    private static final long SEGMENT = (256L << 20) / Disk.SHRINK;
    private static final long MESSAGES = 3_400_000 / Disk.SHRINK;
    /** Several times as long as a removal takes. */
    private static final long AFTER_ROLL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final byte[] message = new byte[Settings.SIZE];
    private long stalls;
    private long stallsAtRolls;
    private long longestStall;
    private long nextSegment = 2;
    private long lastRoll = System.nanoTime() - AFTER_ROLL_NANOS;

    private RemovalWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            JournalConfig keep = JournalConfig.defaults().segmentSize(SEGMENT);
            JournalConfig config = arguments[0].equals("remove") ? keep.retainSize(SEGMENT + SEGMENT / 64) : keep;
            new RemovalWorker().round(config, MESSAGES / 3);
            while (true) {
                Worker.awaitNextRound();
                new RemovalWorker().round(config, MESSAGES);
            }
        });
    }

    private void round(JournalConfig config, long count) throws IOException, InterruptedException {
        Path ring = Settings.DIRECTORY.resolve("removal.ring");
        Path directory = Disk.directoryFor(count * message.length);
        long elapsed;
        try (Publisher publisher = Publisher.open(ring);
                JournalWriter writer = JournalWriter.open(ring, directory, config)) {
            CompletableFuture<Long> written = new CompletableFuture<>();
            Worker.spawn(() -> {
                while (writer.position() < count) {
                    if (writer.poll() == 0) {
                        writer.await(1, TimeUnit.SECONDS);
                    }
                }
                written.complete(writer.written());
            });
            elapsed = publish(publisher, directory, count);
            if (written.join() != count) {
                throw new IllegalStateException("wrote " + written.join() + " of " + count + " messages");
            }
        }
        noteRolls(directory, 0);
        Meter.report("thousands", count * 1e6 / elapsed);
        Meter.report("removed", (double)
                (nextSegment - 1 - Journal.inspect(directory).segments()));
        Meter.report("stalls", (double) stalls);
        Meter.report("atRolls", (double) stallsAtRolls);
        Meter.report("longest", longestStall / 1e6);
        Files.delete(ring);
        WorkerGroup.delete(directory);
    }

    /** After a pause it goes on at the same rate, since catching up would fill the ring. Returns how long it took. */
    private long publish(Publisher publisher, Path directory, long count) throws InterruptedException {
        long interval = TimeUnit.SECONDS.toNanos(BURST) / PER_SECOND;
        long start = System.nanoTime();
        long due = start;
        for (long sent = 0; sent < count; sent++) {
            if (sent % BURST == 0) {
                noteRolls(directory, due);
                due = Math.max(due + interval, System.nanoTime() - 4 * interval);
                LockSupport.parkNanos(due - System.nanoTime());
            }
            if (publisher.offer(0, message) < 0) {
                long began = System.nanoTime();
                publisher.publish(0, message);
                longestStall = Math.max(longestStall, System.nanoTime() - began);
                noteRolls(directory, began);
                stalls++;
                stallsAtRolls += began - lastRoll < AFTER_ROLL_NANOS ? 1 : 0;
            }
        }
        return System.nanoTime() - start;
    }

    private void noteRolls(Path directory, long now) {
        String digits = Long.toString(nextSegment);
        if (directory
                .resolve("0".repeat(12 - digits.length()) + digits + ".segment")
                .toFile()
                .exists()) {
            nextSegment++;
            lastRoll = now;
        }
    }
}
