package io.stampring.state;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ring.Delivery;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Wakeup;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The tree holds the sum of the ring's sequences so far. */
@Tag("portable")
class StateSubscriberTest extends StateFixture {
    private final Path ring = sandbox.file("ring");
    private final Publisher publisher =
            sandbox.own(Publisher.open(ring, RingConfig.defaults().slots(8).maxMessage(8)));
    private final StateWriter writer = writer(SMALL);
    private final List<String> seen = new ArrayList<>();

    @Test
    void itGivesASnapshotThenExactlyWhatFollowsAndAgainAfterAGap() {
        publish(5);
        commit();
        publish(2);
        StateSubscriber subscriber = subscribe();
        assertThat(drain(subscriber)).containsExactly("sum 10", "5", "6");

        publish(20);
        assertThat(drain(subscriber)).as("the tree is too old to help").isEmpty();
        publisher.close();
        assertThat(subscriber.isFinished()).isFalse();
        writer.update(tx -> {
            add(tx, "sum", 290);
            tx.position(Ring.inspect(ring).id(), 25);
        });

        assertThat(drain(subscriber)).containsExactly("sum 300", "25", "26");
        assertThat(subscriber.isFinished()).isTrue();
    }

    @Test
    void aSuccessorCatchesUpWithWhatWasPublishedAndNeverCommitted() {
        publish(3);
        commit();
        publish(4);
        commit();
        commit();

        assertThat(drain(subscribe())).containsExactly("sum 21");
        publish(9);
        assertThatThrownBy(this::commit).hasMessageContaining("lacks messages 7..7");
    }

    @Test
    void aTreeThatLeadsTheRingOrBelongsToAnotherIsNotUsed() {
        publish(2);
        StateSubscriber subscriber = subscribe();
        writer.update(tx -> tx.position(publisher.info().id(), 3));
        assertThat(drain(subscriber)).isEmpty();
        writer.update(tx -> tx.position(publisher.info().id() + 1, 1));
        assertThat(drain(subscriber)).isEmpty();
        assertThatThrownBy(this::commit).hasMessageContaining("never held");
    }

    @Test
    void itGoesBackForAPositionThatASecondLapJumpedOver() {
        StateSubscriber subscriber = subscribe();
        commit();
        drain(subscriber);
        publish(12);
        subscriber.poll((sequence, type, message) -> {}, 1);
        writer.update(tx -> tx.position(publisher.info().id(), 12));
        publish(7);

        assertThat(drain(subscriber)).endsWith("sum 0", "12", "13", "14", "15", "16", "17", "18");
    }

    @Test
    void aLosslessOneLetsThePublisherGetToTheCommitThatItWaitsFor() throws InterruptedException {
        StateSubscriber subscriber =
                sandbox.own(StateSubscriber.open(ring, path, Delivery.LOSSLESS, snapshot -> seen.add("snapshot")));
        for (int lap = 0; lap < 3; lap++) {
            publish(8);
            assertThat(subscriber.await(60, SECONDS)).isEqualTo(Wakeup.READY);
            assertThat(drain(subscriber)).isEmpty();
        }
        writer.update(tx -> tx.position(publisher.info().id(), 22));

        assertThat(drain(subscriber)).containsExactly("snapshot", "22", "23");
    }

    @Test
    void itSaysSoWhenNobodyIsLeftToCommit() {
        publish(1);
        publisher.close();
        writer.close();
        assertThatThrownBy(() -> drain(subscribe())).hasMessageContaining("names no position");
    }

    private void publish(int count) {
        IntStream.range(0, count).forEach(i -> publisher.offer(0, new byte[0]));
    }

    private void commit() {
        writer.catchUp(ring, (tx, sequence, type, message) -> add(tx, "sum", sequence));
    }

    private StateSubscriber subscribe() {
        return sandbox.own(StateSubscriber.open(
                ring, path, Delivery.LOSSY, snapshot -> seen.add("sum " + number(snapshot, "sum"))));
    }

    private List<String> drain(StateSubscriber subscriber) {
        seen.clear();
        IntStream.range(0, 4).forEach(i -> subscriber.poll((sequence, type, message) -> seen.add("" + sequence), 100));
        return seen;
    }
}
