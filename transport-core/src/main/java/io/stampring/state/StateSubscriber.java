package io.stampring.state;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/**
 * Gives a snapshot, and then exactly the ring's messages after it. After a gap it does so again, so whoever applies both
 * is never wrong, however late or slow.
 *
 * <pre>{@code
 * try (StateSubscriber books = StateSubscriber.open(ring, state, Delivery.LOSSY, market::load)) {
 *     while (!books.isFinished()) {
 *         books.await(1, SECONDS);
 *         books.poll(market::apply, 256);
 *     }
 * }
 * }</pre>
 *
 * <p>It waits for a commit whose position is in this ring and still retained, so the writer must commit at least once a
 * lap. While it waits, it holds the publisher back only between two polls, even if it is lossless.
 *
 * <p>One thread at a time may use it. Any thread may call {@link #close}.
 */
public final class StateSubscriber implements AutoCloseable {
    private static final long LONGEST_WAIT_NANOS = MILLISECONDS.toNanos(40);

    private final Path ring;
    private final SubscriberOptions options;
    private final StateReader reader;
    private final Consumer<Snapshot> onSnapshot;
    private final long ringId;
    private final boolean lossless;
    private final MessageHandler filter = this::onMessage;
    private final StateSource source = new StateSource(this);

    private volatile Subscriber subscriber;
    private volatile Optional<Subscriber> attached;
    private MessageHandler handler = (sequence, type, message) -> {};
    /** The next sequence that the user needs, or -1 while they need a snapshot. */
    private long next = -1;

    /** The version that was just found to be unusable. */
    private long rejectedVersion = -1;
    /** The last version that we went back for. Doing so again would only meet the same gap. */
    private long revisitedVersion = -1;

    private long lastCommitCheck = System.nanoTime() - LONGEST_WAIT_NANOS;
    private long lastDiscard = System.nanoTime();
    /** Whether {@link #subscriber} is a read-only one, which only stands in until we have a row again. */
    private boolean needsRow;

    /** Where the user stood when they last came to need a snapshot. */
    private long lostFrom;

    private int delivered;
    private volatile boolean closed;

    private StateSubscriber(Path ring, StateReader reader, boolean lossless, Consumer<Snapshot> onSnapshot) {
        this.ring = ring;
        this.reader = reader;
        this.onSnapshot = onSnapshot;
        this.lossless = lossless;
        options = (lossless ? SubscriberOptions.lossless() : SubscriberOptions.lossy()).onGap(this::onGap);
        subscriber = Subscriber.open(ring, options.fromOldest());
        attached = Optional.of(subscriber);
        ringId = subscriber.run().ringId();
    }

    /**
     * Opens a ring and its state file, which must both exist.
     *
     * @param delivery lossy or lossless; the snapshots leave a durable position nothing to do
     * @param onSnapshot replaces all that its user knows with the snapshot, which is released when it returns
     */
    public static StateSubscriber open(Path ring, Path state, Delivery delivery, Consumer<Snapshot> onSnapshot) {
        if (delivery == Delivery.DURABLE) {
            throw new IllegalArgumentException(
                    "a subscriber that starts from a snapshot cannot be durable; say LOSSLESS");
        }
        StateReader reader = StateReader.open(state);
        try {
            return new StateSubscriber(FileNames.resolve(ring), reader, delivery != Delivery.LOSSY, onSnapshot);
        } catch (RuntimeException e) {
            reader.close();
            throw e;
        }
    }

    /**
     * This subscriber as a source, to be used in its place. The messages that a later snapshot stands for are told to the
     * listener as a gap, after that snapshot; with no listener, they are passed over.
     */
    public MessageSource asSource() {
        return source;
    }

    /**
     * Gives a snapshot if one is needed and there, and then what is waiting. Returns how many messages that was.
     *
     * @throws StampringException if publisher and writer have ended without a commit to go on from, or if it has to
     *     subscribe again for a snapshot's position and cannot; either way it stays open, and the next poll tries again
     */
    public int poll(MessageHandler onMessage, int limit) {
        handler = onMessage;
        delivered = 0;
        if (hasSnapshot()) {
            subscriber.poll(filter, limit);
        }
        return delivered;
    }

    /**
     * As {@link Subscriber#await}. While a snapshot is needed it may time out early, and tells if either file has gone.
     */
    public Wakeup await(long timeout, TimeUnit unit) throws InterruptedException {
        if (next >= 0) {
            return subscriber.await(timeout, unit);
        }
        // We cannot sleep on both files. So while messages come that we may have to discard, the steps are short.
        long step = lossless ? Sleeper.pollStep(System.nanoTime() - lastDiscard) : LONGEST_WAIT_NANOS;
        if (reader.awaitVersionAfter(rejectedVersion, Math.min(unit.toNanos(timeout), step), NANOSECONDS)
                || (lossless && subscriber.pending() > 0)) {
            return Wakeup.READY;
        }
        return reader.isUnlinked() || subscriber.isUnlinked() ? Wakeup.UNLINKED : Wakeup.TIMEOUT;
    }

