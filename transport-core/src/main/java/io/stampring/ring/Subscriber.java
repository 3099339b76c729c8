package io.stampring.ring;

import static io.stampring.StampringException.Reason.PERMISSION;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.ring.Epochs;
import io.stampring.internal.ring.RingFile;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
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
    private final RingFile ring;
    private final ReadLoop loop;
    private final MessageWait messageWait;
    private final SubscriberOptions.Settings settings;
    private final RunInfo run;
    /** What to sleep on, as of the last {@link #checkForWakeup}. */
    private Sleeper sleeper;

    /** Whether that call found nothing. */
    private boolean idle;

    private @Nullable AsyncWait asyncWait;
    private @Nullable MessageSource source;

    private Subscriber(RingFile ring, SubscriberOptions.Settings settings) {
        this.ring = ring;
        this.settings = settings;
        RingHeader header = ring.header();
        run = new RunInfo(
                header.file().id(),
                header.geometry().maxMessage(),
                header.contentType(),
                header.schema(),
                header.geometry().timestamps());
        settings.expectedMetadata.check(ring);
        if (settings.creation != null) {
            settings.creation.check(ring);
        }
        ring.mapped().mapping().preTouch();
        loop = new ReadLoop(ring, settings);
        messageWait = new MessageWait(ring, loop.reader());
        sleeper = messageWait.sleeper();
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
        return SharedFile.retryIfReplaced(path, () -> {
            RingFile ring = openFile(path, options.settings);
            return ring.mapped().handTo(() -> new Subscriber(ring, options.settings));
        });
    }

    /**
     * This subscriber as a source, to be used in its place. It stays with this ring; {@link MessageSource#follow} goes on
     * to a successor.
     */
    public MessageSource asSource() {
        if (source == null) {
            source = new RingSource(settings, this, null);
        }
        return source;
    }

    /**
     * Delivers what is waiting, and never waits for a message. Allocates nothing. It returns 0 only if no message was
     * waiting. Right behind a publisher that runs at full speed it may deliver just one; see {@link
     * SubscriberOptions#eager}.
     *
     * @param limit the most messages and gaps to deliver
     * @return how many messages were delivered
     * @throws MessagesLostException at a gap, unless {@link SubscriberOptions#onGap} was given
     * @throws StampringException if the ring is damaged
     */
    public int poll(MessageHandler handler, int limit) {
        return loop.poll(handler, limit);
    }

    /** Whether {@link #poll} would find a message or a gap. */
    public boolean isReady() {
        boolean waiting = loop.reader().isReady(loop.position());
        loop.checkOpen();
        return waiting && (loop.isReleased() || checkForWakeup(false) == Wakeup.READY);
    }

    /** From inside a handler: makes {@link #poll} return once this message or gap has been handled. */
    public void endBatch() {
        loop.endBatch();
    }

    /**
     * Sleeps until there is something to poll, or something else worth knowing. For the lowest latency, do not call
     * this: poll in a loop, with an {@link org.agrona.concurrent.IdleStrategy}. A virtual thread parks, and
     * frees its carrier.
     *
     * @throws InterruptedException within 40 ms of an interrupt
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        checkCanWait();
        Backoff.checkInterrupt();
        if (isReady()) {
            return Wakeup.READY;
        }
        long remaining = Math.max(0, unit.toNanos(timeout));
        for (long deadline = System.nanoTime() + remaining; ; remaining = deadline - System.nanoTime()) {
            Wakeup wakeup = checkForWakeup(remaining > 0);
            if (wakeup != Wakeup.TIMEOUT || remaining <= 0) {
                return wakeup;
            }
            sleeper.sleep(remaining);
            loop.checkOpen();
            Backoff.checkInterrupt();
        }
    }

    /**
     * As {@link #await} with no timeout, for an event loop: it returns at once, and no thread of yours waits. The
     * future gets what {@code await} would return or throw. Cancel it to stop waiting. Each call allocates.
     *
     * <p>Until the future is done, tasks on the executor use this subscriber. So do not poll meanwhile, unless the
     * executor has a single thread and you poll on that.
     *
     * @param executor completes the future, unless it is complete on return; its {@code execute} must not block
     * @throws IllegalStateException if the future of an earlier call is not done yet
     */
    public CompletableFuture<Wakeup> whenReady(Executor executor) {
        checkCanWait();
        AsyncWait wait = new AsyncWait(this, executor);
        asyncWait = wait;
        return wait.start();
    }

    /**
     * Whether the latest publisher has closed or died, and all that it published has been polled. False again once a
     * successor starts. Cheap enough for a polling loop.
     */
    public boolean isFinished() {
        try {
            return messageWait.isFinished(loop.position());
        } finally {
            loop.checkOpen();
        }
    }

    /**
     * With {@link SubscriberOptions#manualAcknowledge}: declares every message up to and including this one finished.
     * The publisher may then reuse their space, and a durable subscriber resumes after them. Inside a handler, that can
     * be at most the message before the current one. A gap needs no acknowledgement: it is finished once it has been
     * reported and every message before it is acknowledged.
     */
    public void acknowledge(long sequence) {
        loop.acknowledge(sequence);
    }

    /**
     * Passes over the next message, such as one whose handler has just thrown. As with {@link #skipToNewest}, it does
     * not count as lost here, and is a gap to the {@linkplain SubscriberOptions#after followers}.
     *
     * @return false, with nothing skipped, if the next poll would not begin with a message, or a lossless or durable
     *     follower is seven such gaps behind
     * @throws IllegalStateException inside a handler, which skips its message by simply returning
     */
    public boolean skip() {
        return loop.skipMessage();
    }

    /**
     * Passes over all but the newest message that it could be given now, and returns how many that was. They do not
     * count as lost here, but this subscriber has not handled them, so its followers get them as a gap. It passes over
     * nothing while a lossless or durable follower is seven such gaps behind.
     */
    public long skipToNewest() {
        return loop.skipToNewest();
    }

    /** The same up to a sequence, which is delivered next, and is waited for if it is yet to come. It never goes back. */
    public long skipTo(long sequence) {
        RingGeometry.checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        loop.checkOpen();
        return loop.skipTo(sequence);
    }

    /**
     * Adds to the {@linkplain SubscriberInfo#lost losses that others see}, for messages that it was {@linkplain
     * SubscriberOptions#onLap lapped on} and could not get elsewhere.
     */
    public void declareLost(long count) {
        RingGeometry.checkRange("the count", count, 0, Stamps.SEQUENCE_LIMIT);
        loop.addLost(count);
    }

    /** Describes the ring's messages. */
    public RunInfo run() {
        return run;
    }

    /** How many sequences the ring has used. Reads a cache line that the publisher is writing. */
    public long published() {
        long published = ring.published();
        loop.checkOpen();
        return published;
    }

    /** The oldest sequence that the ring retains, or {@link #published} if there is none. Reads that cache line too. */
    public long oldest() {
        long oldest = ring.oldest();
        loop.checkOpen();
        return oldest;
    }

    /** Whether it has no row in the ring, and so is not listed and waits by polling. */
    public boolean isReadOnly() {
        return !ring.mapped().isWritable();
    }

    /** The next sequence to be delivered; inside a message handler, the current one. */
    public long position() {
        return loop.position();
    }

    /** How many sequences are published and not yet polled. Reads a cache line that the publisher is writing. */
    public long pending() {
        return Math.max(0, published() - loop.position());
    }

    /** How many messages this subscriber has delivered since it was opened. */
    public long received() {
        return loop.received();
    }

    /** How many messages this subscriber has reported lost since it was opened. */
    public long lost() {
        return loop.lost();
    }

    /** The latest publisher. Allocates, and makes a system call. */
    public synchronized PublisherInfo publisher() {
        loop.checkOpen();
        return new PublisherInfo(new Epochs(ring).current());
    }

    /** The publisher of an epoch, even if it came and went between two polls. At least the last 15 are remembered. */
    public synchronized Optional<PublisherInfo> publisher(long epoch) {
        loop.checkOpen();
        return Optional.ofNullable(new Epochs(ring).find(epoch)).map(PublisherInfo::new);
    }

    /** The ring and its subscribers as they are now. Allocates, and makes system calls. */
    public synchronized RingInfo info() {
        loop.checkOpen();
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
        loop.checkOpen();
        ring.mapped().mapping().lockInMemory();
    }

    /**
     * Leaves the ring. Safe from any thread and from inside a handler: a poll or wait that is under way throws {@link
     * IllegalStateException}. The current message does not count as handled, and a handler that reads it in place sees
     * zeros from here on. A durable name stays in the ring, unless the ring has been deleted.
     */
    @Override
    public synchronized void close() {
        if (!loop.isClosed()) {
            loop.close();
            messageWait.close();
            ring.close(loop::leave);
        }
    }

    ReadLoop loop() {
        return loop;
    }

    boolean isClosed() {
        return loop.isClosed();
    }

    void checkCanWait() {
        loop.checkOpen();
        if (asyncWait != null) {
            if (!asyncWait.isOver()) {
                throw new IllegalStateException("this subscriber of "
                        + ring.shared().path() + " is waiting already; cancel the future of whenReady first");
            }
            asyncWait = null;
        }
    }

    /**
     * One iteration of a wait, without its sleep. {@code TIMEOUT} means that nothing has happened.
     *
     * @param announce whether the caller means to sleep on {@link #sleeper} in that case
     */
    Wakeup checkForWakeup(boolean announce) {
        loop.checkOpen();
        try {
            long position = loop.position();
            Wakeup wakeup = messageWait.checkForWakeup(position, announce);
            sleeper = messageWait.sleeper();
            if (wakeup == Wakeup.READY && !loop.isReleased()) {
                Sleeper upstream = loop.upstreams().awaited(position, announce);
                if (upstream != null || loop.isHeldByFollowers()) {
                    sleeper = upstream != null
                            ? upstream
                            : sleeper.idleAt(position).polling();
                    wakeup = Wakeup.TIMEOUT;
                }
            }
            idle = wakeup == Wakeup.TIMEOUT;
            return wakeup;
        } finally {
            loop.checkOpen(); // to a reader, pages that a close took away look like damage
        }
    }

    boolean isIdle() {
        return idle;
    }

    /** Whether a roll put a ring with messages between that subscriber's and this one's. */
    boolean hasMissedRingsSince(Subscriber earlier) {
        RingHeader.Lineage own = ring.header().lineage();
        RingHeader.Lineage expected = earlier.ring.header().lineage().next(earlier.run.ringId(), earlier.published());
        return own.lastUsedId() != 0 && own.lastUsedId() != expected.lastUsedId();
    }

    Path path() {
        return ring.shared().path();
    }

    /** Gives up its row in a ring that has a successor, and keeps the ring in view. */
    synchronized void release() {
        loop.checkOpen();
        loop.release();
    }

    boolean isPublisherLive() {
        return PublisherBlock.state(status()) == PublisherBlock.STATE_LIVE;
    }

    boolean hasHadPublisher() {
        return PublisherBlock.epoch(status()) > 0;
    }

    long firstEpoch() {
        return messageWait.firstEpoch();
    }

    boolean hasFirstPublisherEnded() {
        long status = status();
        long later = PublisherBlock.epoch(status) - firstEpoch();
        return later > 0 || (later == 0 && PublisherBlock.state(status) != PublisherBlock.STATE_LIVE);
    }

    Sleeper sleeper() {
        return sleeper;
    }

    private long status() {
        try {
            return messageWait.status();
        } finally {
            loop.checkOpen();
        }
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
