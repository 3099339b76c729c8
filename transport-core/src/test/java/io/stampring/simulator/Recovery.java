package io.stampring.simulator;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.journal.JournalInfo;
import io.stampring.journal.JournalReader;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Start;
import java.io.File;
import java.nio.file.Files;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * From any state of a {@link Host}, mends the disk and the clock and has everyone do their part. Then the publishers must
 * get on, every reader must have everything or have been told, and retention must go on.
 */
final class Recovery {
    /** Longer than anyone waits between two looks at the files. */
    private static final int ROUND_MILLIS = 110;

    private static final int IDLE_ROUNDS = 3;
    private static final int MOST_ROUNDS = 200;

    private final Host host;
    private final Machine machine;
    private final SplittableRandom random;
    private final TopicWriter writer;

    Recovery(Host host, SplittableRandom random) {
        this.host = host;
        this.random = random;
        machine = host.machine;
        writer = host.writers.get(0);
    }

    void check() {
        machine.say(() -> "-- from here on everyone cooperates");
        host.topics().forEach(topic -> machine.run(host.operator, () -> host.operator.create(topic, random)));
        mend();
        if (!host.disk.isFull() && random.nextInt(host.setup.segmentSize() > 4096 ? 2 : 20) == 0) {
            fillDisk();
        }
        boolean retainsLess = host.disk.isFull() && retainLess();
        if (!retainsLess) {
            host.disk.free();
        }
        TopicPublisher publisher = publisherOn(host.first);
        for (int i = random.nextInt(4) == 0 ? 18 : 2; i > 0; i--) {
            publish(publisher, 8);
        }
        publish(publisherOn(host.second), 8);
        host.publishers.stream()
                .filter(old -> !old.isOn(old.topic.current))
                .forEach(old -> machine.run(old, old::close));
        settle();
        if (retainsLess) {
            machine.run(writer, writer::close);
            host.disk.free();
        } else {
            checkRetention(publisher);
        }
        if (random.nextInt(8) == 0) {
            checkRoll(publisher);
        }
        host.readers.forEach(TopicReader::checkComplete);
        host.topics().forEach(this::checkJournal);
    }

    /** What comes before a roll: the publisher ends, and those that are there read on. Others may be paused. */
    void drain(Topic topic) {
        host.publishers.stream()
                .filter(each -> each.isOn(topic.current))
                .forEach(each -> machine.run(each, each::close));
        for (int i = 0; i < 8 && round(); i++) {
            machine.say(() -> "-- reading on before a roll");
        }
    }

    /** What comes before a planned reboot. */
    void stopInOrder() {
        mend();
        host.disk.free();
        host.publishers.forEach(publisher -> machine.run(publisher, publisher::close));
        settle();
        for (TopicWriter each : host.writers) {
            machine.run(each, each::close);
            if (each.topic.current != null) {
                each.topic.current.stoppedInOrder = true;
            }
        }
    }

    private void mend() {
        machine.setClockError(0);
        host.disk.failWriteAfter(-1);
        host.disk.failSyncAfter(-1);
        host.slips.setArchiveAway(false);
        machine.run(host.secondWriter, host.secondWriter::close);
        host.secondWriter.forgetIfDown();
    }

    /** The journal grows by a few segments, and then something else takes the last of the space. */
    private void fillDisk() {
        TopicPublisher publisher = publisherOn(host.first);
        int perSegment = host.setup.segmentSize() / host.setup.maxMessage();
        for (int i = 3 * perSegment + random.nextInt(1, perSegment); i > 0; i--) {
            publish(publisher, host.setup.maxMessage());
            round();
        }
        host.disk.fill(random.nextInt(-2000, 100));
    }

    /** One cure for a full disk, if the journal is what fills it. */
    private boolean retainLess() {
        int size = host.setup.segmentSize();
        if (host.disk.capacity() < 3L * size) {
            return false;
        }
        machine.say(() -> "the disk stays full, and the writer is to retain less");
        host.first.hasRetention = true;
        machine.run(writer, writer::close);
        machine.run(writer, () -> writer.start(writer.config().retainSize(size)));
        Violation.check(writer.isUp(), "a writer starts on a full disk if retention makes room", writer::toString);
        return true;
    }

    private TopicPublisher publisherOn(Topic topic) {
        TopicPublisher publisher = host.publisherFor(host.publishers.stream()
                .filter(each -> each.topic == topic)
                .reduce((one, other) ->
                        one.isOn(topic.current) || (other.isUp() && !other.isOn(topic.current)) ? one : other)
                .orElseThrow());
        if (!publisher.isOn(topic.current)) {
            machine.run(publisher, publisher::close);
            machine.run(publisher, publisher::start);
        }
        return publisher;
    }

    /** A publisher on a deleted ring stays busy meanwhile. */
    private void publish(TopicPublisher publisher, int length) {
        boolean[] accepted = {false};
        for (int rounds = 0; ; rounds++) {
            machine.run(publisher, () -> accepted[0] = publisher.offer(length, NO_TIME));
            if (accepted[0]) {
                return;
            }
            Violation.check(rounds < 20, "the publisher gets on", publisher.topic::toString);
            host.publishers.stream()
                    .filter(old -> old.isUp() && !old.isOn(old.topic.current))
                    .forEach(old -> machine.run(old, () -> old.offer(8, NO_TIME)));
            host.sleep(ROUND_MILLIS);
            round();
        }
    }

