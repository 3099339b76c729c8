package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.ring.Claim;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.Snapshot;
import io.stampring.state.StateConfig;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.stream.StreamChannel;
import io.stampring.testing.Await;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Handles that are dropped without a close. */
@Tag("portable")
class AbandonmentTest extends Scene {
    private final Logger logger = Logger.getLogger("io.stampring");
    private final List<String> warnings = new CopyOnWriteArrayList<>();
    private final Path state = sandbox.file("test.state");

    @BeforeEach
    void catchWarnings() {
        logger.setFilter(record -> {
            if (record.getMessage().contains(sandbox.directory().toString())) {
                warnings.add(record.getLevel() + " " + record.getMessage());
            }
            return false;
        });
        sandbox.own(() -> logger.setFilter(null));
    }

    @Test
    void aDroppedLosslessSubscriberLetsThePublisherGoOnAndClosedHandlesDrawNoWarning() throws Exception {
        Publisher publisher = publisher();
        Subscriber.open(ring).close();
        Subscriber.open(ring, SubscriberOptions.lossless());

        awaitWarnings(1);

        assertThat(inBackground(() -> Rings.publish(publisher, 3L * Rings.SLOTS))
                        .result())
                .isEqualTo(3L * Rings.SLOTS);
        assertThat(warnings).singleElement().asString().startsWith("WARNING").contains(ring + " was never closed");
    }

    @Test
    void aDroppedPublisherKeepsItsRoleOnlyWhileItsClaimCanBeWrittenTo() {
        Claim[] held = {new Claim()};
        Publisher.open(ring, Rings.SMALL).tryClaim(0, 8, held[0]);
        Subscriber.open(ring);
        awaitWarnings(1);
        assertThat(Ring.inspect(ring).publisher().state()).isEqualTo(ProcessState.LIVE);
        Reference.reachabilityFence(held[0]);

        held[0] = new Claim();
        awaitWarnings(2);

        assertThat(Ring.inspect(ring).publisher().state()).isEqualTo(ProcessState.DEAD);
        assertThat(publisher().nextSequence()).isZero();
    }

    @Test
    void droppedEndsOfAStreamMakeWayForAnotherListener() {
        Path path = sandbox.file("test.stream");
        dropBothEnds(path);

        awaitWarnings(2);

        assertThat(sandbox.own(StreamChannel.listen(path)).isOpen()).isTrue();
    }

    @Test
    void aDroppedWriterAndReaderMakeWayThoughTheirThreadLivesOn() {
        StateWriter.open(state, StateConfig.defaults().maxReaders(1)).update(tx -> tx.put("a", new byte[] {7}));
        StateReader.open(state).snapshot().close();

        awaitWarnings(2);

        sandbox.own(StateWriter.open(state));
        assertThat(sandbox.own(sandbox.own(StateReader.open(state)).snapshot()).get("a"))
                .containsExactly(7);
    }

    @Test
    void droppedSnapshotsGiveUpTheirSpaceAndTheirPinsAndAHeldOneDoesNot() {
        StateWriter writer =
                sandbox.own(StateWriter.open(state, StateConfig.defaults().capacity(1 << 20)));
        StateReader reader = sandbox.own(StateReader.open(state));
        writer.update(tx -> tx.put("small", new byte[] {7}));
        Snapshot held = sandbox.own(reader.snapshot());
        writer.update(tx -> tx.put("large", new byte[600_000]));
        for (int i = 0; i < 14; i++) {
            reader.snapshot();
        }
        writer.update(tx -> tx.removeTree("large"));

        awaitWarnings(14);

        writer.update(tx -> tx.put("small", new byte[600_000]));
        assertThat(sandbox.own(reader.snapshot()).get("small")).hasSize(600_000);
        assertThat(held.get("small")).containsExactly(7);
    }

    private static void dropBothEnds(Path path) {
        StreamChannel listener = StreamChannel.listen(path);
        StreamChannel.connect(path);
        Reference.reachabilityFence(listener);
    }

    private void awaitWarnings(int count) {
        Await.until("the dropped handles are collected", () -> {
            System.gc();
            return warnings.size() >= count;
        });
    }
}
