package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class DurableTest extends Scene {
    private static final SubscriberOptions DURABLE = SubscriberOptions.durable(Rings.NAME);

    @Test
    void itResumesWhereItClosedAndHoldsThePublisherBackMeanwhile() throws InterruptedException {
        Publisher first = publisher();
        Subscriber subscriber = subscriber(DURABLE);
        Rings.publish(first, 10);
        Rings.read(subscriber, 4);
        subscriber.close();
        first.close();

        Publisher second = publisher();
        Rings.publish(second, Rings.SLOTS - 6);
        assertThat(Rings.offer(second)).isEqualTo(Publisher.BACK_PRESSURED);
        assertThat(onlySubscriber().state()).isEqualTo(SubscriberInfo.State.AWAY);
        assertThat(Rings.read(subscriber(DURABLE.fromLatest()), Rings.SLOTS + 4))
                .isEqualTo(Rings.SLOTS);
        assertThat(Rings.offer(second)).isEqualTo(Rings.SLOTS + 4);
    }

    @Test
    void aKillInsideABatchDeliversThatBatchAgain() throws InterruptedException {
        Publisher publisher = publisher();
        Remote victim = remote().run("subscribe durable");
        Rings.publish(publisher, Rings.SLOTS);
        assertThat(victim.ask("read 4")).isEqualTo("4 received, 0 lost");
        victim.run("stall-in 7").process.kill();

        Rings.publish(publisher, 4);
        assertThat(Rings.offer(publisher)).isEqualTo(Publisher.BACK_PRESSURED);
        Subscriber successor = subscriber(DURABLE);
        assertThat(successor.position()).isEqualTo(4);
        assertThat(Rings.read(successor, Rings.SLOTS + 4)).isEqualTo(Rings.SLOTS);
    }

    @Test
    void whatWasNotAcknowledgedComesAgainAfterAKillOrAClose() throws InterruptedException {
        Rings.publish(publisher(), 10);
        Remote victim = remote().run("subscribe manual");
        assertThat(victim.ask("read 10")).isEqualTo("10 received, 0 lost");
        victim.run("acknowledge 2").process.kill();

        Subscriber second = subscriber(DURABLE.manualAcknowledge());
        assertThat(Rings.read(second, 10)).isEqualTo(7);
        assertThatThrownBy(() -> second.acknowledge(10)).isInstanceOf(IllegalArgumentException.class);
        second.acknowledge(5);
        second.acknowledge(3);
        second.close();
        assertThat(subscriber(DURABLE).position()).isEqualTo(6);
    }

    @Test
    void aNameInUseCanBeNeitherTakenNorForgotten() {
        publisher();
        Remote holder = remote().run("subscribe durable");
        holder.process.stop();
        assertThat(refusal(StampringException.Reason.IN_USE, () -> subscriber(DURABLE)))
                .contains(Rings.NAME, "process " + holder.process.pid());
        refusal(StampringException.Reason.IN_USE, () -> Ring.forget(ring, Rings.NAME));

        holder.process.kill();
        subscriber(DURABLE);
        refusal(StampringException.Reason.IN_USE, () -> subscriber(DURABLE));
    }

    @Test
    void forgettingFreesThePublisherAndDropsThePosition() throws Exception {
        Publisher publisher = publisher();
        subscriber(DURABLE).close();
        Task<Long> writer = inBackground(() -> Rings.publish(publisher, 100));
        awaitHeldBack();

        Ring.forget(ring, Rings.NAME);
        assertThat(writer.result()).isEqualTo(100);
        refusal(StampringException.Reason.NOT_FOUND, () -> Ring.forget(ring, Rings.NAME));
        assertThat(subscriber(DURABLE).position()).isEqualTo(100);
    }
}
