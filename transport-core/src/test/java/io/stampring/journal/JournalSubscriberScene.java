package io.stampring.journal;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A small ring, its publisher and journal, and subscribers that tell what they meet. */
abstract class JournalSubscriberScene {
    static final int LONGEST = 40;
    static final RingConfig CONFIG = RingConfig.defaults().slots(16).maxMessage(LONGEST);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final List<Long> ringIds = new ArrayList<>();
    Path ring;
    Path directory;
    Publisher publisher;
    JournalWriter writer;
    long now = 1000;
    JournalConfig config = JournalSettings.removingAtOnce(
            JournalConfig.defaults().segmentSize(4096).clock(() -> now));

    @BeforeEach
    void start() throws IOException {
        ring = sandbox.file("ring");
        directory = Files.createDirectory(sandbox.file("journal"));
        createRing(CONFIG);
    }

    void createRing(RingConfig geometry) throws IOException {
        if (publisher != null) {
            publisher.close();
        }
        if (writer != null) {
            writer.close();
            writer = null;
        }
        Files.deleteIfExists(ring);
        publisher = sandbox.own(Publisher.open(ring, geometry));
        ringIds.add(Ring.inspect(ring).id());
    }

    void startWriter() {
        writer = sandbox.own(JournalWriter.open(ring, directory, config));
        writer.poll();
    }

    void forgetWriter() {
        writer.close();
        writer = null;
        Ring.forget(ring, "journal");
    }

    void publish(int count) {
        for (int i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            byte[] bytes = Payloads.of(sequence, Payloads.length(sequence, LONGEST));
            assertThat(publisher.offer(Payloads.type(sequence), bytes)).isEqualTo(sequence);
            while (writer != null && writer.position() <= sequence) {
                writer.poll();
            }
        }
    }

    /** Checks each message, and tells what it met in ranges. */
    final class Reader {
        final JournalSubscriber subscriber;
        private final List<String> events = new ArrayList<>();
        private long rangeFirst;

        Reader(JournalSubscriberOptions options) {
            subscriber = sandbox.own(JournalSubscriber.open(
                    ring,
                    directory,
                    options.eager()
                            .onRun(run -> events.add("run " + ringIds.indexOf(run.ringId())))
                            .onGap((first, count) -> add("lost ", first, first + count - 1))));
        }

        String poll(int limit) {
            subscriber.poll(
                    (sequence, type, message) -> {
                        Payloads.check(sequence, type, message, LONGEST);
                        assertThat(subscriber.position()).isEqualTo(sequence);
                        add("", sequence, sequence);
                    },
                    limit);
            String told = String.join(", ", events);
            events.clear();
            return told;
        }

        /** One poll for each run that is waiting. */
        String drain() {
            List<String> told = new ArrayList<>();
            for (String more = poll(10_000); !more.isEmpty(); more = poll(10_000)) {
                told.add(more);
            }
            return String.join(", ", told);
        }

        String finish() {
            List<String> told = new ArrayList<>();
            Await.until("the subscriber is finished", () -> told.add(drain()) && subscriber.isFinished());
            told.removeIf(String::isEmpty);
            return String.join(", ", told);
        }

        private void add(String kind, long first, long last) {
            if (events.isEmpty() || !events.remove(kind + rangeFirst + "-" + (first - 1))) {
                rangeFirst = first;
            }
            events.add(kind + rangeFirst + "-" + last);
        }
    }
}
