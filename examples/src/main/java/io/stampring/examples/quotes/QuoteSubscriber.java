package io.stampring.examples.quotes;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.util.concurrent.locks.LockSupport;

/** The demo's subscriber, either lossless or slow and lossy. Checks each quote, and prints its counts at the end. */
public final class QuoteSubscriber {
    private static final long SLOW_NANOS_PER_QUOTE = 100_000;

    private QuoteSubscriber() {}

    public static void main(String[] args) throws InterruptedException {
        boolean slow = args[2].equals("slow");
        if (!slow && !args[2].equals("lossless")) {
            throw new IllegalArgumentException("say lossless or slow, not " + args[2]);
        }
        // Without a gap handler, a gap throws. This one has nothing to repair: the next quote replaces a lost one.
        SubscriberOptions options =
                slow ? SubscriberOptions.lossy().onGap((first, count) -> {}) : SubscriberOptions.lossless();
        MessageHandler handler = (sequence, type, message) -> {
            if (type != Quote.TYPE || !Quote.matches(sequence, message)) {
                throw new IllegalArgumentException("message " + sequence + " is not what quote-publisher writes");
            }
            if (slow) {
                LockSupport.parkNanos(SLOW_NANOS_PER_QUOTE);
            }
        };
        try (Subscriber subscriber = Subscriber.open(Arguments.awaitRing(args[0]), options.name(args[1]))) {
            MessageSource quotes = subscriber.asSource().until(End.publisherEnded());
            while (!quotes.isFinished()) {
                quotes.await(1, SECONDS);
                quotes.poll(handler, 256);
            }
            System.out.println("received " + subscriber.received() + " lost " + subscriber.lost());
        }
    }
}
