package io.stampring.examples.iex;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.SubscriberOptions;
import java.io.IOException;

/** Follows an IEX DEEP feed from its first message to its last, then prints each symbol's book and trades as CSV. */
public final class IexSubscriber {
    private IexSubscriber() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Market market = new Market();
        MessageHandler handler = (sequence, type, message) -> market.apply(message);
        // One missed update makes a book wrong, so ask for everything from sequence 0, and let a gap throw.
        SubscriberOptions options = SubscriberOptions.lossless().from(0).name("books");
        try (MessageSource feed =
                MessageSource.follow(Arguments.ring(args[0]), options).until(End.publisherEnded())) {
            while (!feed.isFinished()) {
                feed.await(1, SECONDS);
                feed.poll(handler, 256);
            }
        } catch (MessagesLostException e) {
            throw new IOException(
                    "part of the feed is missing, so the books would be wrong; publish a whole file on a new ring,"
                            + " and have the publisher wait for its subscribers",
                    e);
        }
        System.out.print(market.toCsv());
    }
}
