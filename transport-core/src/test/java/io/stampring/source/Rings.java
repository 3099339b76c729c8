package io.stampring.source;

import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Transcript;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Rings that come and go in a sandbox, numbered in the order in which they were made. */
abstract class Rings {
    static final RingConfig SMALL = RingConfig.defaults().slots(16).maxMessage(Transcript.LONGEST);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final Path path = sandbox.file("quotes.ring");
    final List<Long> ringIds = new ArrayList<>();
    final Transcript told = new Transcript(ringIds);

    /** Makes a ring in place of any that is there, and publishes to it. */
    Publisher create(Path ring, int messages) throws IOException {
        return create(ring, SMALL, messages);
    }

    Publisher create(Path ring, RingConfig config, int messages) throws IOException {
        Files.deleteIfExists(ring);
        Publisher publisher = sandbox.own(Publisher.open(ring, config));
        ringIds.add(publisher.info().id());
        publish(publisher, messages);
        return publisher;
    }

    /** Fails if the publisher would have to wait. */
    static void publish(Publisher publisher, int count) {
        for (int i = 0; i < count; i++) {
            Transcript.publish(publisher);
        }
    }

    /** Adds a run with a message at each of these times to a journal. A negative number stands for a gap of that length. */
    void journalRun(Path journal, long... times) throws IOException {
        try (Publisher publisher = create(path, SMALL.timestamps(), 0);
                JournalWriter writer = JournalWriter.open(path, journal)) {
            for (long time : times) {
                if (time < 0) {
                    publisher.offerGap(-time);
                } else {
                    publisher.useTime(time);
                    publish(publisher, 1);
                }
                Await.until("it is written", () -> writer.poll() >= 0 && writer.position() == publisher.nextSequence());
            }
            CloseHelper.close(publisher); // ahead of the writer, so that the run is whole
        }
    }

    static Path segment(Path journal, int number) {
        return journal.resolve("%012d.segment".formatted(number));
    }

    static void flip(Path file, int offset) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[Math.floorMod(offset, bytes.length)] ^= 1;
        Files.write(file, bytes);
    }
}
