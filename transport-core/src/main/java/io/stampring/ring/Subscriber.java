package io.stampring.ring;

import static io.stampring.StampringException.Reason.PERMISSION;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.Headway;
import io.stampring.internal.ring.Registration;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingReader;
import io.stampring.internal.ring.Upstreams;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One reader of a ring. Every sequence from its start on is delivered or reported lost, once, and in order.
 *
 * <pre>{@code
 * try (Subscriber subscriber = Subscriber.open(path, SubscriberOptions.lossless().fromOldest())) {
 *     while (!subscriber.isFinished()) {
 *         subscriber.await(1, SECONDS);
 *         subscriber.poll((sequence, type, message) -> handle(message), 256);
 *     }
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it. Any thread may call {@link #close}, {@link #info}, {@link #publisher()} and
 * {@link #isUnlinked}.
 */
public final class Subscriber implements AutoCloseable {
    /** An idle reader stays off the cursor's cache line, but for one look for damage in this many polls. */
    private static final int POLLS_PER_DAMAGE_CHECK = 4096;

    private final RingFile ring;
    private final @Nullable Registration registration;
    private final RingReader reader;
    private final Upstreams upstreams;
    private final Headway headway;
    private final Vigil vigil;
    private final GapHandler gapHandler;
    private final boolean manualAcknowledge;

    private long position;
    private long acknowledged;
    /** Sequences below this need no further look at the upstreams. */
    private long released;

    /** The position less the messages received, which saves counting them. */
    private long unreceived;

    private long lost;
    private int emptyPolls;

    private boolean polling;
    private boolean batchEnded;
    private volatile boolean closed;

    private Subscriber(RingFile ring, SubscriberOptions.Settings settings) {
        this.ring = ring;
        settings.expectation.check(ring);
        if (settings.creation != null) {
            settings.creation.check(ring);
        }
        ring.mapped().mapping().preTouch();
        upstreams = new Upstreams(ring, settings.upstreams);
        registration = ring.mapped().isWritable()
                ? Registration.join(ring, settings.delivery, settings.name, settings.start, upstreams)
                : null;
        position = registration == null ? settings.start.applyAsLong(ring) : registration.start();
        acknowledged = position;
        unreceived = position;
        reader = new RingReader(ring, registration == null ? RingReader.NEVER_GUARDED : registration.guardedFrom());
        headway = new Headway(position, settings.eager, System::nanoTime);
        vigil = new Vigil(ring, reader);
        gapHandler = settings.gapHandler;
        manualAcknowledge = settings.manualAcknowledge;
    }

    /** Subscribes {@linkplain SubscriberOptions#lossy lossily}, from the next message published. */
    public static Subscriber open(Path path) {
        return open(path, SubscriberOptions.lossy());
    }

    /**
     * Subscribes to a ring that exists. It need not have a publisher.
     *
     * @throws StampringException if it is not a sound ring, every row is taken, or the durable name is in use
     */
    public static Subscriber open(Path path, SubscriberOptions options) {
        if (options.settings.upstreams.contains(options.settings.name)) {
            throw new IllegalArgumentException(
                    "'" + options.settings.name + "' cannot follow itself; name another subscriber");
        }
        if (options.settings.creation != null) {
            options.settings.creation.create(path);
        }
        RingFile ring = openFile(path, options.settings);
        return ring.mapped().handTo(() -> new Subscriber(ring, options.settings));
    }

    /**
     * Delivers what is waiting, and never waits for a message. Allocates nothing. In heavy traffic, just after catching
     * up, it may spin for up to 32 microseconds first; see {@link SubscriberOptions#eager}.
     *
     * @param limit the most messages and gaps to deliver
     * @return how many messages were delivered
     * @throws MessagesLostException at a gap, unless {@link SubscriberOptions#onGap} was given
     * @throws StampringException if the ring is damaged
     */
    public int poll(MessageHandler handler, int limit) {
        if (polling || closed || limit <= 0) {
            throw refusal(limit);
        }
        headway.keep();
        if (reader.isStillAwaited(position)) {
            onEmptyPoll();
            return 0;
        }
        return pollSome(handler, limit);
    }

    /** From inside a handler: makes {@link #poll} return once this message or gap has been handled. */
    public void endBatch() {
        batchEnded = true;
    }

    /**
     * Sleeps until there is something to poll, or something else worth knowing. For the lowest latency, do not call
     * this: poll in a loop, with an {@link org.agrona.concurrent.IdleStrategy}.
     *
     * @throws InterruptedException within 40 ms of an interrupt
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        checkOpen();
        try {
            long nanos = unit.toNanos(timeout);
            long start = position < released ? 0 : System.nanoTime();
            Wakeup wakeup = vigil.await(position, nanos);
            if (wakeup != Wakeup.READY || position < released || position < upstreams.first()) {
                return wakeup;
            }
            return upstreams.await(position, Math.max(0, nanos) - (System.nanoTime() - start))
                    ? wakeup
                    : Wakeup.TIMEOUT;
        } finally {
            checkOpen();
        }
    }

    /**
     * Whether the latest publisher has closed or died, and all that it published has been polled. False again once a
     * successor starts. Cheap enough for a polling loop.
     */
    public boolean isFinished() {
        try {
            return vigil.isFinished(position);
        } finally {
            checkOpen();
        }
    }

    /**
     * With {@link SubscriberOptions#manualAcknowledge}: declares every message up to and including this one finished.
     * The publisher may then reuse their space, and a durable subscriber resumes after them. Inside a handler, that can
     * be at most the message before the one in hand.
     */
    public void acknowledge(long sequence) {
        checkOpen();
        if (sequence >= position) {
            throw new IllegalArgumentException(
                    "cannot acknowledge " + sequence + ": only messages before " + position + " have been handled");
        }
        if (sequence >= acknowledged) {
            store(sequence + 1);
            checkOpen();
        }
    }

    /** Passes over all but the newest message, and returns how many that was. They do not count as lost. */
    public long skipToNewest() {
        if (polling) {
            throw refusal(1);
        }
        long skipped = Math.max(0, pending() - 1);
        position += skipped;
        unreceived += skipped;
        if (!manualAcknowledge) {
            store(position);
        }
        return skipped;
    }

    /** The next sequence to be delivered; inside a message handler, the one in hand. */
    public long position() {
        return position;
    }

    /** How many sequences are published and not yet polled. Reads a cache line that the publisher is writing. */
    public long pending() {
        long published = ring.published();
        checkOpen();
        return Math.max(0, published - position);
    }

    /** How many messages this subscriber has delivered since it was opened. */
    public long received() {
        return position - unreceived;
    }

    /** How many messages this subscriber has reported lost since it was opened. */
    public long lost() {
        return lost;
    }

    /** The latest publisher. Allocates, and makes a system call. */
    public synchronized PublisherInfo publisher() {
        checkOpen();
        return new PublisherInfo(new Epochs(ring).current());
    }

    /** The publisher of an epoch, even if it came and went between two polls. At least the last 15 are remembered. */
    public synchronized Optional<PublisherInfo> publisher(long epoch) {
        checkOpen();
        return Optional.ofNullable(new Epochs(ring).find(epoch)).map(PublisherInfo::new);
    }

    /** The ring and its subscribers as they are now. Allocates, and makes system calls. */
    public synchronized RingInfo info() {
        checkOpen();
        return new RingInfo(ring);
    }

    /** Whether the file has been deleted or replaced. This subscriber stays on the old one. Makes a system call. */
    public boolean isUnlinked() {
        return ring.shared().isUnlinked();
    }

    /**
     * Keeps the ring in RAM until this subscriber closes.
     *
     * @throws StampringException if the process's limit is too low, or the platform cannot
     */
    public synchronized void lockInMemory() {
        checkOpen();
        ring.mapped().mapping().lockInMemory();
    }

    /**
     * Leaves the ring. Safe from any thread and from inside a handler: a poll or wait that is under way throws {@link
     * IllegalStateException}. The message in hand does not count as handled, and a handler that reads it in place sees
     * zeros from here on.
     */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            vigil.close();
            upstreams.close();
            ring.close(fresh -> {
                if (registration != null) {
                    registration.leave(fresh, manualAcknowledge ? acknowledged : position);
                }
            });
        }
    }

    boolean isClosed() {
        return closed;
    }

    private void onEmptyPoll() {
        if (++emptyPolls % POLLS_PER_DAMAGE_CHECK == 0) {
            try {
                reader.checkNotStuck(position);
            } finally {
                checkOpen(); // to a reader, pages that a close took away look like damage
            }
        }
        Reference.reachabilityFence(this);
    }

    private int pollSome(MessageHandler handler, int limit) {
        long start = position;
        long receivedBefore = received();
        polling = true;
        batchEnded = false;
        try {
            deliver(handler, limit);
        } catch (StampringException e) {
            checkOpen(); // to a reader, pages that a close took away look like damage
            throw e;
        } finally {
            polling = false;
            if (position != start && !manualAcknowledge) {
                store(position);
            }
            Reference.reachabilityFence(this);
        }
        return (int) (received() - receivedBefore);
    }

    private void deliver(MessageHandler handler, int limit) {
        RingReader source = reader;
        DirectBuffer payload = source.message();
        for (int i = 0; i < limit && !batchEnded; i++) {
            long sequence = position;
            if (sequence >= released && !isReleased(sequence, i == 0)) {
                return;
            }
            int type = source.read(sequence);
            if (type >= 0) {
                checkOpen(); // an unvalidated descriptor may have come from pages that were taken away
                handler.onMessage(sequence, type, payload);
                checkOpen(); // and so may the payload
                position = sequence + 1;
            } else if (type == RingReader.GAP) {
                reportGap(sequence, reader.gapEnd() - sequence);
            } else {
                headway.onCaughtUp(sequence, payload.capacity());
                return;
            }
        }
    }

    private boolean isReleased(long sequence, boolean idle) {
        long limit = upstreams.released();
        if (sequence < upstreams.first()) {
            if (registration != null) {
                registration.raiseStart(upstreams.first());
            }
            reportGap(sequence, upstreams.first() - sequence);
            return false;
        }
        released = limit;
        if (sequence >= released && idle && reader.isReady(sequence)) {
            upstreams.checkCanRelease(sequence);
        }
        return sequence < released;
    }

    private void reportGap(long first, long count) {
        checkOpen();
        position = first + count;
        unreceived += count;
        lost += count;
        if (registration != null) {
            registration.addLost(count);
        }
        gapHandler.onGap(first, count);
        if (!manualAcknowledge) {
            store(position); // not only at the end of the batch, so that position and losses agree to an onlooker
        }
    }

    private void store(long finished) {
        acknowledged = finished;
        if (registration != null && !closed) {
            registration.store(finished);
        }
    }

    private void checkOpen() {
        if (closed) {
            throw closedException();
        }
    }

    private IllegalStateException closedException() {
        return new IllegalStateException("this subscriber of " + ring.shared().path() + " is closed");
    }

    private RuntimeException refusal(int limit) {
        if (closed) {
            return closedException();
        }
        return polling
                ? new IllegalStateException("a handler cannot move its own subscriber; call endBatch and return first")
                : new IllegalArgumentException("the limit must be at least 1, not " + limit);
    }

    private static RingFile openFile(Path path, SubscriberOptions.Settings settings) {
        if (!settings.readOnly) {
            try {
                return RingFile.open(path, MappedFile.Access.CONTROL);
            } catch (StampringException e) {
                if (e.reason() != PERMISSION || settings.delivery != RowLayout.DELIVERY_LOSSY) {
                    throw e;
                }
            }
        }
        return RingFile.open(path, MappedFile.Access.READ);
    }
}
