package io.stampring.examples.quotes;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.Claim;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.OutputStream;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** The demo's publisher: encodes quotes straight into the ring, in bursts, until its stdin ends (Ctrl-D). */
public final class QuotePublisher {
    private static final int SLOTS = 4096;
    private static final int BURST = 500;

    /** However soon stdin ends, a slow subscriber gets lapped. */
    private static final int FEWEST_QUOTES = 25 * SLOTS;

    private QuotePublisher() {}

    public static void main(String[] args) throws InterruptedException {
        int subscribers = Arguments.subscribers(args[1]);
        RingConfig config = RingConfig.defaults().slots(SLOTS).maxMessage(Quote.LENGTH);
        try (Publisher publisher = Publisher.open(Arguments.ring(args[0]), config);
                Claim claim = new Claim()) {
            publisher.awaitSubscribers(subscribers, Long.MAX_VALUE, SECONDS);
            System.out.println("publishing until stdin ends");
            Future<Long> stdin = drainStdin();
            long published = 0;
            while (!stdin.isDone() || published < FEWEST_QUOTES) {
                published += burst(publisher, claim);
                Thread.sleep(1);
            }
            System.out.println("published " + published);
        }
    }

    /** Publishes a burst, or as much of it as the lossless subscribers have room for. */
    private static int burst(Publisher publisher, Claim claim) {
        for (int count = 0; count < BURST; count++) {
            long sequence = publisher.tryClaim(Quote.TYPE, Quote.LENGTH, claim);
            if (sequence == Publisher.BACK_PRESSURED) {
                return count;
            }
            Quote.write(sequence, claim.buffer());
            claim.commit();
        }
        return BURST;
    }

    private static Future<Long> drainStdin() {
        FutureTask<Long> drain = new FutureTask<>(() -> System.in.transferTo(OutputStream.nullOutputStream()));
        Thread thread = new Thread(drain, "stdin");
        thread.setDaemon(true);
        thread.start();
        return drain;
    }
}
