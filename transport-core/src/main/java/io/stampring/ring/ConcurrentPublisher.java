package io.stampring.ring;

import io.stampring.internal.file.Backoff;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLongArray;
import org.agrona.DirectBuffer;

/**
 * Lets any number of threads publish to one ring. Each thread's messages keep their order. Thread-safe.
 *
 * <p>A thread holds a spin lock, private to this process, for just as long as it takes to copy a message in. So
 * messages complete in sequence, a kill leaves no hole, and one that has been offered is already visible. No user code
 * but a {@linkplain Publisher#useClock clock} runs under the lock, and nobody waits for room there. A thread that is
 * descheduled under the lock does hold up the others, which spin and then yield.
 */
public final class ConcurrentPublisher implements AutoCloseable {
    /** The word lies in the middle of its array, on a cache line of its own. */
    private static final int LOCK_WORD = 16;

    private static final int FIRST_SPINS = 16;
    private static final int MOST_SPINS = 512;

    private final AtomicLongArray padded = new AtomicLongArray(2 * LOCK_WORD);
    private final Publisher publisher;

    /** Takes a publisher over. From here on, call only those of its methods that any thread may call. */
    public ConcurrentPublisher(Publisher publisher) {
        this.publisher = Objects.requireNonNull(publisher);
    }

    /** As {@link Publisher#offer(int, byte[])}. */
    public long offer(int type, byte[] message) {
        lock();
        try {
            return publisher.offer(type, message);
        } finally {
            unlock();
        }
    }

    /** As {@link Publisher#offer(int, DirectBuffer, int, int)}. */
    public long offer(int type, DirectBuffer buffer, int offset, int length) {
        lock();
        try {
            return publisher.offer(type, buffer, offset, length);
        } finally {
            unlock();
        }
    }

    /** As {@link Publisher#offer(Batch)}. No other thread's message comes between those that one call publishes. */
    public int offer(Batch batch) {
        lock();
        try {
            return publisher.offer(batch);
        } finally {
            unlock();
        }
    }

    /** As {@link Publisher#publish(int, byte[])}. */
    public long publish(int type, byte[] message) throws InterruptedException {
        long sequence;
        for (long attempt = 0; (sequence = offer(type, message)) == Publisher.BACK_PRESSURED; attempt++) {
            Backoff.pause(attempt);
        }
        return sequence;
    }

    /** As {@link Publisher#publish(int, DirectBuffer, int, int)}. */
    public long publish(int type, DirectBuffer buffer, int offset, int length) throws InterruptedException {
        long sequence;
        for (long attempt = 0;
                (sequence = offer(type, buffer, offset, length)) == Publisher.BACK_PRESSURED;
                attempt++) {
            Backoff.pause(attempt);
        }
        return sequence;
    }

    /** As {@link Publisher#publish(int, byte[], long, TimeUnit)}. */
    public long publish(int type, byte[] message, long timeout, TimeUnit unit) throws InterruptedException {
        long sequence = offer(type, message);
        long start = sequence < 0 ? System.nanoTime() : 0;
        for (long attempt = 0; sequence < 0 && Backoff.pause(attempt, start, unit.toNanos(timeout)); attempt++) {
            sequence = offer(type, message);
        }
        return sequence;
    }

    /** As {@link Publisher#publish(int, DirectBuffer, int, int, long, TimeUnit)}. */
    public long publish(int type, DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
            throws InterruptedException {
        long sequence = offer(type, buffer, offset, length);
        long start = sequence < 0 ? System.nanoTime() : 0;
        for (long attempt = 0; sequence < 0 && Backoff.pause(attempt, start, unit.toNanos(timeout)); attempt++) {
            sequence = offer(type, buffer, offset, length);
        }
        return sequence;
    }

    /** Closes the publisher. */
    @Override
    public void close() {
        publisher.close();
    }

    private void lock() {
        // Growing pauses let the thread that has the publisher's state in its cache publish a run of messages.
        for (int spins = FIRST_SPINS; !padded.compareAndSet(LOCK_WORD, 0, 1); spins = Math.min(2 * spins, MOST_SPINS)) {
            for (int i = 0; i < spins; i++) {
                Thread.onSpinWait();
            }
            if (spins == MOST_SPINS) {
                Thread.yield();
            }
        }
    }

    private void unlock() {
        padded.setRelease(LOCK_WORD, 0); // pairs with lock: the next thread sees the publisher as this one left it
    }
}
