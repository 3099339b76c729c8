package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.stampring.StampringException;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import io.stampring.ring.Topics;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** A set that follows a pattern of topics. */
class PatternTest extends Rings {
    private final Topics topics = Topics.in(sandbox.directory());
    private final SubscriberSet set = sandbox.own(new SubscriberSet());
    private final List<String> taken = new ArrayList<>();
    private final List<MessageSource> sources = new ArrayList<>();

    @Test
    void topicsThatAreThereStartAsAskedAndLaterOnesFromTheirFirstMessage() throws IOException {
        create(topics.path("orders.a"), 5);
        create(topics.path("ordersXb"), 5);
        follow("orders.?", SubscriberOptions.lossless().fromLast(1));
        expect("run 0, 4-4");

        create(topics.path("orders.long"), 3);
        create(topics.path("orders.b"), 3);
        expect("run 3, 0-2");
        assertThat(taken).containsExactly("orders.a", "orders.b");
        assertThat(set.isFinished()).isFalse();
    }

    @Test
    void aReplacedTopicGoesOnWithItsSuccessor() throws IOException {
        Publisher old = create(topics.path("orders.a"), 2);
        follow("orders.*", SubscriberOptions.lossless().fromOldest());
        expect("run 0, 0-1");
        create(topics.path("orders.a"), 3);
        expect("run 1, 0-2");

        publish(old, 100);
        expect("late 2-101 of 0");
        assertThat(taken).containsExactly("orders.a");
    }

    @Test
    void aDeletedTopicIsReadToItsEndAndDroppedAndTakenInWhenItReturns() throws IOException {
        Publisher publisher = create(topics.path("orders.a"), 0);
        follow("orders.*", SubscriberOptions.lossless());
        Files.delete(topics.path("orders.a"));
        publish(publisher, 4);
        publisher.close();
        Await.until("it is closed", () -> set.poll(1) >= 0 && catchThrowable(sources.get(0)::isFinished) != null);
        assertThat(told.take()).isEqualTo("run 0, 0-3");

        create(topics.path("orders.a"), 2);
        expect("run 1, 0-1");
        assertThat(taken).containsExactly("orders.a", "orders.a");
    }

    @Test
    void aBadFileThrowsOnceAndTheOthersGoOn() throws IOException {
        follow("orders.*", SubscriberOptions.lossless());
        Files.move(Files.writeString(sandbox.file("draft"), "not a ring\n".repeat(1000)), topics.path("orders.a"));
        assertThatThrownBy(() -> expect("nothing"))
                .isInstanceOf(StampringException.class)
                .hasMessageContaining("orders.a");

        create(topics.path("orders.b"), 2);
        expect("run 0, 0-1");
        create(topics.path("orders.a"), 1);
        expect("run 1, 0-0");
    }

    @Test
    void aTopicThatIsReplacedByABadFileThrowsOnceAndTheOthersGoOn() throws Exception {
        create(topics.path("orders.a"), 0).close();
        Publisher other = create(topics.path("orders.b"), 0);
        follow("orders.*", SubscriberOptions.lossless());
        expect("run 0, run 1");
        Files.delete(topics.path("orders.a"));
        Files.writeString(topics.path("orders.a"), "not a ring\n".repeat(1000));
        assertThatThrownBy(() -> expect("nothing"))
                .isInstanceOf(StampringException.class)
                .hasMessageContaining("orders.a");

        publish(other, 2);
        assertThat(set.await(1, TimeUnit.HOURS)).isEqualTo(Wakeup.READY);
        expect("0-1");
        create(topics.path("orders.a"), 1);
        expect("run 2, 0-0");
    }

    @Test
    void aBadFileAtTheStartLeavesTheRuleForLaterTopicsInForce() throws IOException {
        Files.writeString(topics.path("orders.a"), "not a ring\n".repeat(1000));
        create(topics.path("orders.b"), 2);
        assertThatThrownBy(() -> follow("orders.*", SubscriberOptions.lossless()))
                .isInstanceOf(StampringException.class);
        expect("run 0");

        create(topics.path("orders.c"), 3);
        expect("run 1, 0-2");
    }

    @Test
    void aSleepingSetWakesForANewTopicAndForItsClose() throws Exception {
        follow("orders.*", SubscriberOptions.lossless());
        FutureTask<Wakeup> waiter = Waiter.asleep(() -> set.await(1, TimeUnit.HOURS));
        create(topics.path("orders.a"), 1);
        assertThat(waiter.get()).isEqualTo(Wakeup.READY);
        expect("run 0, 0-0");

        waiter = Waiter.asleep(() -> set.await(1, TimeUnit.HOURS));
        set.close();
        assertThatThrownBy(waiter::get).hasCauseInstanceOf(IllegalStateException.class);
        assertThat(Ring.inspect(topics.path("orders.a")).subscribers()).isEmpty();
    }

    private void follow(String pattern, SubscriberOptions options) {
        set.follow(topics, pattern, options, (topic, source) -> {
            taken.add(topic);
            sources.add(source.listen(told));
            return told;
        });
    }

    private void expect(String expected) {
        told.expect(() -> set.poll(10), expected);
    }
}
