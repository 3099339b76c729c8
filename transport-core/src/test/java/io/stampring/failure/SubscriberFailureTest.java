package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class SubscriberFailureTest extends Scene {
    @Test
    void killingTheLosslessSubscriberOfAFullRingFreesThePublisherAndTheRow() throws Exception {
        Publisher publisher = publisher();
        Remote subscriber = remote().run("subscribe lossless");
        Task<Long> writer = inBackground(() -> Rings.publish(publisher, 100));
        awaitHeldBack();
        assertThat(publisher.info().published()).isEqualTo(Rings.SLOTS);

        subscriber.process.kill();
        assertThat(writer.result()).isEqualTo(100);
        assertThat(publisher.info().subscribers()).isEmpty();
    }

    @Test
    void attachingWorksAfterMoreKillsThanRows() {
        publisher();
        for (int i = 0; i < 2; i++) {
            Remote both = remote().run("subscribe lossless", "subscribe lossy");
            refusal(StampringException.Reason.FULL, () -> subscriber(SubscriberOptions.lossy()));
            both.process.kill();
        }
        subscriber(SubscriberOptions.lossless());
        assertThat(onlySubscriber().state()).isEqualTo(SubscriberInfo.State.LIVE);
    }

    @Test
    void aLossySubscriberPausedForManyLapsAccountsForEveryMessage() throws InterruptedException {
        Publisher publisher = publisher();
        Remote subscriber = remote().run("subscribe lossy").send("read 50000");
        for (int pause = 0; pause < 5; pause++) {
            Rings.publish(publisher, 5000);
            subscriber.process.stop();
            Rings.publish(publisher, 5000);
            subscriber.process.resume();
        }
        String answer = subscriber.answer();
        long lost = onlySubscriber().lost();
        assertThat(lost).isGreaterThan(24_000);
        assertThat(answer).isEqualTo((50_000 - lost) + " received, " + lost + " lost");
    }

    @Test
    void lagIsSaneWhenEmptyCaughtUpLappedAndRestarted() throws InterruptedException {
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.lossy().onGap((first, count) -> {}));
        assertThat(onlySubscriber().lag()).isZero();
        Rings.read(subscriber, Rings.publish(publisher, 10));
        assertThat(onlySubscriber().lag()).isZero();
        Rings.publish(publisher, 1000);
        assertThat(onlySubscriber().lag()).isEqualTo(1000);
        publisher.close();
        Rings.publish(publisher(), 1);
        assertThat(onlySubscriber().lag()).isEqualTo(1001);
        Rings.read(subscriber, 1011);
        assertThat(onlySubscriber().lag()).isZero();
        subscriber.close();

        subscriber(SubscriberOptions.lossy().from(5000));
        assertThat(onlySubscriber().lag()).as("ahead of the publisher").isZero();
    }
}
