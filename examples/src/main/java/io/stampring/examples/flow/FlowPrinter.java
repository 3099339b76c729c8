package io.stampring.examples.flow;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.examples.Arguments;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** A reactive subscriber that prints a ring's messages, and asks for them one at a time. */
public final class FlowPrinter implements Flow.Subscriber<byte[]> {
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private Flow.@Nullable Subscription subscription;

    private FlowPrinter() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Subscriber ring = Subscriber.open(
                Arguments.awaitRing(args[0]), SubscriberOptions.lossless().fromOldest());
        ExecutorService loop = Executors.newSingleThreadExecutor();
        try {
            FlowPrinter printer = new FlowPrinter();
            RingSubscription.feed(ring, loop, printer);
            printer.done.get();
        } catch (ExecutionException e) {
            throw new IOException(e.getMessage(), e);
        } finally {
            loop.shutdown();
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscription = given;
        given.request(1);
    }

    @Override
    public void onNext(byte[] message) {
        System.out.println(new String(message, UTF_8));
        if (subscription != null) {
            subscription.request(1);
        }
    }

    @Override
    public void onError(Throwable failure) {
        done.completeExceptionally(failure);
    }

    @Override
    public void onComplete() {
        done.complete(true);
    }
}
