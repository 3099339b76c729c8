package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;

/** Our journal with its defaults, on a ring of 12 MiB, which is what Aeron's three terms of 4m take. */
final class JournalContender implements Contender {
    private static final Path RING = Settings.DIRECTORY.resolve("data.ring");
    private static final RingConfig CONFIG =
            RingConfig.defaults().size(12 << 20).typicalMessage(Settings.SIZE);

    @Override
    public void writeAndReplay(Path directory, long count, Stopwatch writing, Stopwatch replay) throws Exception {
        try (Publisher publisher = Publisher.open(RING, CONFIG);
                JournalWriter writer = JournalWriter.open(RING, directory)) {
            CountDownLatch sent = new CountDownLatch(1);
            writing.start();
            Worker.spawn(() -> {
                Contender.send((buffer, offset, length) -> publisher.offer(0, buffer, offset, length) >= 0, count);
                sent.countDown();
            });
            while (writer.written() < count) {
                if (writer.poll() == 0) {
                    Thread.onSpinWait();
                }
            }
            writing.stop();
            sent.await();
            writing.measureHeap();
        }
        Ring.remove(RING);
        Checker checker = new Checker();
        try (JournalReader reader = JournalReader.open(directory)) {
            replay.start();
            while (checker.count() < count) {
                reader.poll(checker, Settings.POLL_LIMIT);
            }
            replay.stop();
            replay.measureHeap();
        }
    }
}
