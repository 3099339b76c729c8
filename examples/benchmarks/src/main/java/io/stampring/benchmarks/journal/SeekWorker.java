package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.LongConsumer;

/** Writes a journal whose payloads come to {@code bench.megabytes}, and each round seeks to random messages in it. */
public final class SeekWorker {
    private static final long BYTES = Settings.number("megabytes", 1000) * 1_000_000L / Disk.SHRINK;
    private static final long MESSAGES = BYTES / Settings.SIZE;
    private static final long NANOS_APART = 1000;
    private static final int SEEKS = 201;
    private static final int UNCACHED_SEEKS = 5;
    /** With GNU dd, this writes each file out and drops its pages from the cache. */
    private static final String EVICT = "for file in \"$0\"/*; do"
            + " dd of=\"$file\" oflag=nocache conv=notrunc,fdatasync count=0 status=none </dev/null || exit; done";

    private final SplittableRandom random = new SplittableRandom(1);
    private final Path directory = Disk.directoryFor(BYTES);
    private long found;

    private SeekWorker() throws IOException {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            SeekWorker worker = new SeekWorker();
            worker.write();
            while (true) {
                worker.round();
                Worker.awaitNextRound();
            }
        });
    }

    private void write() {
        Path ring = Settings.DIRECTORY.resolve("data.ring");
        byte[] message = new byte[Settings.SIZE];
        try (Publisher publisher = Publisher.open(ring, RingConfig.defaults().timestamps());
                JournalWriter writer = JournalWriter.open(ring, directory)) {
            while (writer.written() < MESSAGES) {
                publisher.useTime(publisher.nextSequence() * NANOS_APART);
                if (publisher.nextSequence() == MESSAGES || publisher.offer(0, message) < 0) {
                    writer.poll();
                }
            }
        }
    }

    private void round() throws IOException, InterruptedException {
        try (JournalReader reader = JournalReader.open(directory)) {
            Meter.report("sequence", cached(target -> {
                reader.seek(target);
                expect(reader, target);
            }));
            Meter.report("time", cached(target -> {
                reader.seekToTime(target * NANOS_APART);
                expect(reader, target);
            }));
        }
        Meter.report("opened", cached(this::openAndSeek));
        double[] micros = new double[UNCACHED_SEEKS];
        for (int i = 0; i < micros.length; i++) {
            evict();
            micros[i] = time(this::openAndSeek, random.nextLong(MESSAGES));
        }
        Meter.report("uncached", median(micros));
    }

    /** A first pass over the targets brings their pages in. */
    private double cached(LongConsumer seek) {
        long[] targets = random.longs(SEEKS, 0, MESSAGES).toArray();
        Arrays.stream(targets).forEach(seek);
        return median(
                Arrays.stream(targets).mapToDouble(target -> time(seek, target)).toArray());
    }

    private void openAndSeek(long target) {
        try (JournalReader reader = JournalReader.open(directory)) {
            reader.seek(target);
            expect(reader, target);
        }
    }

    private void expect(JournalReader reader, long target) {
        found = -1;
        reader.poll((sequence, type, message) -> found = sequence, 1);
        if (found != target) {
            throw new IllegalStateException("a seek to " + target + " found " + found);
        }
    }

    private void evict() throws IOException, InterruptedException {
        Process dd = new ProcessBuilder("sh", "-c", EVICT, directory.toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (dd.waitFor() != 0) {
            throw new IOException("cannot drop " + directory + " from the page cache; this trial needs GNU dd");
        }
    }

    private static double time(LongConsumer seek, long target) {
        long start = System.nanoTime();
        seek.accept(target);
        return (System.nanoTime() - start) / 1e3;
    }

    private static double median(double[] values) {
        Arrays.sort(values);
        return values[values.length / 2];
    }
}
