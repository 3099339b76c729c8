package io.stampring.ring;

import io.stampring.StampringException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * Messages in order, from a ring, a journal, a recording or a merge of several. One loop reads them all:
 *
 * <pre>{@code
 * try (MessageSource source = MessageSource.follow(path, options).until(End.publisherEnded())) {
 *     while (!source.isFinished()) {
 *         source.await(1, SECONDS);
 *         source.poll((sequence, type, message) -> handle(message), 256);
 *     }
 * }
 * }</pre>
 *
 * <p>From its {@link Start} on, every sequence of every run is delivered or reported lost, once, and in order. Each
 * reader has an {@code asSource} method. One thread at a time may use a source, and any thread may call {@link #close}.
 */
public interface MessageSource extends AutoCloseable {
    /**
     * Subscribes to whichever ring has this path: it waits for one that is missing, and goes on with the successor of
     * one that is deleted or replaced. A ring that appears later is read from its first message.
     *
     * <p>It reads a replaced ring to its end, and stays with that ring's live publisher until the successor has had one.
     * Then it gives up its row, even a durable one, so that the old publisher never waits for it. A lossy subscriber
     * that finds every row taken reads without one.
     *
     * @throws StampringException if what is there now cannot be {@linkplain Subscriber#open subscribed to}
     */
    static MessageSource follow(Path ring, SubscriberOptions options) {
        return RingSource.follow(ring, options, null);
    }

    /**
     * Delivers what is waiting, tells the listener of the rest, and never waits for more. It allocates nothing for a
     * message. A message whose handler throws is delivered again, unless it is {@linkplain #skip skipped}.
     *
     * @param limit the most messages and gaps to deliver
     * @return how many messages were delivered; more may be waiting even if that is 0, as {@link #isReady} tells
     * @throws StampringException if the listener does, or if the source cannot go on
     */
    int poll(MessageHandler handler, int limit);

    /** Whether {@link #poll} has something to do. Not from inside a handler or listener. */
    boolean isReady();

    /** Whether it has come to its {@linkplain #until end}, or nothing more can come. Without an end, a ring never has. */
    boolean isFinished();

    /**
     * Sleeps until the source is ready or finished, which gives {@code READY}, or there is news of its {@link
     * #subscriber}'s publisher or file. While it has no ring to sleep on, it looks at the files now and then.
     */
    default Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        return SourceWait.await(this, unit.toNanos(timeout));
    }

    /** As {@link #await} with no timeout, for an event loop, under the rules of {@link Subscriber#whenReady}. */
    default CompletableFuture<Wakeup> whenReady(Executor executor) {
        return new AsyncWait(this, executor).start();
    }

    /** The run that {@link #sequence} belongs to. Empty while there has been none. */
    Optional<RunInfo> run();

    /** The next sequence to be delivered; inside a message handler, the one in hand. */
    long sequence();

    /** Both of those, from which {@link Start#at} resumes. Allocates. */
    default Optional<Position> position() {
        return run().map(run -> new Position(run.ringId(), sequence()));
    }

    /** From inside a handler or listener: makes {@link #poll} return once that has. */
    void endBatch();

    /**
     * Passes over the next message, such as one whose handler has just thrown. It does not count as lost.
     *
     * @return false, with nothing skipped, if the next poll would not begin with a message
     */
    boolean skip();

    /** Tells this listener of runs, gaps and faults, in place of any handler that the reader was given. Returns this. */
    MessageSource listen(SourceListener listener);

    /** The listener that is told now. Until {@link #listen}, it calls the handlers that the reader was given. */
    SourceListener listener();

    /**
     * This source with an end. Use the result in place of this one, which it closes. With several ends, the first that
     * is reached counts. A message past the end stays unread, so a durable subscriber resumes with it.
     */
    default MessageSource until(End end) {
        return end.kind() == End.Kind.NEVER ? this : new BoundedSource(this, end);
    }

    /**
     * Its subscription to a ring, if it has one now. It is there to {@linkplain Subscriber#acknowledge acknowledge} and
     * to ask about the ring and its publisher; do not poll or close it.
     */
    default Optional<Subscriber> subscriber() {
        return Optional.empty();
    }

    /** Safe from any thread and from inside a handler: a poll or wait under way throws {@link IllegalStateException}. */
    @Override
    void close();
}
