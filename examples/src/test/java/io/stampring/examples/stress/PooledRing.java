package io.stampring.examples.stress;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.UUID;
import org.agrona.DirectBuffer;

/**
 * A ring with its publisher and a subscriber, lent to one sample at a time: jcstress makes a state per sample, and
 * opening a file for each would leave no time for races. Every byte of message n is the low byte of n.
 */
final class PooledRing {
    private final Pool pool;
    private final Path path;
    private final byte[] bytes;
    private final Subscriber subscriber;
    private Publisher publisher;
    private boolean torn;

    static final class Pool {
        private final Deque<PooledRing> idle = new ArrayDeque<>();
        private final RingConfig config;
        private final SubscriberOptions options;

        Pool(RingConfig config, SubscriberOptions options) {
            this.config = config.maxSubscribers(2);
            this.options = options;
        }

        /** A ring whose subscriber has read everything, and that then gets this many messages. */
        synchronized PooledRing lend(int messages) {
            PooledRing ring = idle.isEmpty() ? new PooledRing(this) : idle.pop();
            ring.read(ring.subscriber, Integer.MAX_VALUE);
            ring.torn = false;
            for (int i = 0; i < messages; i++) {
                if (!ring.offer()) {
                    throw new AssertionError("a drained ring has no room");
                }
            }
            return ring;
        }
    }

    private PooledRing(Pool pool) {
        this.pool = pool;
        path = Path.of(System.getenv("STAMPRING_DIR"), UUID.randomUUID() + ".ring");
        publisher = Publisher.open(path, pool.config);
        subscriber = subscribe(pool.options);
        bytes = new byte[publisher.maxMessage()];
    }

    Publisher publisher() {
        return publisher;
    }

    Subscriber subscriber() {
        return subscriber;
    }

    Subscriber subscribe(SubscriberOptions options) {
        return Subscriber.open(path, options.onGap((first, count) -> {}));
    }

    void reopen() {
        publisher = Publisher.open(path);
    }

    boolean offer() {
        long sequence = publisher.nextSequence();
        Arrays.fill(bytes, (byte) sequence);
        return publisher.offer(type(sequence), bytes, 0, length(sequence)) != Publisher.BACK_PRESSURED;
    }

    /** Polls once, and says what came of it: TORN, LOST, INTACT or NOTHING. */
    String read(Subscriber reader, int limit) {
        long lost = reader.lost();
        int delivered = reader.poll(this::check, limit);
        if (torn) {
            return "TORN";
        }
        if (reader.lost() > lost) {
            return "LOST";
        }
        return delivered > 0 ? "INTACT" : "NOTHING";
    }

    void giveBack() {
        synchronized (pool) {
            pool.idle.push(this);
        }
    }

    private void check(long sequence, int type, DirectBuffer message) {
        torn |= type != type(sequence) || message.capacity() != length(sequence);
        for (int i = 0; i < message.capacity(); i += 16) {
            torn |= message.getByte(i) != (byte) sequence;
        }
    }

    private static int type(long sequence) {
        return (int) sequence & 0xFFFF;
    }

    private int length(long sequence) {
        return bytes.length - (int) (sequence % 7);
    }
}
