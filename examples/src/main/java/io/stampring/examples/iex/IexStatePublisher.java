package io.stampring.examples.iex;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.examples.Arguments;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.state.StateWriter;
import io.stampring.state.Transaction;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Publishes an IEX DEEP file, and keeps its books in a state tree. Run again after a kill, it goes on where it was. */
public final class IexStatePublisher {
    private static final RingConfig CONFIG = RingConfig.defaults().slots(1024);
    /** Well under a lap, so that the ring always holds what the tree lacks. */
    private static final int MESSAGES_PER_COMMIT = 128;

    private final Market market = new Market();
    private final Set<Book> changed = new HashSet<>();

    private IexStatePublisher() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path ring = Arguments.ring(args[0]);
        Path state = Path.of(args[1]);
        int subscribers = args.length > 3 ? Arguments.subscribers(args[3]) : 0;
        try (FeedReader feed = new FeedReader(Path.of(args[2]));
                StateWriter writer = StateWriter.open(state);
                Publisher publisher = Publisher.open(ring, CONFIG)) {
            IexStatePublisher self = new IexStatePublisher();
            writer.update(self.market::load);
            writer.catchUp(ring, (tx, sequence, type, message) -> {
                self.apply(message);
                self.save(tx);
            });
            publisher.awaitSubscribers(subscribers, Long.MAX_VALUE, SECONDS);
            self.publish(feed, publisher, writer);
        }
    }

    private void publish(FeedReader feed, Publisher publisher, StateWriter writer)
            throws IOException, InterruptedException {
        long ringId = publisher.info().id();
        Consumer<Transaction> commit = tx -> {
            save(tx);
            tx.position(ringId, publisher.nextSequence());
        };
        byte[] bytes = new byte[FeedReader.MAX_MESSAGE];
        UnsafeBuffer message = new UnsafeBuffer(bytes);
        long sequence = 0;
        for (int length = feed.next(bytes); length >= 0; length = feed.next(bytes), sequence++) {
            if (sequence == publisher.nextSequence()) { // or else a predecessor has published it
                message.wrap(bytes, 0, length);
                apply(message);
                publisher.publish(0, bytes, 0, length); // first the ring, and then the tree
                if (sequence % MESSAGES_PER_COMMIT == 0) {
                    writer.update(commit);
                }
            }
        }
        writer.update(commit);
    }

    private void apply(DirectBuffer message) {
        Book book = market.apply(message);
        if (book != null) {
            changed.add(book);
        }
    }

    /** With one writing thread a transaction never runs twice, so it may have this side effect. */
    private void save(Transaction tx) {
        changed.forEach(book -> book.save(tx));
        changed.clear();
    }
}
