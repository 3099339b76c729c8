package io.stampring.failure;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.testing.Payloads;
import java.util.concurrent.TimeUnit;

/** A small ring of self-checking messages, for both ends of a test. */
final class Rings {
    static final int SLOTS = 16;
    static final int LONGEST = 100;
    static final String NAME = "ledger";
    static final RingConfig SMALL = RingConfig.defaults()
            .slots(SLOTS)
            .maxMessage(LONGEST)
            .spillSize(4096)
            .maxSubscribers(2);
    static final MessageHandler CHECK = (sequence, type, message) -> Payloads.check(sequence, type, message, LONGEST);

    private Rings() {}

    /** Returns the next sequence. */
    static long publish(Publisher publisher, long count) throws InterruptedException {
        for (long i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            publisher.publish(Payloads.type(sequence), payload(sequence));
        }
        return publisher.nextSequence();
    }

    static long offer(Publisher publisher) {
        long sequence = publisher.nextSequence();
        return publisher.offer(Payloads.type(sequence), payload(sequence));
    }

    /** Checks every message before {@code end}, sleeping when there is none. Returns how many it has received. */
    static long read(Subscriber subscriber, long end) throws InterruptedException {
        while (subscriber.position() < end) {
            subscriber.await(1, TimeUnit.HOURS);
            subscriber.poll(CHECK, (int) Math.min(SLOTS, end - subscriber.position()));
        }
        return subscriber.received();
    }

    private static byte[] payload(long sequence) {
        return Payloads.of(sequence, Payloads.length(sequence, LONGEST));
    }
}
