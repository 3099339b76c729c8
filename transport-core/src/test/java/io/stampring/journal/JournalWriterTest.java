package io.stampring.journal;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.agrona.IoUtil;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;
import org.junit.jupiter.api.Test;

class JournalWriterTest extends JournalScene {
    @Test
    void aJournalHasOneWriter() {
        JournalWriter first = writer();
        config = config.name("other");
        assertThatThrownBy(this::writer).hasMessageContaining("has a writer already");
        assertThat(Ring.inspect(ring).subscribers()).hasSize(1);
        first.close();
        assertThatIllegalStateException().isThrownBy(first::poll).withMessageContaining("journal writer");
        assertThatIllegalStateException().isThrownBy(first::isFinished).withMessageContaining("journal writer");
        assertThatIllegalStateException()
                .isThrownBy(() -> first.await(0, SECONDS))
                .withMessageContaining("journal writer");
        write(writer(), 2);
        assertThat(readAll()).containsExactly("0..1");
    }

    @Test
    void itIsFinishedOnceAllIsWritten() throws InterruptedException {
        JournalWriter writer = writer();
        assertThat(writer.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        publish(700);
        declareGap(4);
        publisher.close();
        while (!writer.isFinished()) {
            assertThat(writer.await(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
            writer.poll();
        }
        assertThat(List.of(writer.written(), writer.lost(), writer.position())).containsExactly(700L, 4L, 704L);
        assertThat(readAll()).containsExactly("0..699", "lost 700..703");
    }

    @Test
    void aTailTornAtAnyByteIsCutAndWrittenAgainUnderAFollower() throws IOException {
        long start;
        try (JournalWriter writer = writer()) {
            start = Files.size(lastSegment());
            write(writer, 2);
            write(writer, 2);
        }
        byte[] whole = Files.readAllBytes(lastSegment());
        for (long length = start; length < whole.length; length++) {
            Files.write(lastSegment(), whole);
            resize(lastSegment(), length);
            try (JournalReader follower = JournalReader.open(journal)) {
                assertThat(read(follower)).doesNotContain("damage");
                long position = follower.position();
                try (JournalWriter writer = JournalWriter.open(ring, journal, config)) {
                    drain(writer);
                }
                assertThat(read(follower)).containsExactly(position + "..3");
            }
            assertThat(readAll()).containsExactly("0..3");
        }
    }

    @Test
    void whatNeitherTheJournalNorTheRingHasIsAGap() throws IOException {
        long early;
        try (JournalWriter writer = writer()) {
            write(writer, 10);
            early = Files.size(lastSegment());
            write(writer, 1990);
        }
        resize(lastSegment(), early);
        publish(100);

        drain(writer());

        assertThat(readAll()).containsExactly("0..9", "lost 10..1075", "1076..2099");
    }

    @Test
    void aQuietRingIsRolledAndRetainedByTheWritersClock() throws Exception {
        config = config.segmentDuration(Duration.ofHours(1)).retainAge(Duration.ofHours(24));
        now = HOURS.toNanos(1000) + MINUTES.toNanos(50);
        JournalWriter writer = writer();
        write(writer, 10);
        JournalReader follower = reader();
        assertThat(read(follower)).containsExactly("0..9");

        now = HOURS.toNanos(1001) - 1;
        writer.poll();
        assertThat(files(".segment")).hasSize(1);
        now++;
        assertThat(writer.await(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
        writer.poll();
        assertThat(files(".segment")).hasSize(2);
        writer.close();

        now += HOURS.toNanos(24) - 1;
        writer = writer();
        assertThat(files(".segment")).hasSize(2);
        now++;
        writer.poll();
        assertThat(files("")).hasSize(4); // a segment, its index, the lock and the ring's path
        assertThat(Journal.inspect(journal).runs().get(0).firstSequence()).isEqualTo(10);

        write(writer, 5);
        write(writer, 5);
        assertThat(files(".segment")).hasSize(1);
        assertThat(read(follower)).containsExactly("10..19");
    }

    @Test
    void retentionKeepsNoSpaceForAReaderAndGivesItAGap() throws IOException {
        config = config.retainSize(100_000);
        JournalWriter writer = writer();
        write(writer, 1000);
        JournalReader stopped = reader();
        List<Path> segments = files(".segment");
        Path backup = Files.createLink(sandbox.file("backup"), segments.get(1));
        long backupSize = Files.size(backup);
        try (FileChannel held = FileChannel.open(segments.get(0))) {
            write(writer, 9000);
            assertThat(held.size()).isZero();
        }
        assertThat(Files.size(backup)).isEqualTo(backupSize);

        JournalInfo info = Journal.inspect(journal);
        long oldest = info.runs().get(0).firstSequence();
        assertThat(info.size()).isBetween(85_000L, 100_000L);
        List<String> events = read(stopped);
        assertThat(events).hasSize(3).endsWith(oldest + "..9999");
        assertThat(events.get(1)).startsWith("lost ").endsWith(".." + (oldest - 1));
        stopped.seek(0);
        assertThat(read(stopped)).containsExactly("lost 0.." + (oldest - 1), oldest + "..9999");
    }

    @Test
    void aReaderHearsOfTheEndOfARunAndOfWholeRunsThatRetentionTook() throws IOException {
        config = config.retainAge(Duration.ofHours(8));
        JournalReader[] readers = new JournalReader[3];
        for (int run = 0; run < 3; run++) {
            try (JournalWriter writer = writer()) {
                write(writer, 5);
                readers[run] = reader();
                readers[run].seekToEnd();
                now += HOURS.toNanos(1);
                write(writer, 5);
                now += HOURS.toNanos(1);
                writer.poll();
                now += HOURS.toNanos(8);
                write(writer, 5);
            }
            replaceRing();
        }

        assertThat(read(readers[0])).containsExactly("MESSAGES_LOST", "lost 0..9", "10..14");
        assertThat(read(readers[1])).containsExactly("lost 5..14", "lost 0..9", "10..14");
        assertThat(read(readers[2])).containsExactly("lost 5..9", "10..14");
    }

    @Test
    void aNewJournalStartsWithTheOldestMessageEvenIfItsNameHasBeenUsed() {
        try (JournalWriter writer = writer()) {
            write(writer, 1500);
        }
        IoUtil.delete(journal.toFile(), false);

        drain(writer());

        assertThat(readAll()).containsExactly("476..1499");
    }

    @Test
    void aDeletedRingIsWrittenUntilTheNewOneHasAPublisherAndThenNeitherWaitsNorLosesInSilence() throws Exception {
        JournalWriter writer = writer();
        write(writer, 5);
        Publisher old = publisher;
        Files.delete(ring);
        Ring.create(ring, RING);
        assertThat(writer.await(250, MILLISECONDS)).isNotEqualTo(Wakeup.READY);
        write(writer, 2000);

        createRing();
        publish(3);
        Await.until("the writer has moved", () -> writer.poll() >= 0 && writer.position() == 3);
        for (int i = 0; i < 2000; i++) {
            assertThat(old.offer(0, new byte[1])).isEqualTo(2005 + i);
        }

        Await.until("the writer has counted them", () -> writer.poll() == 0 && writer.lost() == 2000);
        assertThat(readAll()).containsExactly("0..2004", "0..2");
    }

    @Test
    void aWriterThatClosesOnADeletedRingLetsItsPublisherGoOn() throws IOException {
        JournalWriter writer = writer();
        Files.delete(ring);
        writer.close();

        publish(2000);

        assertThat(publisher.info().subscribers()).isEmpty();
    }

    @Test
    void theTimeThatItGivesToAMessageIsNeverBeforeThatWasPublished() {
        Path plain = sandbox.file("plain");
        Publisher untimed = sandbox.own(Publisher.open(plain, RingConfig.defaults()));
        List<Long> publishedAt = new ArrayList<>();
        config = config.clock(
                () -> { // a message comes just after each of the first readings
                    long reading = now++;
                    if (publishedAt.size() < 10) {
                        untimed.offer(0, new byte[1]);
                        publishedAt.add(now);
                    }
                    return reading;
                });
        published = 10;
        drain(sandbox.own(JournalWriter.open(plain, journal, config)));

        MessageHandler check = (sequence, type, message) ->
                assertThat(MessageHandler.timeOf(message)).isGreaterThanOrEqualTo(publishedAt.get((int) sequence));
        assertThat(reader().poll(check, 100)).isEqualTo(10);
    }

    @Test
    void limitsThatCannotBeKeptAreRefusedBeforeAnythingIsMade() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> JournalWriter.open(
                        ring, journal, config.segmentSize(8193).retainSize(8192)))
                .withMessageContainingAll("8193 bytes", "8192 bytes", "retain more");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> JournalWriter.open(
                        ring, journal, config.retainAge(Duration.ofMinutes(5)).segmentDuration(Duration.ofHours(1))))
                .withMessageContaining("a segment of 1h is more than the 5m to retain");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> config.syncEvery(Duration.ZERO))
                .withMessageEndingWith("not 0s");
        assertThat(journal).doesNotExist();
        assertThat(Ring.inspect(ring).subscribers()).isEmpty();
    }

    @Test
    void anErrorEndsAnAgentInTheWayThatMakesItsRunnerCloseIt() {
        config = config.clock(() -> {
            if (now > 0) {
                throw new StackOverflowError();
            }
            return now;
        });
        Agent agent = writer().asAgent("journal");
        now = 1;

        assertThatThrownBy(agent::doWork)
                .isInstanceOf(AgentTerminationException.class)
                .hasCauseInstanceOf(StackOverflowError.class);
    }

    @Test
    void anAgentEndsWhenItsSegmentIsRemovedUnderIt() throws IOException {
        JournalWriter writer = writer();
        Agent agent = writer.asAgent("journal");
        Files.delete(lastSegment());

        Await.until("it notices", () -> {
            try {
                return agent.doWork() < 0;
            } catch (AgentTerminationException e) {
                return e.getMessage().contains("was removed");
            }
        });
        agent.onClose();
        assertThatIllegalStateException().isThrownBy(writer::poll);
    }
}
