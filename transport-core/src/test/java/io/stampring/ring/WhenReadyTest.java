package io.stampring.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Await;
import java.nio.file.Files;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class WhenReadyTest extends RingFixture {
    private final ExecutorService loop = Executors.newSingleThreadExecutor(work -> new Thread(work, "loop"));
    private final Publisher publisher = publisher(TINY);

    WhenReadyTest() {
        sandbox.own(loop::shutdownNow);
    }

    @Test
    void theExecutorCompletesTheFutureEvenForASubscriberThatCannotAskToBeWoken() throws Exception {
        Subscriber subscriber = open(SubscriberOptions.readOnly());
        CompletableFuture<String> told = new CompletableFuture<>();
        CompletableFuture<Void> ready = subscriber
                .whenReady(loop)
                .thenAccept(wakeup ->
                        told.complete(wakeup + " on " + Thread.currentThread().getName()));
        assertThat(ready).isNotDone();
        send(publisher, 1, 1);
        assertThat(result(told)).isEqualTo("READY on loop");
        assertThat(subscriber.whenReady(loop)).isCompletedWithValue(Wakeup.READY);
    }

    @Test
    void itTellsOfThePublishersCloseAndOfADeletion() throws Exception {
        Subscriber subscriber = open(SubscriberOptions.lossy());
        CompletableFuture<Wakeup> news = subscriber.whenReady(loop);
        publisher.close();
        assertThat(result(news)).isEqualTo(Wakeup.PUBLISHER_CHANGED);
        news = subscriber.whenReady(loop);
        Files.delete(path);
        assertThat(result(news)).isEqualTo(Wakeup.UNLINKED);
    }

    @Test
    void aSecondWaitIsRefusedUntilTheFirstIsCancelled() throws Exception {
        Subscriber subscriber = open(SubscriberOptions.lossy());
        CompletableFuture<Wakeup> first = subscriber.whenReady(loop);
        assertThatThrownBy(() -> subscriber.whenReady(loop)).hasMessageContaining("waiting already");
        assertThatThrownBy(() -> subscriber.await(0, SECONDS)).hasMessageContaining("waiting already");
        first.cancel(false);
        assertThat(subscriber.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        CompletableFuture<Wakeup> second = subscriber.whenReady(loop);
        send(publisher, 1, 1);
        assertThat(result(second)).isEqualTo(Wakeup.READY);
    }

    @Test
    void anExecutorThatHasShutDownFailsTheFuture() {
        loop.shutdown();
        CompletableFuture<Wakeup> ready = open(SubscriberOptions.lossy()).whenReady(loop);
        send(publisher, 1, 1);
        assertThatThrownBy(() -> result(ready)).hasCauseInstanceOf(RejectedExecutionException.class);
    }

    @Test
    void aSetWaitsForAFollowersUpstreamAndNeverTimesOutEarly() throws InterruptedException {
        Subscriber first = open(SubscriberOptions.lossless().name("first"));
        SubscriberSet set = new SubscriberSet();
        assertThat(set.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        set.add(open(SubscriberOptions.lossless().after("first")), (sequence, type, message) -> {});
        send(publisher, 1, 1);
        set.add(open(SubscriberOptions.readOnly()), (sequence, type, message) -> {});
        long start = System.nanoTime();
        assertThat(set.await(50, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);
        assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(MILLISECONDS.toNanos(50));
        loop.execute(() -> first.poll((sequence, type, message) -> {}, 1));
        assertThat(set.await(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo(Wakeup.READY);
        assertThat(set.poll(1)).isEqualTo(1);
    }

    private Subscriber open(SubscriberOptions options) {
        return sandbox.own(Subscriber.open(path, options));
    }

    private static <T> T result(CompletableFuture<T> future) throws Exception {
        return future.get(Await.DEADLINE_SECONDS, SECONDS);
    }
}
