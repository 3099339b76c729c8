package io.stampring.source;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Following a name from ring to ring, and ending with a publisher. */
class FollowTest extends Rings {
    @Test
    void aRingThatIsMissingAtFirstIsWaitedForAndReadFromItsFirstMessage() throws Exception {
        MessageSource source = follow(SubscriberOptions.lossy());
        assertThat(source.position()).isEmpty();
        assertThat(source.skip()).isFalse();
        assertThat(source.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        assertThat(told.finish(follow(SubscriberOptions.lossy()).until(End.caughtUp())))
                .isEmpty();

        CompletableFuture<Wakeup> ready = follow(SubscriberOptions.lossy()).whenReady(ForkJoinPool.commonPool());
        create(path, 20);
        assertThat(ready.get()).isEqualTo(Wakeup.READY);
        told.expect(source, "run 0, lost 0-3, 4-19");
    }

    @Test
    void aSleepingReaderGoesOnWithEachSuccessor() throws Exception {
        create(path, 3).close();
        MessageSource source = follow(SubscriberOptions.lossless().fromOldest());
        told.expect(source, "run 0, 0-2");
        for (int run = 1; run <= 2; run++) {
            FutureTask<Wakeup> waiter = Waiter.asleep(() -> {
                Wakeup wakeup;
                do {
                    wakeup = source.await(1, TimeUnit.HOURS);
                } while (wakeup != Wakeup.READY);
                return wakeup;
            });
            create(path, 2).close();
            waiter.get();
            told.expect(source, "run " + run + ", 0-1");
        }
    }

    @Test
    void aReplacedRingIsReadToItsEndFirst() throws IOException {
        Publisher old = create(path, 5);
        MessageSource source = follow(SubscriberOptions.lossless().fromOldest());
        create(path, 2);
        publish(old, 4);

        told.expect(source, "run 0, 0-8, run 1, 0-1");
    }

    @Test
    void aLivePublisherIsNotLeftForASuccessorThatHasHadNone() throws IOException {
        Publisher old = create(path, 1);
        MessageSource source = follow(SubscriberOptions.lossless().fromOldest());
        Files.delete(path);
        ringIds.add(Ring.create(path, SMALL).id());
        Await.until(
                "it has joined the successor",
                () -> source.poll(told, 10) >= 0
                        && !Ring.inspect(path).subscribers().isEmpty());
        publish(old, 3);
        told.expect(source, "run 0, 0-3");

        publish(sandbox.own(Publisher.open(path)), 2);
        told.expect(source, "run 1, 0-1");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBusyPublisherThatIsLeftIsReleasedAndEachLateMessageIsTold(boolean durable) throws IOException {
        Publisher old = create(path, 0);
        MessageSource source = follow(durable ? SubscriberOptions.durable("log") : SubscriberOptions.lossless());
        create(path, 2);
        Await.until("it has moved", () -> {
            publish(old, 1);
            while (source.isReady()) {
                source.poll(told, 1);
            }
            return told.peek().contains("run 1");
        });
        publish(old, 100);
        long end = old.nextSequence();
        old.close();
        Await.until(
                "all is told", () -> source.poll(told, 10) >= 0 && told.peek().contains((end - 1) + " of 0"));

        assertThat(told.events().stream()
                        .filter(event -> event.run() == 0)
                        .flatMap(event ->
                                LongStream.range(event.first(), event.end()).boxed()))
                .containsExactlyElementsOf(LongStream.range(0, end).boxed().toList());
        assertThat(told.take()).contains("0-1").doesNotContain("lost");
    }

    @Test
    void lateMessagesThatNobodyListensForThrow() throws IOException {
        Publisher old = create(path, 0);
        MessageSource source = follow(SubscriberOptions.lossy());
        create(path, 1);
        told.expect(source, "run 0, run 1, 0-0");
        publish(old, 3);
        old.close();
        source.listen(new SourceListener() {});

        assertThatThrownBy(() -> source.poll(told, 1))
                .isInstanceOf(MessagesLostException.class)
                .hasMessageContaining(new Position(ringIds.get(0), 0).toString());
        assertThat(source.isReady()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDurableSubscriberThatClosesOnADeletedRingReleasesItsPublisher(boolean follows) throws IOException {
        Publisher publisher = create(path, 0);
        SubscriberOptions durable = SubscriberOptions.durable("log");
        MessageSource source =
                follows ? follow(durable) : Subscriber.open(path, durable).asSource();
        publish(publisher, 16);
        assertThat(publisher.offer(0, new byte[0])).isEqualTo(Publisher.BACK_PRESSURED);
        Files.delete(path);
        source.close();

        publish(publisher, 100);
    }

    @Test
    void aSuccessorThatIsNoRingIsAnErrorOnceTheOldRingIsRead() throws IOException {
        create(path, 3).close();
        MessageSource source = follow(SubscriberOptions.lossy().fromOldest());
        Files.delete(path);
        Files.writeString(path, "not a ring\n".repeat(1000));

        assertThatThrownBy(() -> told.finish(source))
                .isInstanceOf(StampringException.class)
                .hasMessageContaining(path.toString());
        assertThat(told.take()).isEqualTo("run 0, 0-2");
        create(path, 1);
        told.expect(source, "run 1, 0-0");
    }

    @Test
    void anEndAtAPositionComesWithItsRunIfThatIsShorter() throws IOException {
        create(path, 3).close();
        MessageSource source =
                follow(SubscriberOptions.lossy().fromOldest()).until(End.at(new Position(ringIds.get(0), 10)));
        create(path, 12);

        assertThat(told.finish(source)).isEqualTo("run 0, 0-2");
    }

    @Test
    void aPublisherThatDiedEndsTheSourceWithAFault() {
        ringIds.add(Ring.create(path, SMALL).id());
        MessageSource source = follow(SubscriberOptions.lossless()).until(End.publisherEnded());
        sandbox.java(Doomed.class, path).awaitOutput("published").kill();

        assertThat(told.finish(source)).isEqualTo("run 0, 0-4, PEER_ENDED");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 3})
    void aQuickSuccessorsMessagesArePastThePublishersEnd(int readFirst) throws IOException {
        Publisher first = create(path, 3);
        MessageSource source = follow(SubscriberOptions.lossless().fromOldest()).until(End.publisherEnded());
        Await.until("it has read some", () -> source.sequence() == readFirst || source.poll(told, 1) < 0);
        publish(first, 2);
        first.close();
        publish(sandbox.own(Publisher.open(path)), 4);

        assertThat(told.finish(source)).isEqualTo("run 0, 0-4");
    }

    @Test
    void aPublishersEndComesWithItsRingIfThatIsReplaced() throws IOException {
        Publisher first = create(path, 3);
        MessageSource source = follow(SubscriberOptions.lossless().fromOldest()).until(End.publisherEnded());
        first.close();
        create(path, 5);

        assertThat(told.finish(source)).isEqualTo("run 0, 0-2");
    }

    @Test
    void skippingNeverTakesAFollowerPastItsUpstream() throws IOException {
        Publisher publisher = create(path, 0);
        Subscriber first = sandbox.own(
                Subscriber.open(path, SubscriberOptions.lossless().name("first").eager()));
        Subscriber second = sandbox.own(Subscriber.open(
                path, SubscriberOptions.lossless().name("second").after("first")));
        MessageSource third = follow(SubscriberOptions.lossless().after("second"));
        publish(publisher, 10);

        assertThat(second.skipToNewest()).isZero();
        assertThat(second.skip()).isFalse();
        assertThat(told.drain(third)).isEqualTo("run 0");
        assertThat(first.poll((sequence, type, message) -> {}, 4)).isEqualTo(4);
        assertThat(second.skipToNewest()).isEqualTo(3);
        assertThat(second.poll((sequence, type, message) -> {}, 10)).isEqualTo(1);
        assertThat(told.drain(third)).isEqualTo("lost 0-2, 3-3");
    }

    private MessageSource follow(SubscriberOptions options) {
        return sandbox.own(MessageSource.follow(path, options)).listen(told);
    }

    /** Publishes, and waits to be killed. */
    static final class Doomed {
        private Doomed() {}

        public static void main(String[] arguments) throws IOException {
            try (Publisher publisher = Publisher.open(Path.of(arguments[0]))) {
                publish(publisher, 5);
                System.out.println("published");
                System.in.readAllBytes();
            }
        }
    }
}
