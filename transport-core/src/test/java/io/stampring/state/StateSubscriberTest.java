package io.stampring.state;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.Locks;
import io.stampring.ring.Delivery;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.Wakeup;
import io.stampring.testing.WatchedLibrary;
import io.stampring.testing.WatchedMemory;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    void aFailureToGoBackKeepsItsRowAndTheNextPollTriesAgain() throws IOException {
        StateSubscriber subscriber =
                sandbox.own(StateSubscriber.open(ring, path, Delivery.LOSSLESS, snapshot -> seen.add("snapshot")));
        publish(8);
        assertThat(drain(subscriber)).isEmpty();
        writer.update(tx -> tx.position(publisher.info().id(), 6));

        try (RandomAccessFile file = new RandomAccessFile(ring.toFile(), "rw")) {
            int magic = file.read();
            file.seek(0);
            file.write(~magic);
            assertThatThrownBy(() -> drain(subscriber)).hasMessageContaining("not a Stampring file");
            assertThat(publisher.info().subscribers())
                    .extracting(SubscriberInfo::delivery, SubscriberInfo::position)
                    .containsExactly(tuple(Delivery.LOSSLESS, 8L));
            file.seek(0);
            file.write(magic);

            assertThat(drain(subscriber)).containsExactly("snapshot", "6", "7");
            assertThat(publisher.info().subscribers()).hasSize(1);
        }
    }

    @Test
    void itGoesBackWithNoSpareRowAndOutlastsANewcomerThatTakesItsOwn() throws Exception {
        WatchedLibrary.run(NewcomerTakesTheOnlyRow.class, sandbox.file("one-row"), new HashMap<>(), () -> {});
    }

    /** The newcomer joins at the first access to the ring after the row has been given up. */
    public static final class NewcomerTakesTheOnlyRow implements WatchedLibrary.Script {
        private final List<String> seen = new ArrayList<>();
        private final List<Subscriber> newcomers = new ArrayList<>();

        @Override
        public void run(Path ring, Map<String, Long> notes) {
            Path tree = ring.resolveSibling("one-row-tree");
            RingConfig config = RingConfig.defaults().slots(8).maxMessage(8).maxSubscribers(1);
            try (Publisher publisher = Publisher.open(ring, config);
                    StateWriter writer =
                            StateWriter.open(tree, StateConfig.defaults().capacity(4096));
                    StateSubscriber subscriber =
                            StateSubscriber.open(ring, tree, Delivery.LOSSLESS, snapshot -> seen.add("snapshot"));
                    SharedFile locks = SharedFile.open(ring, false)) {
                IntStream.range(0, 8).forEach(i -> publisher.offer(0, new byte[0]));
                poll(subscriber);
                writer.update(tx -> tx.position(publisher.info().id(), 6));
                WatchedMemory.observe(isStore -> {
                    if (!locks.isAlive(Locks.rowRole(0))) {
                        WatchedMemory.observe(any -> {});
                        newcomers.add(Subscriber.open(ring));
                    }
                });

                assertThatThrownBy(() -> poll(subscriber)).hasMessageContaining("rows of");
                assertThatThrownBy(() -> poll(subscriber)).hasMessageContaining("rows of");
                assertThat(seen)
                        .as("it gives nothing until it is lossless again")
                        .isEmpty();
                newcomers.get(0).close();
                poll(subscriber);

                assertThat(seen).containsExactly("snapshot", "6", "7");
                assertThat(publisher.info().subscribers())
                        .extracting(SubscriberInfo::delivery)
                        .containsExactly(Delivery.LOSSLESS);
            } finally {
                WatchedMemory.observe(any -> {});
            }
        }

        private void poll(StateSubscriber subscriber) {
            subscriber.poll((sequence, type, message) -> seen.add("" + sequence), 100);
        }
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