    /** Whether the ring's publisher has closed or died, and the user has all that it published. */
    public boolean isFinished() {
        return next >= 0 && subscriber.isFinished();
    }

    @Override
    public synchronized void close() {
        closed = true;
        try (reader) {
            subscriber.close();
        }
    }

    /** Gives one if it is needed and there. */
    boolean hasSnapshot() {
        return next >= 0 || synchronise();
    }

    boolean isReady() {
        return next >= 0
                ? subscriber.isReady()
                : reader.version() != rejectedVersion
                        || (lossless && subscriber.pending() > 0)
                        || isLeftWithoutCommit();
    }

    long handledUpTo() {
        return next >= 0 ? next : lostFrom;
    }

    boolean skip() {
        boolean skipped = next == subscriber.position() && subscriber.skip();
        next += skipped ? 1 : 0;
        return skipped;
    }

    Optional<Subscriber> subscriber() {
        return attached;
    }

    void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this subscriber of " + ring + " is closed");
        }
    }

    private boolean synchronise() {
        // Before the snapshot: a publisher that commits its own next sequence will not name an earlier one than this.
        long published = subscriber.position() + subscriber.pending();
        if (takeSnapshot()) {
            return true;
        }
        long behind = published - subscriber.position();
        if (lossless && behind > 0) { // discards them, or the publisher might never get to its next commit
            lastDiscard = System.nanoTime();
            subscriber.poll(filter, (int) Math.min(behind, Integer.MAX_VALUE));
        }
        if (isLeftWithoutCommit()) {
            throw new StampringException(
                    StampringException.Reason.MESSAGES_LOST,
                    "the publisher of " + ring
                            + " has ended, and the state tree names no position that the ring retains; start it again, and have it commit");
        }
        return false;
    }

    private boolean takeSnapshot() {
        try (Snapshot snapshot = reader.snapshot()) {
            long position = snapshot.position();
            boolean usable = position >= 0
                    && snapshot.ringId() == ringId
                    && position <= subscriber.position() + subscriber.pending();
            if (usable && (position < subscriber.position() || needsRow)) {
                usable = snapshot.version() != revisitedVersion && goBackTo(position);
                revisitedVersion = snapshot.version();
            }
            if (usable) {
                onSnapshot.accept(snapshot);
                next = position;
                subscriber.skipTo(position);
            }
            rejectedVersion = usable ? -1 : snapshot.version();
            return usable;
        }
    }

    private boolean isLeftWithoutCommit() {
        long now = System.nanoTime();
        if (now - lastCommitCheck >= LONGEST_WAIT_NANOS) {
            ProcessState publisher = subscriber.publisher().state();
            if ((publisher == ProcessState.CLOSED || publisher == ProcessState.DEAD)
                    && reader.writerState() != ProcessState.LIVE
                    && reader.version() == rejectedVersion) { // in this order: it may have committed, and then ended
                return true;
            }
            lastCommitCheck = now;
        }
        return false;
    }

    /**
     * Subscribes again at this position. A subscriber that was lapped, or has discarded messages, may be past a
     * position that is still retained. If this throws, the subscriber stays usable, and the next poll tries again.
     */
    private synchronized boolean goBackTo(long position) {
        if (closed || position < subscriber.info().oldest() || subscriber.isUnlinked()) {
            return false;
        }
        try {
            return replaceSubscriber(options.from(position), false);
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL || needsRow) {
                throw e;
            }
        }
        // No row is spare, so ours has to be given up first. Another subscriber may take it before we do.
        return replaceSubscriber(SubscriberOptions.readOnly().onGap(this::onGap).from(position), true)
                && replaceSubscriber(options.from(position), false);
    }

    /** Closes the old subscriber only once the new one has joined. False if the ring was removed or replaced. */
    private boolean replaceSubscriber(SubscriberOptions replacement, boolean temporary) {
        Subscriber opened;
        try {
            opened = Subscriber.open(ring, replacement);
        } catch (StampringException e) {
            if (subscriber.isUnlinked()) {
                return false;
            }
            throw e;
        }
        if (subscriber.isUnlinked()) { // and so the new one may be on another ring
            opened.close();
            return false;
        }
        Subscriber old = subscriber;
        subscriber = opened;
        attached = Optional.of(opened);
        needsRow = temporary;
        old.close();
        return true;
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        if (sequence == next) {
            handler.onMessage(sequence, type, message);
            next++;
            delivered++;
        }
    }

    private void onGap(long first, long count) {
        if (first + count > next) {
            lostFrom = handledUpTo();
            next = -1;
            subscriber.endBatch();
        }
    }
}
