package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;

/**
 * Deals messages out to {@code bench.journals} journals, {@code bench.burst} at a time, and each round reads them back
 * in order: one journal by itself, and several through a merge. Opening is not timed.
 */
public final class MergeWorker implements MessageHandler {
    private static final int JOURNALS = Settings.number("journals", 2);
    private static final int BURST = Settings.number("burst", 1);
    private static final long MESSAGES = 4_000_000 / Disk.SHRINK;

    private final List<Path> journals = new ArrayList<>();

    /** The message with the time n is the nth. */
    private long next;

    private MergeWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            MergeWorker worker = new MergeWorker();
            for (int index = 0; index < JOURNALS; index++) {
                worker.write(index);
            }
            for (long start = System.nanoTime(); System.nanoTime() - start < Settings.WARM_UP_NANOS; ) {
                worker.read();
            }
            while (true) {
                Stopwatch watch = worker.read();
                Meter.report("rate", watch.perSecond(MESSAGES));
                Meter.report("allocated", (double) watch.allocated() / MESSAGES);
                Worker.awaitNextRound();
            }
        });
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        if (MessageHandler.timeOf(message) != next++) {
            throw new IllegalStateException("message " + (next - 1) + " is out of order");
        }
    }

    private void write(int index) throws IOException {
        Path ring = Settings.DIRECTORY.resolve(index + ".ring");
        Path directory = Disk.directoryFor(MESSAGES * Settings.SIZE);
        journals.add(directory);
        byte[] message = new byte[Settings.SIZE];
        try (Publisher publisher = Publisher.open(ring, RingConfig.defaults().timestamps());
                JournalWriter writer = JournalWriter.open(ring, directory)) {
            for (long time = 0; time < MESSAGES; time++) {
                publisher.useTime(time);
                while (time / BURST % JOURNALS == index && publisher.offer(0, message) < 0) {
                    writer.poll();
                }
            }
            while (writer.position() < publisher.nextSequence()) {
                writer.poll();
            }
        }
    }

    private Stopwatch read() {
        List<JournalReader> readers = journals.stream().map(JournalReader::open).toList();
        Stopwatch watch = new Stopwatch();
        next = 0;
        // The single journal has no end set, so that the merge is held to the fastest way of reading one.
        try (MessageSource source = JOURNALS == 1 ? readers.get(0).asSource() : JournalMerge.of(readers)) {
            watch.start();
            while (source.poll(this, Settings.POLL_LIMIT) > 0 || source.isReady()) {
                Thread.onSpinWait();
            }
            watch.stop();
        }
        if (next != MESSAGES) {
            throw new IllegalStateException("read " + next + " of " + MESSAGES + " messages");
        }
        return watch;
    }
}
