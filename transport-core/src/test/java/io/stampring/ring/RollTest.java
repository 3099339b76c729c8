package io.stampring.ring;

import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.StampringException.Reason.MESSAGES_LOST;
import static io.stampring.StampringException.Reason.MISMATCH;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stampring.StampringException;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class RollTest extends RingFixture {
    private static final RingConfig SAME = RingConfig.defaults();

    @Test
    void aDurableNameHoldsANewRingFromItsFirstMessage() {
        Publisher publisher = publisher(TINY.durable("late"));
        send(publisher, 8, 8);
        assertThat(offer(publisher, 8)).isEqualTo(Publisher.BACK_PRESSURED);

        Subscriber late = sandbox.own(Subscriber.open(path, SubscriberOptions.durable("late")));

        assertThat(late.poll((sequence, type, message) -> {}, 100)).isEqualTo(8);
        assertThat(offer(publisher, 8)).isEqualTo(8);
        assertThatThrownBy(() -> Ring.create(sandbox.file("other"), TINY.durable("a", "b", "c", "d", "e")))
                .hasMessageContaining("5 durable names do not fit the 4 rows");
    }

    @Test
    void creatingIfMissingAcceptsOnlyARingThatAgrees() {
        long id = Ring.createIfMissing(path, TINY.durable("a")).id();

        assertThat(Ring.createIfMissing(path, TINY.durable("a")).id()).isEqualTo(id);
        assertRefused(() -> Ring.createIfMissing(path, TINY.slots(16)), MISMATCH, "slot count");
        assertRefused(() -> Ring.createIfMissing(path, TINY.durable("b")), MISMATCH, "named 'b'");
    }

    @Test
    void whatIsNotStatedCarriesOver() throws Exception {
        byte[] schema = {1, 2, 3};
        RingInfo old = Ring.create(
                path,
                TINY.timestamps().mode(0640).contentType("a/b").schema(schema).durable("first"));
        Subscriber.open(path, SubscriberOptions.durable("second").after("first"))
                .close();

        RingInfo rolled = Ring.roll(path, SAME.slots(64).durable("third"), 0, SECONDS);

        assertThat(rolled.id()).isNotEqualTo(old.id());
        assertThat(rolled)
                .extracting(RingInfo::slots, RingInfo::maxMessage, RingInfo::spillSize, RingInfo::maxSubscribers)
                .containsExactly(64, 1024, 1024L, 4);
        assertThat(rolled)
                .extracting(RingInfo::hasTimestamps, RingInfo::contentType, RingInfo::schema)
                .containsExactly(true, "a/b", schema);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
                .isEqualTo("rw-r-----");
        assertThat(rolled.subscribers())
                .extracting(SubscriberInfo::name, SubscriberInfo::after)
                .containsExactly(
                        tuple("first", List.of()), tuple("second", List.of("first")), tuple("third", List.of()));
        assertThat(Ring.roll(path, SAME.maxMessage(4096), 0, SECONDS).maxMessage())
                .isEqualTo(4096);
        assertThat(Ring.roll(path, SAME.size(1 << 20), 0, SECONDS).fileSize()).isBetween(1L << 19, 1L << 20);
    }

    @Test
    void aRollThatWouldLoseMessagesChangesNothing() throws IOException {
        Publisher publisher = publisher(TINY.durable("slow"));
        long id = publisher.info().id();
        send(publisher, 3, 8);

        assertRefused(() -> Ring.roll(path, SAME, 1, SECONDS), IN_USE, "live publisher");
        publisher.close();
        assertRefused(() -> Ring.roll(path, SAME, 20, MILLISECONDS), IN_USE, "'slow' has 3 left to read and is away");
        assertThatThrownBy(() -> Ring.roll(path, SAME.slotSize(65), 1, SECONDS))
                .isInstanceOf(IllegalArgumentException.class);

        assertThat(Ring.inspect(path).id()).isEqualTo(id);
        assertThat(sandbox.directory().toFile().list()).containsExactly("test.ring");
    }

    @Test
    void aLosslessFollowerGoesOnWithNoGapHoweverSoonThePublisherReturns() throws Exception {
        Ring.create(path, TINY);
        MessageSource source = sandbox.own(MessageSource.follow(path, SubscriberOptions.lossless()));
        FutureTask<Long> reader = new FutureTask<>(() -> {
            long count = 0;
            while (count < 300) {
                source.await(1, SECONDS);
                count += source.poll((sequence, type, message) -> {}, 3);
            }
            return count;
        });
        new Thread(reader).start();

        for (int ring = 0; ring < 3; ring++) {
            try (Publisher publisher = Publisher.open(path)) {
                for (int i = 0; i < 100; i++) {
                    Await.until("there is room", () -> offer(publisher, 8) >= 0);
                }
            }
            if (ring < 2) {
                Ring.roll(path, SAME, Await.DEADLINE_SECONDS, SECONDS);
            }
        }

        assertThat(reader.get(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(300);
    }

    @Test
    void publishersAndJoinersThatRaceWithRollsAreNeverLeftOnAnOldFile() throws Exception {
        Ring.create(path, TINY.durable("reader"));
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Integer> rolls = CompletableFuture.supplyAsync(() -> rollUntil(done));
        List<Long> ringIds = new ArrayList<>();
        try {
            while (ringIds.stream().distinct().count() < 30 && !rolls.isDone()) {
                try (Publisher publisher = Publisher.open(path)) {
                    send(publisher, 1, 8);
                    ringIds.add(publisher.info().id());
                }
                try (Subscriber reader = Subscriber.open(path, SubscriberOptions.durable("reader"))) {
                    assertThat(reader.poll((sequence, type, message) -> {}, 9)).isOne();
                }
            }
        } finally {
            done.set(true);
        }

        assertThat(rolls.get(Await.DEADLINE_SECONDS, SECONDS)).isGreaterThanOrEqualTo(29);
    }

    @Test
    void aReaderThatSleptThroughAWholeRingIsTold() throws Exception {
        long first = Ring.create(path, TINY).id();
        MessageSource source = sandbox.own(MessageSource.follow(path, SubscriberOptions.readOnly()));
        source.poll((sequence, type, message) -> {}, 1);
        long second = Ring.roll(path, SAME, 0, SECONDS).id();
        assertThat(Ring.inspect(path).predecessorEnd(first)).hasValue(0);
        try (Publisher publisher = Publisher.open(path)) {
            send(publisher, 5, 8);
        }
        Ring.roll(path, SAME, 0, SECONDS);
        RingInfo fourth = Ring.roll(path, SAME, 0, SECONDS);

        assertThat(fourth.predecessorEnd(second)).hasValue(5);
        assertThat(fourth.predecessorEnd(first)).isEmpty();
        assertThat(source.await(Await.DEADLINE_SECONDS, SECONDS)).isNotEqualTo(Wakeup.TIMEOUT);
        Await.until("it has found the ring", source::isReady);
        assertRefused(() -> source.poll((sequence, type, message) -> {}, 1), MESSAGES_LOST, "whole runs");
        assertThat(source.position()).hasValue(new Position(fourth.id(), 0));
    }

    @Test
    void aPublisherBreaksOnlyItsOwnRingsSeal() throws IOException {
        RingInfo ring = Ring.create(path, TINY.durable("journal"));
        Path journal = Files.createDirectory(sandbox.file("journal"));
        assertThat(JournalLinks.link(path, "journal", journal)).isTrue();
        Path own = Files.createFile(JournalLinks.seal(journal, ring.id()));
        Path earlier = Files.createFile(JournalLinks.seal(journal, ~ring.id()));
        assertThat(ring.subscribers().get(0).journal()).hasValue(journal);

        Publisher.open(path).close();

        assertThat(own).doesNotExist();
        assertThat(earlier).exists();
        Ring.remove(path);
        assertThat(sandbox.directory().toFile().list()).containsExactly("journal");
    }

    private int rollUntil(AtomicBoolean done) {
        int count = 0;
        while (!done.get()) {
            try {
                Ring.roll(path, SAME, 0, SECONDS);
                count++;
            } catch (StampringException e) {
                assertThat(e.reason()).isEqualTo(IN_USE);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        }
        return count;
    }
}
