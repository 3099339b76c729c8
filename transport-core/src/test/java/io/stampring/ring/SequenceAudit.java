package io.stampring.ring;

import java.nio.file.Path;
import org.agrona.DirectBuffer;

/** A subscriber that fails unless every sequence is delivered intact or reported lost, once and in order. */
final class SequenceAudit implements AutoCloseable {
    final Subscriber subscriber;
    final long start;
    long next;
    long received;
    long lost;

    private final Rules rules;
    private final MessageHandler handler = this::onMessage;

    /** What else must hold. Each method throws if it does not. */
    interface Rules {
        void message(long sequence, int type, DirectBuffer message);

        void gap(long first, long count);
    }

    SequenceAudit(Path ring, SubscriberOptions options, Rules rules) {
        this.rules = rules;
        subscriber = Subscriber.open(ring, options.onGap(this::onGap));
        start = subscriber.position();
        next = start;
    }

    /** Returns whether it moved. */
    boolean poll(int limit) {
        long before = next;
        subscriber.poll(handler, limit);
        require(subscriber.position() == next, "the position is wrong", next);
        require(subscriber.received() == received && subscriber.lost() == lost, "the counts are wrong", next);
        return next != before;
    }

    /** For a small ring that nobody is writing to. */
    void drain() {
        for (int polls = 0; poll(16); polls++) {
            require(polls < 100, "the ring never runs dry", next);
        }
    }

    @Override
    public void close() {
        subscriber.close();
    }

    static void require(boolean condition, String otherwise, long sequence) {
        if (!condition) {
            throw new AssertionError(otherwise + " at sequence " + sequence);
        }
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        require(sequence == next, "a message is out of order", next);
        rules.message(sequence, type, message);
        next++;
        received++;
    }

    private void onGap(long first, long count) {
        require(first == next && count > 0, "a gap is out of order", next);
        rules.gap(first, count);
        next += count;
        lost += count;
    }
}
