package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SpillRetentionTest extends RingFixture {
    private static final int SPILL = 1 << 20;
    private static final int LENGTH = 128;

    @Test
    void aLongMessageThatIsNotInTheWayStays() {
        Publisher publisher =
                publisher(RingConfig.defaults().spillSize(2 * SPILL).maxMessage(SPILL));
        send(publisher, 3, SPILL);
        assertThat(publisher.info().oldest()).isEqualTo(1);
    }

    @Test
    void evictingAheadGivesUpUnderOnePercentAndNothingThatALosslessSubscriberNeeds() {
        Publisher publisher = publisher(RingConfig.defaults().spillSize(SPILL).maxMessage(LENGTH));
        Recorder reader = subscribe(SubscriberOptions.lossless());
        send(publisher, SPILL / LENGTH, LENGTH);
        for (int i = 0; i < 50; i++) {
            assertThat(reader.poll(3)).isEqualTo(3 * i + ".." + (3 * i + 2));
            send(publisher, 3, LENGTH);
            assertThat(offer(publisher, LENGTH)).isEqualTo(Publisher.BACK_PRESSURED);
        }
        reader.close();

        for (int i = 0; i < 100; i++) {
            send(publisher, 1, LENGTH);
            RingInfo ring = publisher.info();
            assertThat(ring.published() - ring.oldest()).isBetween(SPILL / LENGTH * 99L / 100, (long) SPILL / LENGTH);
        }
    }
}
