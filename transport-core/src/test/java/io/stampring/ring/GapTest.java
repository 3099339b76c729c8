package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class GapTest extends RingFixture {
    private final Publisher publisher = publisher(TINY);
    private final Recorder lossy = subscribe(SubscriberOptions.lossy());

    @Test
    void aLapLosesExactlyTheOverwrittenMessages() {
        send(publisher, 8, 8);
        assertThat(lossy.poll(2)).isEqualTo("0..1");
        send(publisher, 5, 8);
        assertThat(lossy.drain()).isEqualTo("lost 2..4, 5..12");
    }

    @Test
    void reusedSpillBytesLoseExactlyTheirOwners() {
        send(publisher, 4, 256);
        send(publisher, 1, 257);
        assertThat(publisher.info().oldest()).isEqualTo(2);
        assertThat(lossy.drain()).isEqualTo("lost 0..1, 2..4");
    }

    @Test
    void withoutAHandlerAGapIsThrownOnce() {
        Subscriber subscriber = sandbox.own(Subscriber.open(path));
        send(publisher, 11, 8);
        assertThatThrownBy(() -> subscriber.poll((sequence, type, message) -> {}, 100))
                .isInstanceOfSatisfying(
                        MessagesLostException.class,
                        e -> assertThat(List.of(e.first(), e.count())).containsExactly(0L, 3L))
                .hasMessageContaining("0..2");
        assertThat(subscriber.poll((sequence, type, message) -> {}, 100)).isEqualTo(8);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 7, 8, 9, 17, 5_000_000_000L})
    void aDeclaredGapReachesEverySubscriberWhole(long count) {
        List<Recorder> readers =
                List.of(lossy, subscribe(SubscriberOptions.lossless()), subscribe(SubscriberOptions.readOnly()));
        send(publisher, 3, 100);
        readers.forEach(Recorder::drain);
        assertThat(publisher.offerGap(count)).isEqualTo(3);
        assertThat(readers).extracting(Recorder::drain).containsOnly(count == 1 ? "lost 3" : "lost 3.." + (count + 2));
        send(publisher, 1, 100);
        assertThat(readers).extracting(Recorder::drain).containsOnly(String.valueOf(count + 3));
    }

    @Test
    void aDeclaredGapWaitsForWhatALosslessSubscriberHasNotRead() {
        Recorder lossless = subscribe(SubscriberOptions.lossless());
        send(publisher, 3, 8);
        assertThat(publisher.offerGap(6)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(publisher.offerGap(5)).isEqualTo(3);
        assertThat(lossless.drain()).isEqualTo("0..2, lost 3..7");
    }

    @Test
    void aGapNeedsNoAcknowledgementOfItsOwn() {
        Recorder manual = subscribe(SubscriberOptions.durable("manual").manualAcknowledge());
        send(publisher, 1, 8);
        publisher.offerGap(7);
        assertThat(manual.drain()).isEqualTo("0, lost 1..7");
        assertThat(publisher.offerGap(8)).isEqualTo(Publisher.BACK_PRESSURED);

        manual.subscriber.acknowledge(0);
        assertThat(publisher.offerGap(8)).isEqualTo(8);
        assertThat(manual.drain()).isEqualTo("lost 8..15");
        send(publisher, 8, 8);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, -1, Long.MAX_VALUE})
    void anImpossibleGapIsRefused(long count) {
        assertThatThrownBy(() -> publisher.offerGap(count)).isInstanceOf(IllegalArgumentException.class);
        assertThat(publisher.nextSequence()).isZero();
    }

    @ParameterizedTest
    @ValueSource(longs = {1L << 30, 1L << 31, 1L << 32})
    void sequencesCrossTheLimitsOfAnInt(long limit) {
        publisher.offerGap(limit - 3);
        Recorder lossless = subscribe(SubscriberOptions.lossless());
        send(publisher, 3, 8);
        send(publisher, 5, 100);
        String all = (limit - 3) + ".." + (limit + 4);
        assertThat(offer(publisher, 8)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(lossless.drain()).isEqualTo(all);
        assertThat(lossy.drain()).isEqualTo("lost 0.." + (limit - 4) + ", " + all);
        publisher.close();
        assertThat(publisher(TINY).nextSequence()).isEqualTo(limit + 5);
    }

    @Test
    void anAcknowledgementPassesTheGapAfterItHoweverManyHaveComeSince() {
        Recorder manual = subscribe(SubscriberOptions.durable("manual").manualAcknowledge());
        for (int i = 0; i < 2; i++) {
            send(publisher, 1, 1);
            publisher.offerGap(2);
        }
        assertThat(manual.drain()).isEqualTo("0, lost 1..2, 3, lost 4..5");

        manual.subscriber.acknowledge(0);
        assertThat(publisher.info().subscribers().get(1).position()).isEqualTo(3);
        manual.subscriber.acknowledge(3);
        assertThat(publisher.info().subscribers().get(1).position()).isEqualTo(6);
    }
}
