package io.stampring.ring;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.ring.SubscriberOptions.lossless;
import static io.stampring.ring.SubscriberOptions.lossy;
import static io.stampring.ring.SubscriberOptions.readOnly;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Payloads;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("portable")
class SubscribeTest extends RingFixture {
    private final Publisher publisher = publisher(TINY);

    static Stream<SubscriberOptions> contracts() {
        return Stream.of(lossy(), lossless(), readOnly());
    }

    @ParameterizedTest
    @MethodSource("contracts")
    void aSubscriberStartsWhereItAsks(SubscriberOptions options) {
        assertThat(history(options.fromOldest())).isEmpty();
        send(publisher, 20, 8);
        assertThat(history(options)).isEmpty();
        assertThat(history(options.fromOldest().fromLatest())).isEmpty();
        assertThat(history(options.fromOldest())).isEqualTo("12..19");
        assertThat(history(options.fromLast(3))).isEqualTo("17..19");
        assertThat(history(options.fromLast(Long.MAX_VALUE))).isEqualTo("12..19");
        assertThat(history(options.from(15))).isEqualTo("15..19");
        assertThat(history(options.from(2))).isEqualTo("lost 2..11, 12..19");
        Recorder early = subscribe(options.from(40));
        assertThat(early.drain()).isEmpty();
        send(publisher, 22, 8);
        assertThat(early.drain()).isEqualTo("40..41");
    }

    @Test
    void aBatchEndsAtItsLimitOrWhenTheHandlerSays() {
        Recorder reader = subscribe(lossy());
        send(publisher, 8, 8);
        assertThat(reader.poll(3)).isEqualTo("0..2");
        assertThat(reader.subscriber.poll((sequence, type, message) -> reader.subscriber.endBatch(), 10))
                .isOne();
        assertThat(reader.drain()).isEqualTo("4..7");
        assertThatThrownBy(() -> reader.poll(0)).isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @MethodSource("contracts")
    void aMessageWhoseHandlerThrewIsDeliveredAgain(SubscriberOptions options) {
        Recorder reader = subscribe(options);
        send(publisher, 4, 8);
        MessageHandler failing = (sequence, type, message) -> {
            if (sequence == 2) {
                throw new ArithmeticException();
            }
        };
        assertThatThrownBy(() -> reader.subscriber.poll(failing, 10)).isInstanceOf(ArithmeticException.class);
        assertThat(reader.subscriber.received()).isEqualTo(2);
        assertThat(reader.drain()).isEqualTo("2..3");
    }

    @Test
    void aHandlerCannotPollItsOwnSubscriber() {
        Recorder reader = subscribe(lossy());
        send(publisher, 2, 8);
        assertThatThrownBy(() -> reader.subscriber.poll((sequence, type, message) -> reader.drain(), 1))
                .isInstanceOf(IllegalStateException.class);
        assertThat(reader.drain()).isEqualTo("0..1");
    }

    @Test
    void skippingToTheNewestLosesNothingAndMakesRoom() {
        Recorder reader = subscribe(lossless());
        assertThat(reader.subscriber.skipToNewest()).isZero();
        send(publisher, 8, 8);
        assertThat(reader.subscriber.skipToNewest()).isEqualTo(7);
        send(publisher, 7, 8);
        assertThat(reader.drain()).isEqualTo("7..14");
        assertThat(reader.subscriber.lost()).isZero();
    }

    @Test
    void theCountsAddUpToWhatWasPublished() {
        Recorder reader = subscribe(lossy());
        send(publisher, 20, 8);
        assertThat(reader.subscriber.pending()).isEqualTo(20);
        assertThat(reader.poll(4)).isEqualTo("lost 0..11, 12..14");
        assertThat(reader.subscriber)
                .extracting(Subscriber::lost, Subscriber::received, Subscriber::pending, Subscriber::position)
                .containsExactly(12L, 3L, 5L, 15L);
    }

    @Test
    void aSubscriberIsFinishedOnceItHasReadAllOfAClosedRing() {
        Recorder reader = subscribe(lossy());
        assertThat(reader.subscriber.isFinished()).isFalse();
        send(publisher, 2, 8);
        publisher.close();
        assertThat(reader.subscriber.isFinished()).isFalse();
        assertThat(reader.drain()).isEqualTo("0..1");
        assertThat(reader.subscriber.isFinished()).isTrue();
    }

    @Test
    void onlyTheLosslessSubscriberHoldsThePublisherBack() {
        Recorder lossless = subscribe(lossless());
        Recorder lossy = subscribe(lossy());
        Recorder readOnly = subscribe(readOnly());
        send(publisher, 8, 8);
        assertThat(offer(publisher, 8)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(publisher.tryClaim(0, 8, new Claim())).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(lossless.poll(3)).isEqualTo("0..2");
        send(publisher, 3, 8);
        assertThat(offer(publisher, 8)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(lossless.drain()).isEqualTo("3..10");
        assertThat(lossy.drain()).isEqualTo("lost 0..2, 3..10");
        assertThat(readOnly.drain()).isEqualTo("lost 0..2, 3..10");
        lossless.close();
        send(publisher, 100, 8);
    }

    @Test
    void unreadSpillBytesHoldThePublisherBackWhileSlotsAreFree() {
        Recorder reader = subscribe(lossless());
        send(publisher, 4, 256);
        assertThat(offer(publisher, 49)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(publisher.info().subscribers().get(0).isHoldingBack()).isTrue();
        send(publisher, 1, 48);
        assertThat(reader.poll(1)).isEqualTo("0");
        assertThat(offer(publisher, 257)).isEqualTo(Publisher.BACK_PRESSURED);
        send(publisher, 1, 256);
        assertThat(reader.drain()).isEqualTo("1..5");
    }

    @Test
    void aLossyHandlerKeepsItsBytesWhileTheRingIsOverwritten() {
        Subscriber subscriber = subscribe(lossy()).subscriber;
        send(publisher, 1, 300);
        MessageHandler overtaken = (sequence, type, message) -> {
            send(publisher, 20, 300);
            assertThat(bytes(message)).isEqualTo(Payloads.of(0, 300));
        };
        assertThat(subscriber.poll(overtaken, 1)).isOne();
    }

    @Test
    void aFullTableRefusesAllButReadOnlySubscribers() {
        List<Recorder> readers =
                Stream.generate(() -> subscribe(lossy())).limit(4).toList();
        assertRefused(() -> subscribe(lossy()), FULL, "all 4 subscriber rows");
        send(publisher, 1, 8);
        assertThat(history(readOnly().fromOldest())).isEqualTo("0");
        readers.get(2).close();
        assertThat(history(lossless().fromOldest())).isEqualTo("0");
    }

    private String history(SubscriberOptions options) {
        try (Recorder reader = new Recorder(path, options)) {
            return reader.drain();
        }
    }
}
