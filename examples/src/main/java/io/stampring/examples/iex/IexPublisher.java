package io.stampring.examples.iex;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Publishes an IEX DEEP file, message by message, once the given number of subscribers has joined. */
public final class IexPublisher {
    private static final RingConfig CONFIG = RingConfig.defaults().slots(1024);

    private IexPublisher() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path ring = Arguments.ring(args[0]);
        int subscribers = args.length > 2 ? Arguments.subscribers(args[2]) : 0;
        // Books are built from the start of a feed, so each feed gets a ring of its own.
        if (Files.exists(ring) && Ring.inspect(ring).published() > 0) {
            throw new IOException(
                    ring + " already holds messages; remove it with stampring rm, or choose another name");
        }
        try (FeedReader feed = new FeedReader(Path.of(args[1]));
                Publisher publisher = Publisher.open(ring, CONFIG)) {
            publisher.awaitSubscribers(subscribers, Long.MAX_VALUE, SECONDS);
            publish(feed, publisher);
            System.out.println("published " + publisher.nextSequence());
        }
    }

    private static void publish(FeedReader feed, Publisher publisher) throws IOException, InterruptedException {
        byte[] message = new byte[FeedReader.MAX_MESSAGE];
        try {
            for (int length = feed.next(message); length >= 0; length = feed.next(message)) {
                publisher.publish(0, message, 0, length);
            }
        } catch (IOException e) {
            // Declare the unreadable message lost, or subscribers would take part of a feed for the whole.
            while (publisher.offerGap(1) == Publisher.BACK_PRESSURED) {
                Thread.sleep(1);
            }
            throw e;
        }
    }
}
