package io.stampring.failure;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class TakeoverTest extends Scene {
    @Test
    void aSubscriberTellsLiveDeadRestartedAndClosedApart() throws InterruptedException {
        Ring.create(ring, Rings.SMALL);
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        assertThat(subscriber.publisher().state()).isEqualTo(ProcessState.NONE);

        Remote first = remote().run("publisher");
        assertChange(subscriber, 1, ProcessState.LIVE);
        assertThat(subscriber.publisher().pid()).isEqualTo(first.process.pid());
        first.run("publish 5").process.kill();
        assertThat(subscriber.isFinished()).isFalse();
        Rings.read(subscriber, 5);
        assertChange(subscriber, 1, ProcessState.DEAD);

        Publisher second = publisher();
        assertChange(subscriber, 2, ProcessState.LIVE);
        assertThat(Rings.publish(second, 5)).isEqualTo(10);
        second.close();
        assertThat(Rings.read(subscriber, 10)).isEqualTo(10);
        assertChange(subscriber, 2, ProcessState.CLOSED);
    }

    @Test
    void publishersThatCameAndWentBetweenTwoPollsAreRemembered() throws InterruptedException {
        Publisher first = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.lossless());
        Rings.publish(first, 2);
        first.close();
        remote().run("publisher", "publish 3").process.kill();
        Rings.publish(publisher(), 4);

        assertThat(Rings.read(subscriber, 9)).isEqualTo(9);
        assertChange(subscriber, 3, ProcessState.LIVE);
        assertThat(Stream.of(1, 2, 3)
                        .map(epoch -> subscriber.publisher(epoch).orElseThrow())
                        .map(p -> p.state() + " " + p.firstSequence() + ".." + p.endSequence()))
                .containsExactly("CLOSED 0..2", "DEAD 2..5", "LIVE 5..9");
    }

    @Test
    void aStoppedPublisherIsNamedAndNeverReplaced() throws InterruptedException {
        Remote first = remote().run("publisher", "publish 3");
        Subscriber subscriber = subscriber(SubscriberOptions.lossless().fromOldest());
        first.process.stop();

        assertThat(refusal(StampringException.Reason.IN_USE, this::publisher))
                .contains("process " + first.process.pid());
        assertThat(subscriber.publisher().state()).isEqualTo(ProcessState.LIVE);
        first.process.resume();
        first.run("publish 3");
        assertThat(Rings.read(subscriber, 6)).isEqualTo(6);
        assertThat(subscriber.publisher().epoch()).isEqualTo(1);
    }

    @Test
    @Tag("slow")
    void livenessIsRightWhenEveryProcessIsPidOne() throws IOException {
        Remote first = remoteUnder("PID namespaces", "unshare", "-Urpf", "--kill-child");
        Remote second = remoteUnder("PID namespaces", "unshare", "-Urpf", "--kill-child");
        first.run("publisher", "publish 3");
        second.run("subscribe lossless");
        assertThat(Ring.inspect(ring).publisher().pid()).isEqualTo(1);
        assertThat(onlySubscriber().pid()).isEqualTo(1);
        assertThat(second.ask("state")).isEqualTo("LIVE");
        assertThat(second.ask("publisher")).startsWith("error IN_USE");

        assertThat(first.end()).isZero();
        assertThat(second.ask("state")).isEqualTo("DEAD");
        second.run("publisher", "publish 3");
        assertThat(second.ask("read 6")).isEqualTo("6 received, 0 lost");
        assertThat(second.end()).isZero();
        assertThat(onlySubscriber().state()).isEqualTo(SubscriberInfo.State.DEAD);
    }

    private static void assertChange(Subscriber subscriber, long epoch, ProcessState state)
            throws InterruptedException {
        assertThat(subscriber.await(60, SECONDS)).isEqualTo(Wakeup.PUBLISHER_CHANGED);
        assertThat(subscriber.publisher().epoch()).isEqualTo(epoch);
        assertThat(subscriber.publisher().state()).isEqualTo(state);
        assertThat(subscriber.isFinished()).isEqualTo(state != ProcessState.LIVE);
    }
}
