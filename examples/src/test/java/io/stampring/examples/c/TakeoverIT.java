package io.stampring.examples.c;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.ProcessState;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.ring.Claim;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class TakeoverIT extends PeerFixture {
    /** A Java publisher that stops inside a spilled message. */
    public static void main(String[] arguments) throws Exception {
        Claim claim = new Claim();
        publish(Publisher.open(Path.of(arguments[0])), 5).tryClaim(0, 100, claim);
        claim.buffer().setMemory(0, 100, (byte) 0xEE);
        System.out.println("paused");
        System.in.read();
    }

    @Test
    void javaIsRefusedByALiveCPublisherAndSucceedsAKilledOne() throws Exception {
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        Child c = pausedPeer("open publish=5 claim=100 pause");
        assertThatThrownBy(this::publisher).hasMessageContaining("already has a publisher: process " + c.pid());

        c.kill();
        assertThat(subscriber.publisher().state()).isEqualTo(ProcessState.DEAD);
        publish(publisher(), 3).close();

        assertThat(readToTheEnd(subscriber).received()).isEqualTo(8);
        assertThat(gaps).isEmpty();
        assertThat(peer("describe").expectExit(0).out()).contains("published 8 state 2 epoch 2 subscribers 1");
    }

    @Test
    void cIsRefusedByALiveJavaPublisherAndSucceedsAKilledOne() throws Exception {
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        Child java = sandbox.java(TakeoverIT.class, ring).awaitOutput("paused");
        assertThat(peer("open").expectExit(5).err()).contains("already has a publisher: process " + java.pid());

        java.kill();
        assertThat(peer("describe").expectExit(0).out()).contains("published 5 state 3 epoch 1");
        Child c = peer("open publish=3").expectExit(0);

        assertThat(readToTheEnd(subscriber).received()).isEqualTo(8);
        assertThat(gaps).isEmpty();
        assertThat(subscriber.publisher(1).orElseThrow().state()).isEqualTo(ProcessState.DEAD);
        assertThat(subscriber.publisher().pid()).isEqualTo(c.pid());
        assertThat(subscriber.publisher().firstSequence()).isEqualTo(5);
    }

    @Test
    void cKeepsAMessageWhoseCursorWasNeverStored() throws Exception {
        publish(publisher(), 5).close();
        poke(BLOCK + PublisherBlock.CURSOR_OFFSET, 3);

        assertThat(peer("open publish=1 describe").expectExit(0).out()).contains("published 6 ");
    }

    @Test
    void cFinishesAGapThatWasOnlyAnnounced() throws Exception {
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        publish(publisher(), 2).close();
        poke(BLOCK + PublisherBlock.GAP_FIRST_OFFSET, 2);
        poke(BLOCK + PublisherBlock.GAP_END_OFFSET, 9);

        peer("open publish=2").expectExit(0);

        assertThat(readToTheEnd(subscriber).received()).isEqualTo(4);
        assertThat(gaps).containsExactly("2+7");
    }

    @Test
    void aCPublisherWaitsForALosslessSubscriberUntilItDies() {
        Child subscriber = pausedPeer("lossless pause");
        Child publisher = peer("open publish=100");
        Await.until(
                "it is held back", () -> Ring.inspect(ring).subscribers().get(0).isHoldingBack());
        assertThat(Ring.inspect(ring).published()).isLessThanOrEqualTo(SLOTS);

        subscriber.kill();

        publisher.expectExit(0);
        assertThat(Ring.inspect(ring).published()).isEqualTo(100);
        assertThat(Ring.inspect(ring).subscribers()).isEmpty();
    }
}
