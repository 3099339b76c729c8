package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.Wakeup;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * A subscriber that never holds the publisher back, and loses only what neither the ring nor its journal holds. It
 * catches up from disk, joins the ring, and goes back to disk whenever it is lapped. It follows a ring that is
 * re-created, and needs only read permission.
 *
 * <pre>{@code
 * try (JournalSubscriber subscriber = JournalSubscriber.open(ring, directory)) {
 *     while (!subscriber.isFinished()) {
 *         subscriber.await(1, SECONDS);
 *         subscriber.poll((sequence, type, message) -> handle(message), 256);
 *     }
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it. Any thread may call {@link #close}, {@link #info} and {@link #publisher}.
 */
public final class JournalSubscriber implements AutoCloseable {
    private final Handlers handlers;
    private final SwitchingSource source;

    private JournalSubscriber(Path ring, Path directory, JournalSubscriberOptions.Settings settings) {
        handlers = new Handlers(settings.gapHandler);
        handlers.runListener = settings.runListener;
        source = new SwitchingSource(FileNames.resolve(ring), FileNames.resolve(directory), settings, handlers);
    }

    /** Subscribes from the oldest message. */
    public static JournalSubscriber open(Path ring, Path directory) {
        return open(ring, directory, JournalSubscriberOptions.defaults());
    }

    /**
     * Subscribes to a ring, which may be missing, and its journal, whose directory may still be empty.
     *
     * @throws StampringException if the directory is missing or no journal, the ring is not sound, the journal is
     *     another ring's, or neither holds the run to start in
     */
    public static JournalSubscriber open(Path ring, Path directory, JournalSubscriberOptions options) {
        return new JournalSubscriber(ring, directory, options.settings);
    }

    /** This subscriber as a source. The two share their position and their counts. From now on, a run that was cut is a fault. */
    public MessageSource asSource() {
        handlers.isSource = true;
        source.reportCuts();
        return source;
    }

    /**
     * Delivers what is waiting in the ring or on disk, all of one run, and never waits for more. Allocates only when it
     * opens a file. A message whose handler throws is delivered again.
     *
     * @param limit the most messages and gaps to deliver
     * @return how many messages were delivered
     * @throws MessagesLostException at a gap, unless {@link JournalSubscriberOptions#onGap} was given
     * @throws StampringException with {@code BAD_FILE} if the ring is damaged, and once at each damaged place of the
     *     journal. After the latter, the next poll reports what that cost as a gap, and goes on.
     */
    public int poll(MessageHandler handler, int limit) {
        return source.poll(handler, limit);
    }

    /** From inside a handler or listener: makes {@link #poll} return once that has. */
    public void endBatch() {
        source.endBatch();
    }

    /**
     * Sleeps until there is something to poll, or something else worth knowing, as {@link Subscriber#await} does. A new
     * run is something to poll. While there is no ring to sleep on, it looks at the files now and then.
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        return source.await(timeout, unit);
    }

    /**
     * Whether the ring's latest publisher has closed or died, and all that it published has been polled. With no ring:
     * whether the journal has been read to its end and has no writer. False again once there is a successor.
     */
    public boolean isFinished() {
        return source.isDrained();
    }

    /** Whether it is reading the ring, and not the disk; inside a message handler, where the message in hand is from. */
    public boolean isLive() {
        return source.isLive();
    }

    /** The next sequence to be delivered, of {@link #run}; inside a message handler, the one in hand. */
    public long position() {
        return source.sequence();
    }

    /** The run that {@link #position} belongs to. Empty while there has been neither a ring nor a message on disk. */
    public Optional<JournalRun> run() {
        return source.run().map(JournalRun::new);
    }

    /** How many messages this subscriber has delivered since it was opened. */
    public long received() {
        return source.received();
    }

    /** How many messages this subscriber has reported lost since it was opened. */
    public long lost() {
        return source.lost();
    }

    /**
     * The ring that it is attached to, as it is now. Empty while there is none. While it reads an earlier run, this is
     * the ring that it will come to. Allocates, and makes system calls.
     */
    public Optional<RingInfo> info() {
        return query(ring -> Optional.of(ring.info()));
    }

    /** The publisher of an epoch of the ring of {@link #info}; see {@link Subscriber#publisher(long)}. */
    public Optional<PublisherInfo> publisher(long epoch) {
        return query(ring -> ring.publisher(epoch));
    }

    /** Safe from any thread and from inside a handler: a poll or wait under way throws {@link IllegalStateException}. */
    @Override
    public void close() {
        source.close();
    }

    /** The polling thread may move on to another ring meanwhile, and close this one. */
    private <T> Optional<T> query(Function<Subscriber, Optional<T>> question) {
        while (true) {
            Subscriber ring = source.subscriber().orElse(null);
            try {
                return ring == null ? Optional.empty() : question.apply(ring);
            } catch (IllegalStateException closed) {
                if (source.subscriber().orElse(null) == ring) {
                    throw closed;
                }
            }
        }
    }
}
