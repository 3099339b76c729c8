package io.stampring.failure;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.LinuxOnly;
import org.junit.jupiter.api.Test;

/** This JVM is on the Linux platform, and the other on the portable one. */
@LinuxOnly
class MixedPlatformsTest extends Scene {
    private static final String PORTABLE = "-Dstampring.platform=portable";

    @Test
    void aPortableSubscriberFollowsALinuxPublisher() throws Exception {
        Publisher publisher = publisher();
        Remote portable = remote(PORTABLE, Remote.UNBOUNDED_SLEEPS).run("subscribe lossless");
        assertThat(portable.ask("publisher")).startsWith("error IN_USE");
        assertThat(portable.ask("state")).isEqualTo("LIVE");
        subscriber(SubscriberOptions.durable(Rings.NAME).from(1_000_000));
        assertThat(portable.ask("subscribe durable")).startsWith("error IN_USE");

        portable.send("read 200");
        Rings.publish(publisher, 200);
        assertThat(portable.answer()).isEqualTo("200 received, 0 lost");
        Rings.publish(publisher, Rings.SLOTS);
        assertThat(Rings.offer(publisher)).isEqualTo(Publisher.BACK_PRESSURED);
        portable.process.kill();
        assertThat(Rings.publish(publisher, 1)).isEqualTo(201 + Rings.SLOTS);
    }

    @Test
    void aLinuxSubscriberFollowsAPortablePublisherAndTakesOver() throws InterruptedException {
        Remote portable = remote(PORTABLE).run("publisher");
        assertThat(portable.ask("lock")).startsWith("error SYSTEM the portable platform cannot");
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        refusal(StampringException.Reason.IN_USE, this::publisher);
        assertThat(subscriber.publisher().state()).isEqualTo(ProcessState.LIVE);

        portable.send("publish 200");
        awaitHeldBack();
        assertThat(Rings.read(subscriber, 200)).isEqualTo(200);
        assertThat(portable.answer()).isEqualTo("ok");
        portable.run("subscribe durable");
        refusal(StampringException.Reason.IN_USE, () -> subscriber(SubscriberOptions.durable(Rings.NAME)));
        portable.process.kill();
        assertThat(subscriber.await(60, SECONDS)).isEqualTo(Wakeup.PUBLISHER_CHANGED);
        assertThat(subscriber.publisher().state()).isEqualTo(ProcessState.DEAD);
        assertThat(publisher().nextSequence()).isEqualTo(200);
    }

    @Test
    void aPortableSuccessorReachesALinuxSleeperAndOutlivesIt() {
        Remote linux = remote();
        Remote sleeper = remote();
        Remote portable = remote(PORTABLE);
        linux.run("publisher");
        awaitAsleep(sleeper.run("subscribe lossless").send("read 200").process.pid());
        linux.run("publish 5").process.kill();

        assertThat(portable.ask("state")).isEqualTo("DEAD");
        portable.run("publisher", "publish 195");
        assertThat(sleeper.answer()).isEqualTo("200 received, 0 lost");
        sleeper.process.kill();
        portable.run("publish 100");
        assertThat(Ring.inspect(ring).published()).isEqualTo(300);
    }
}
