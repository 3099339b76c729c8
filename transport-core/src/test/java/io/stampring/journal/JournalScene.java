package io.stampring.journal;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A ring with timestamps, its publisher and a journal, on a clock that the test sets. */
abstract class JournalScene {
    static final int LONGEST = 100;
    static final RingConfig RING =
            RingConfig.defaults().slots(1024).maxMessage(LONGEST).timestamps();

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    Path ring;
    Path journal;
    Publisher publisher;
    long published;
    long now;
    JournalConfig config =
            JournalSettings.removingAtOnce(JournalConfig.defaults().clock(() -> now));

    @BeforeEach
    void createRing() {
        ring = sandbox.file("ring");
        journal = sandbox.file("journal");
        publisher = sandbox.own(Publisher.open(ring, RING));
        published = 0;
    }

    /** Returns the new ring's id. */
    long replaceRing() throws IOException {
        publisher.close();
        Files.delete(ring);
        createRing();
        return Ring.inspect(ring).id();
    }

    JournalWriter writer() {
        return sandbox.own(JournalWriter.open(ring, journal, config));
    }

    JournalReader reader() {
        return sandbox.own(JournalReader.open(journal));
    }

    static long timeOf(long sequence) {
        return 1000 * (sequence / 3);
    }

    void publish(int count) {
        for (int i = 0; i < count; i++) {
            publishAt(timeOf(published));
        }
    }

    void publishAt(long time) {
        publisher.useTime(time);
        byte[] payload = Payloads.of(published, Payloads.length(published, LONGEST));
        assertThat(publisher.offer(Payloads.type(published), payload)).isEqualTo(published++);
    }

    void declareGap(int count) {
        assertThat(publisher.offerGap(count)).isEqualTo(published);
        published += count;
    }

    /** Publishes, and has it all written. */
    void write(JournalWriter writer, int count) {
        for (int left = count; left > 0; left -= 500) {
            publish(Math.min(left, 500));
            drain(writer);
        }
    }

    void drain(JournalWriter writer) {
        for (int polls = 0; polls == 0 || writer.position() < published; polls++) {
            assertThat(polls).isLessThan(10_000);
            writer.poll();
        }
    }

    List<Path> files(String suffix) throws IOException {
        try (Stream<Path> all = Files.list(journal)) {
            return all.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
        }
    }

    Path lastSegment() throws IOException {
        List<Path> all = files(".segment");
        return all.get(all.size() - 1);
    }

    static void resize(Path file, long length) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
            open.setLength(length);
        }
    }

    /** Checks each payload, and tells what was read: {@code 0..9} for messages, {@code lost 10..19}, and {@code damage}. */
    static List<String> read(JournalReader reader) {
        List<String> events = new ArrayList<>();
        long[] range = {0, -1};
        Runnable endRange = () -> {
            if (range[1] >= 0) {
                events.add(range[0] + ".." + (range[1] - 1));
                range[1] = -1;
            }
        };
        reader.onGap((first, count) -> {
            endRange.run();
            events.add("lost " + first + ".." + (first + count - 1));
        });
        MessageHandler handler = (sequence, type, message) -> {
            Payloads.check(sequence, type, message, LONGEST);
            if (sequence != range[1]) {
                endRange.run();
                range[0] = sequence;
            }
            range[1] = sequence + 1;
        };
        while (reader.isReady()) {
            assertThat(events).hasSizeLessThan(1000);
            try {
                reader.poll(handler, 100);
            } catch (StampringException e) {
                endRange.run();
                events.add(
                        e.reason() == StampringException.Reason.BAD_FILE
                                ? "damage"
                                : e.reason().name());
            }
        }
        endRange.run();
        return events;
    }

    List<String> readAll() {
        try (JournalReader reader = JournalReader.open(journal)) {
            return read(reader);
        }
    }
}
