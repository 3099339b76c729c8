package io.stampring.ring;

import static io.stampring.StampringException.Reason.MISMATCH;
import static io.stampring.ring.MessageHandler.NO_TIME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.stampring.internal.layout.FileHeader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class TimestampsTest extends RingFixture {
    private static final RingConfig TIMED = TINY.timestamps();
    private static final long HOUR = Duration.ofHours(1).toNanos();

    @Test
    void aMessageHasTheWallClocksTimeUnlessOneIsGiven() {
        Publisher publisher = publisher(TIMED);
        publishAt(publisher, 7);
        long before = now();
        publishAt(publisher, NO_TIME);
        long after = now();

        assertThat(times().get(0)).isEqualTo(7);
        assertThat(times().get(1)).isBetween(before - 2_000_000, after + 2_000_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 40, 41, 48, 128})
    void aClockIsReadOnceForAMessageABatchOrACommit(int length) {
        Publisher publisher = publisher(TIMED);
        AtomicLong clock = new AtomicLong();
        publisher.useClock(clock::incrementAndGet);
        UnsafeBuffer bytes = new UnsafeBuffer(new byte[length]);
        Claim claim = new Claim();

        publisher.offer(0, bytes, 0, length);
        publisher.offer(new Batch().add(0, bytes, 0, length).add(0, bytes, 0, 0).add(0, bytes, 0, length));
        publisher.tryClaim(0, length, claim);
        claim.buffer().setMemory(0, length, (byte) -1);
        clock.set(10);
        claim.commit();

        assertThat(times()).containsExactly(1L, 2L, 2L, 2L, 11L);
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 200})
    void aClockThatThrowsPublishesNothing(int length) {
        Publisher publisher = publisher(TIMED);
        Recorder reader = subscribe(SubscriberOptions.lossless());
        Claim claim = new Claim();
        publisher.useClock(TimestampsTest::brokenClock);

        assertThatIllegalStateException().isThrownBy(() -> offer(publisher, length));
        publisher.tryClaim(0, length, claim);
        assertThatIllegalStateException().isThrownBy(claim::commit);

        publisher.useTime(1);
        send(publisher, 2, length);
        assertThat(reader.drain()).isEqualTo("0..1");
    }

    @ParameterizedTest
    @CsvSource({"-5, 2", "10, 2", "11, 3", "30, 3", "31, 5", "40, 5", "41, 7"})
    void aStartAtATimePassesOverNothingAtOrAfterIt(long time, long start) {
        Publisher publisher = publisher(TIMED);
        publisher.offerGap(2);
        publishAt(publisher, 10, 30, 20, 40, 5);

        for (SubscriberOptions kind : List.of(SubscriberOptions.readOnly(), SubscriberOptions.lossless())) {
            assertThat(sandbox.own(Subscriber.open(path, kind.fromTime(time))).position())
                    .isEqualTo(start);
        }
    }

    @Test
    void theDelayIsTheAgeOfTheFirstUnreadMessageThatIsLeft() {
        Publisher publisher = publisher(TIMED);
        Recorder reader = subscribe(SubscriberOptions.lossy());
        assertThat(delay()).isZero();

        publisher.offerGap(1);
        publishAt(publisher, now() - 3 * HOUR, now() - 2 * HOUR);
        assertThat(delay().toHours()).isEqualTo(3);

        publisher.useTime(now() + HOUR);
        send(publisher, 7, 8);
        assertThat(delay().toHours()).as("lapped").isEqualTo(2);
        send(publisher, 1, 8);
        assertThat(delay()).as("ahead of the clock").isZero();

        publishAt(publisher, 0);
        reader.drain();
        assertThat(delay()).isZero();
    }

    @Test
    void slotsAreChosenWithRoomForTheTime() {
        RingConfig timed = RingConfig.defaults().slots(8).timestamps();

        assertThat(create("a", timed.typicalMessage(40)).slotSize()).isEqualTo(64);
        assertThat(create("b", timed.typicalMessage(41)).slotSize()).isEqualTo(128);
        assertThat(create("c", timed.maxMessage(40)).spillSize()).isZero();
        assertThat(create("d", timed.maxMessage(41)).spillSize()).isPositive();
        assertThat(create("e", timed.spillSize(0)).maxMessage()).isEqualTo(40);
    }

    @Test
    void aRingWithoutThemIsTheSameWhateverTheTime() throws IOException {
        Path other = sandbox.file("other.ring");
        Publisher publisher = publisher(TINY);
        Publisher untouched = sandbox.own(Publisher.open(other, TINY));
        publisher.useClock(TimestampsTest::brokenClock);
        for (Publisher each : List.of(publisher, untouched)) {
            send(each, 1, 48);
            publisher.useTime(-1);
            send(each, 2, 100);
        }

        byte[] file = Files.readAllBytes(path);
        int slots = (int) slotOffset(0);
        assertThat(FileHeader.view(file).getLong(FileHeader.REQUIRED_FEATURES_OFFSET))
                .isZero();
        assertThat(Arrays.copyOfRange(file, slots, file.length))
                .isEqualTo(Arrays.copyOfRange(Files.readAllBytes(other), slots, file.length));
        assertThat(times()).containsExactly(NO_TIME, NO_TIME, NO_TIME);
    }

    @Test
    void aRingWithoutThemRefusesThoseWhoNeedThem() {
        assertThat(Ring.create(path, TINY).hasTimestamps()).isFalse();

        assertRefused(() -> publisher(TIMED), MISMATCH, "has no timestamps");
        assertRefused(() -> subscribe(SubscriberOptions.durable("d").fromTime(0)), MISMATCH, "has no timestamps");
        subscribe(SubscriberOptions.lossy());
        assertThat(Ring.inspect(path).subscribers())
                .singleElement()
                .matches(row -> row.delay().isEmpty());
    }

    private RingInfo create(String name, RingConfig config) {
        return Ring.create(sandbox.file(name), config);
    }

    private Duration delay() {
        return Ring.inspect(path).subscribers().get(0).delay().orElseThrow();
    }

    private List<Long> times() {
        List<Long> times = new ArrayList<>();
        try (Subscriber reader =
                Subscriber.open(path, SubscriberOptions.readOnly().fromOldest())) {
            reader.poll((sequence, type, message) -> times.add(MessageHandler.timeOf(message)), 100);
        }
        return times;
    }

    /** Every other message is spilled. */
    private static void publishAt(Publisher publisher, long... times) {
        for (long time : times) {
            publisher.useTime(time);
            send(publisher, 1, publisher.nextSequence() % 2 == 0 ? 8 : 100);
        }
    }

    private static long now() {
        return ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());
    }

    private static long brokenClock() {
        throw new IllegalStateException("no signal");
    }
}
