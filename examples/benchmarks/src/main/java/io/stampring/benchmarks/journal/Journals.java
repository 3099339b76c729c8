package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalConfig;
import io.stampring.journal.JournalInfo;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Makes journals of many small parts. */
final class Journals {
    static final int MESSAGES_PER_PART = 10;
    static final RingConfig RING = RingConfig.defaults().slots(64).maxMessage(Settings.SIZE);

    private static final Duration SEGMENT = Duration.ofSeconds(1);

    private Journals() {}

    /** A journal of so many runs, each of so many segments. The last run's ring stays. */
    static Path write(Path ring, int runs, int segments) throws IOException {
        Path directory = Disk.directoryFor(8192L * runs * segments);
        long[] now = {0};
        JournalConfig config = JournalConfig.defaults().segmentDuration(SEGMENT).clock(() -> now[0]);
        for (int run = 0; run < runs; run++) {
            Files.deleteIfExists(ring);
            Ring.create(ring, RING);
            try (JournalWriter writer = JournalWriter.open(ring, directory, config); // closes last, or the run is cut
                    Publisher publisher = Publisher.open(ring)) {
                for (int segment = 0; segment < segments; segment++) {
                    now[0] += segment > 0 ? SEGMENT.toNanos() : 0;
                    for (int i = 0; i < MESSAGES_PER_PART; i++) {
                        publisher.offer(0, new byte[Settings.SIZE]);
                    }
                    while (writer.position() < publisher.nextSequence()) {
                        writer.poll();
                    }
                }
            }
        }
        JournalInfo made = Journal.inspect(directory);
        if (made.runs().size() != runs || made.segments() != runs * segments) {
            throw new IllegalStateException("wanted " + runs + " runs of " + segments + " segments, and got " + made);
        }
        return directory;
    }
}
