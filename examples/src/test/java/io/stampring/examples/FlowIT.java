package io.stampring.examples;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.examples.flow.RingSubscription;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The reactive example. */
class FlowIT implements Flow.Subscriber<byte[]> {
    private static final int SLOTS = 8;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final ExecutorService loop = Executors.newSingleThreadExecutor();
    private final CompletableFuture<Flow.Subscription> subscribed = new CompletableFuture<>();
    private final CompletableFuture<String> end = new CompletableFuture<>();
    private final List<Integer> received = new CopyOnWriteArrayList<>();
    private Publisher publisher;
    private Flow.Subscription subscription;

    @BeforeEach
    void subscribe() throws Exception {
        sandbox.own(loop::shutdownNow);
        Path ring = sandbox.file("flow.ring");
        publisher = sandbox.own(
                Publisher.open(ring, RingConfig.defaults().slots(SLOTS).maxMessage(8)));
        RingSubscription.feed(sandbox.own(Subscriber.open(ring, SubscriberOptions.lossless())), loop, this);
        subscription = subscribed.get(Await.DEADLINE_SECONDS, SECONDS);
    }

    @Test
    void demandHoldsThePublisherBackAndTheLoopStaysFree() throws Exception {
        subscription.request(3);
        runOnLoop();
        publish(0, 3 + SLOTS);
        runOnLoop();
        assertThat(received).containsExactly(0, 1, 2);
        assertThat(publisher.offer(0, new byte[1])).isEqualTo(Publisher.BACK_PRESSURED);

        subscription.request(Long.MAX_VALUE);
        subscription.request(Long.MAX_VALUE);
        publish(3 + SLOTS, 100);
        publisher.close();
        assertThat(end.get(Await.DEADLINE_SECONDS, SECONDS)).isEqualTo("complete");
        assertThat(received).isEqualTo(IntStream.range(0, 100).boxed().toList());
    }

    @Test
    void cancellingLeavesTheRingWithoutAnotherSignal() throws Exception {
        subscription.request(1);
        subscription.cancel();
        Await.until("it has left", () -> publisher.info().subscribers().isEmpty());
        runOnLoop();
        runOnLoop();
        assertThat(end).isNotDone();
    }

    @Test
    void aRequestForNothingIsAnError() throws Exception {
        subscription.request(0);
        assertThat(end.get(Await.DEADLINE_SECONDS, SECONDS)).contains("at least 1");
    }

    @Test
    void theExamplePrintsARingToItsEnd() {
        Scripts.run(sandbox, "hello-publisher", "hello").expectExit(0);
        assertThat(Scripts.run(sandbox, "flow", "hello").expectExit(0).out()).isEqualTo("hello\n");
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscribed.complete(given);
    }

    @Override
    public void onNext(byte[] message) {
        received.add((int) message[0]);
    }

    @Override
    public void onError(Throwable failure) {
        end.complete(failure.toString());
    }

    @Override
    public void onComplete() {
        end.complete("complete");
    }

    private void publish(int from, int to) throws InterruptedException {
        for (int i = from; i < to; i++) {
            publisher.publish(0, new byte[] {(byte) i});
        }
    }

    private void runOnLoop() throws Exception {
        loop.submit(() -> {}).get(Await.DEADLINE_SECONDS, SECONDS);
    }
}
