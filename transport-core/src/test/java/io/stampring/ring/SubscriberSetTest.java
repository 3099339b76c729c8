package io.stampring.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.testing.Await;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.concurrent.AgentRunner;
import org.agrona.concurrent.AgentTerminationException;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class SubscriberSetTest extends RingFixture {
    private final SubscriberSet set = sandbox.own(new SubscriberSet());
    private final List<String> seen = new CopyOnWriteArrayList<>();

    @Test
    void aBusyRingDoesNotStarveAQuietOne() {
        send(join("busy", (sequence, type, message) -> seen.add("busy " + sequence)), 8, 1);
        send(join("quiet", (sequence, type, message) -> seen.add("quiet " + sequence)), 1, 1);

        assertThat(set.poll(2)).isEqualTo(3);
        assertThat(seen).containsExactly("busy 0", "busy 1", "quiet 0");
        assertThat(set.isFinished()).isFalse();
    }

    /** A flood from another thread is what throttles a subscriber. */
    @Test
    void aPollReturnsZeroOnlyIfNothingWasWaitingEvenInAFlood() throws Exception {
        Publisher publisher = sandbox.own(Publisher.open(path));
        Subscriber flooded = Subscriber.open(path, SubscriberOptions.lossless());
        set.add(flooded, (sequence, type, message) -> {});
        join("quiet", (sequence, type, message) -> {});
        AtomicLong known = new AtomicLong();
        int total = 5_000_000;
        FutureTask<Void> flood = new FutureTask<>(() -> {
            byte[] payload = new byte[32];
            for (int i = 1; i <= total; i++) {
                publisher.publish(0, payload);
                if (i % 64 == 0) {
                    known.setRelease(i);
                }
            }
            return null;
        });
        new Thread(flood).start();

        for (long published = 0; flooded.position() < total; ) {
            int count = set.poll(256);
            if (count == 0 && flooded.position() < published) {
                throw new AssertionError("nothing at " + flooded.position() + " of " + published);
            }
            published = count < 256 ? known.get() : published;
        }
        flood.get();
    }

    @Test
    void aHandlerThatKeepsThrowingStarvesNoOtherRing() {
        send(join("bad", (sequence, type, message) -> Objects.checkIndex(1, 0)), 1, 1);
        send(join("good", (sequence, type, message) -> seen.add("good " + sequence)), 1, 1);

        assertThatThrownBy(() -> set.poll(1)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> set.poll(1)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(seen).containsExactly("good 0");
    }

    @Test
    void anAgentRunnerReportsAnErrorDeliversAgainAndClosesTheSubscribers() {
        List<Throwable> errors = new CopyOnWriteArrayList<>();
        Publisher publisher = join("q", (sequence, type, message) -> {
            Objects.checkIndex(0, errors.size());
            seen.add(Thread.currentThread().getName() + " " + sequence);
        });
        try (AgentRunner runner =
                new AgentRunner(new BackoffIdleStrategy(), errors::add, null, set.asAgent("quotes"))) {
            AgentRunner.startOnThread(runner);
            send(publisher, 2, 1);
            Await.until("both are handled", () -> seen.size() == 2);
        }

        assertThat(seen).containsExactly("quotes 0", "quotes 1");
        assertThat(errors).hasSize(1);
        assertThat(publisher.info().subscribers()).isEmpty();
    }

    @Test
    void theAgentEndsOnceASubscriberIsClosed() {
        join("q", (sequence, type, message) -> {});
        set.close();
        assertThatThrownBy(set.asAgent("a")::doWork).isInstanceOf(AgentTerminationException.class);
    }

    @Test
    void waitingForARingEndsWhenItIsThere() throws InterruptedException {
        assertThat(Ring.await(path, 1, MILLISECONDS)).isFalse();
        CompletableFuture.runAsync(() -> Ring.create(path, TINY));
        assertThat(Ring.await(path, Await.DEADLINE_SECONDS, SECONDS)).isTrue();
        assertRefused(
                () -> subscribe(SubscriberOptions.lossy().createIfMissing(TINY.slots(64))),
                StampringException.Reason.MISMATCH,
                "8, not 64");
    }

    /** Subscribes first, and only then opens the publisher. */
    private Publisher join(String name, MessageHandler handler) {
        set.add(Subscriber.open(sandbox.file(name), SubscriberOptions.lossless().createIfMissing(TINY)), handler);
        return sandbox.own(Publisher.open(sandbox.file(name)));
    }
}