    private void settle() {
        for (int idle = 0, rounds = 0; idle < IDLE_ROUNDS; rounds++) {
            Violation.check(rounds < MOST_ROUNDS, "everyone comes to rest", () -> "there is news in every round");
            if (round()) {
                idle = 0;
            } else {
                idle++;
                host.sleep(ROUND_MILLIS);
            }
        }
    }

    /** Returns whether anyone got anywhere. */
    private boolean round() {
        boolean[] moved = {false};
        for (TopicWriter each : host.writers) {
            machine.run(each, () -> {
                boolean starts = !each.isUp();
                if (starts) {
                    each.start(each.config());
                }
                moved[0] |= each.poll() > 0 || (starts && each.isUp()); // its first batch may be a gap alone
                each.removeSegments();
            });
        }
        for (TopicReader reader : host.readers) {
            machine.run(reader, () -> {
                if (!reader.isUp() && reader == host.readers.get(0)) {
                    reader.start(random);
                }
                moved[0] |= reader.pollAll();
            });
        }
        return moved[0];
    }

    private void checkRoll(TopicPublisher publisher) {
        RingRecord old = host.first.current;
        machine.run(publisher, publisher::close);
        settle();
        machine.run(host.operator, () -> host.operator.roll(host.first, random));
        Violation.check(old.rolled, "a ring that has been read can be rolled", old::toString);
        publish(publisherOn(host.first), 8);
        settle();
    }

    /** Whatever the clock did before, a steady stretch as long as the age to retain leaves only its own messages. */
    private void checkRetention(TopicPublisher publisher) {
        RestartProgram.Setup setup = host.setup;
        Topic topic = host.first;
        if (setup.segmentsByAge() > 0) {
            long before = topic.current.published();
            publishSteadily(publisher);
            JournalInfo.Run oldest = topic.inspect().runs().get(0);
            Violation.check(
                    oldest.ringId() == topic.current.id && oldest.firstSequence() >= before,
                    "retention goes on",
                    () -> "the journal starts at " + topic.ring(oldest.ringId()) + ":" + oldest.firstSequence());
            Violation.check(
                    oldest.firstSequence() <= topic.current.published() - setup.segmentsByAge() + 1,
                    "retention removes only what is old",
                    () -> "the journal starts at " + oldest.firstSequence());
            checkSeekIsCheap(publisher);
            settle();
        } else if (setup.segmentsBySize() > 0) {
            long size = Stream.of(topic.journal.toFile().listFiles())
                    .filter(file -> !Files.isSymbolicLink(file.toPath()))
                    .mapToLong(File::length)
                    .sum();
            Violation.check(
                    size <= (setup.segmentsBySize() + 1L) * setup.segmentSize(),
                    "retention goes on",
                    () -> "the journal takes " + size + " bytes of its disk");
        }
    }

    private void publishSteadily(TopicPublisher publisher) {
        for (int i = 0; i < host.setup.segmentsByAge() + 4; i++) {
            publish(publisher, 8);
            round();
            host.sleep(RestartProgram.Setup.PERIOD.toMillis());
        }
        round();
    }

    /** A wrong time must cost nothing once it is gone, and so are the segments that were made while it was kept. */
    private void checkSeekIsCheap(TopicPublisher publisher) {
        Topic topic = publisher.topic;
        if (host.setup.timestamps() && host.setup.segmentsByAge() > 16) {
            publishSteadily(publisher);
            int segments = topic.inspect().segments();
            try (JournalReader reader = JournalReader.open(topic.journal)) {
                long before = host.disk.segmentsOpened();
                reader.seekToTime(topic.current.timeOf(topic.current.published() - 1));
                long opened = host.disk.segmentsOpened() - before;
                Violation.check(
                        opened < segments * 3L / 4,
                        "a wrong time does harm only while it is kept",
                        () -> "a seek opened " + opened + " of " + segments + " segments");
            }
        }
    }

    private void checkJournal(Topic topic) {
        Trail trail = new Trail(machine, topic, "a last reader", Trail.Origin.JOURNAL, Start.oldest());
        Violation.check(
                topic.current.journal.acknowledged == topic.current.published(),
                "the writer catches up",
                topic::toString);
        try (MessageSource source = JournalReader.open(topic.journal).asSource().listen(trail)) {
            while (source.isReady()) {
                source.poll(
                        (sequence, type, message) -> {
                            trail.onMessage(sequence, type, message);
                            trail.onDone();
                        },
                        1000);
            }
        }
        trail.checkComplete(topic.current);
        List<JournalInfo.Run> runs = topic.inspect().runs();
        for (int i = 0; i + 1 < runs.size(); i++) {
            checkEnding(topic, runs.get(i), topic.ring(runs.get(i + 1).ringId()));
        }
    }

    private static void checkEnding(Topic topic, JournalInfo.Run run, RingRecord next) {
        RingRecord ring = topic.ring(run.ringId());
        boolean isNextMissed = topic.rings.stream()
                .anyMatch(other -> other.number > ring.number && other.number < next.number && other.published() > 0);
        if (!topic.hasLostSegment && !topic.hasLostPower) {
            Violation.check(
                    run.ending() != JournalInfo.Ending.WHOLE || run.endSequence() == ring.published(),
                    "a run is called whole only if it is",
                    ring::toString);
            Violation.check(
                    run.ending() == JournalInfo.Ending.WHOLE
                            || isNextMissed
                            || !(ring.stoppedInOrder
                                    || (ring.rolled && topic.isUnbroken() && !topic.isEmptyAndRolledTwice(ring))),
                    "a roll or a planned stop leaves a run whole",
                    () -> ring + " is " + run.ending());
        }
    }
}
