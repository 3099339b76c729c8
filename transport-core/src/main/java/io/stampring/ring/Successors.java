package io.stampring.ring;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.NOT_FOUND;

import io.stampring.StampringException;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.FileWatch;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * Follows a path from ring to ring. It joins a successor as soon as it sees one, so that a lossless reader holds that
 * while it finishes the old ring. It keeps watch on a ring that was left for as long as its publisher lives, to count
 * what nobody will read. One thread, but for {@link #close}.
 */
final class Successors {
    private static final long LOOK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    /** How long a follower waits for its upstreams, which find the successor in their own time. */
    private static final long UPSTREAM_WAIT_NANOS = TimeUnit.SECONDS.toNanos(5);

    private static final long STAY = Long.MAX_VALUE;

    private final Path path;
    private final FileWatch watch;
    /** Null if a successor that cannot be joined ends the reading. */
    private final @Nullable Refusals refusals;

    private final List<Left> left = new CopyOnWriteArrayList<>();
    /** For the next ring. */
    private SubscriberOptions options;

    private volatile @Nullable Subscriber next;
    /** For the next poll to throw. */
    private @Nullable StampringException refusal;
    /** The sequence at which the current ring is left. */
    private long leaveAt = STAY;

    /** Whether the listener has yet to hear that rings came and went unseen. */
    private boolean missedRings;

    private long lastLook = System.nanoTime();
    private long lastReport = lastLook - LOOK_INTERVAL_NANOS;
    /** The last time at which there was nothing that we failed to join. */
    private long lastClear = lastLook;

    private volatile boolean closed;

    private static final class Left {
        final Subscriber subscriber;
        /** Everything before this has been delivered or reported. */
        long accounted;

        Left(Subscriber subscriber) {
            this.subscriber = subscriber;
            accounted = subscriber.position();
        }
    }

    Successors(Path ring, SubscriberOptions options, @Nullable Refusals refusals) {
        this.refusals = refusals;
        path = FileNames.resolve(ring);
        watch = new FileWatch(path);
        this.options = options;
    }

    /** How to join a ring that appeared after the reading began: all that it holds is new. */
    static SubscriberOptions forLaterRing(SubscriberOptions options) {
        Start.Kind kind = options.settings.start.kind();
        return kind == Start.Kind.OLDEST || kind == Start.Kind.LAST ? options.from(0) : options;
    }

    Path path() {
        return path;
    }

    /** Null if there is no ring yet. */
    @Nullable
    Subscriber openFirst() {
        try {
            return open();
        } catch (StampringException e) {
            if (e.reason() != NOT_FOUND || (watch.exists() && !options.settings.upstreams.isEmpty())) {
                throw e;
            }
            options = forLaterRing(options);
            return null;
        }
    }

    /** How many more sequences are to be read from the current ring. At 0, {@link #take} gives the next. */
    long room(@Nullable Subscriber current) {
        long now = System.nanoTime();
        if (leaveAt == STAY && (current == null || now - lastLook >= LOOK_INTERVAL_NANOS)) {
            look(current, now);
        }
        return leaveAt == STAY ? STAY : Math.max(0, leaveAt - (current == null ? 0 : current.position()));
    }

    Subscriber take(@Nullable Subscriber current) {
        Subscriber taken = Objects.requireNonNull(next);
        if (current != null) {
            left.add(new Left(current));
            missedRings |= taken.hasMissedRingsSince(current);
        }
        next = null;
        leaveAt = STAY;
        return taken;
    }

    /** Lets the publisher of the ring that was left last go on without us. */
    void releaseLeft() {
        if (!left.isEmpty()) {
            left.get(left.size() - 1).subscriber.release();
        }
    }

    /** After {@link #take}, and before the listener hears of the new run, which is where the loss lies. */
    void reportMissedRings(SourceListener listener) {
        if (missedRings) {
            missedRings = false;
            listener.onFault(new StampringException(
                    StampringException.Reason.MESSAGES_LOST,
                    path + " was rolled again before it was seen, and so whole runs were lost; subscribe durably"));
        }
    }

    boolean hasReport() {
        return refusal != null || withLateMessages() != null;
    }

    void report(SourceListener listener) {
        StampringException met = refusal;
        if (met != null) {
            refusal = null;
            throw met;
        }
        Left ring = withLateMessages();
        if (ring != null) {
            Position first = new Position(ring.subscriber.run().ringId(), ring.accounted);
            ring.accounted = ring.subscriber.published();
            lastReport = System.nanoTime();
            listener.onLateMessages(first, ring.accounted - first.sequence());
        }
    }

    boolean isAbandoned(@Nullable Subscriber current) {
        return next == null
                && left.isEmpty()
                && (current == null || (current.isUnlinked() && !current.isPublisherLive() && current.pending() == 0))
                && !watch.exists();
    }

    void close(@Nullable Subscriber current) {
        closed = true;
        CloseHelper.closeAll(current, next, () -> left.forEach(ring -> ring.subscriber.close()));
    }

    /** A busy publisher's late messages are gathered for a while, so as not to flood the listener. */
    private @Nullable Left withLateMessages() {
        for (int i = left.size() - 1; i >= 0; i--) {
            Left ring = left.get(i);
            boolean mayGrow = ring.subscriber.isPublisherLive(); // before the count
            if (ring.subscriber.published() <= ring.accounted) {
                if (!mayGrow) {
                    left.remove(i).subscriber.close();
                }
            } else if (!mayGrow || System.nanoTime() - lastReport >= LOOK_INTERVAL_NANOS) {
                return ring;
            }
        }
        return null;
    }

    private void look(@Nullable Subscriber current, long now) {
        lastLook = now;
        Subscriber found = next;
        if (found != null && found.isUnlinked() && !found.hasHadPublisher()) { // in this order: none can come now
            next = null;
            found.close();
        }
        if (next == null && (current == null || current.isUnlinked()) && watch.exists()) {
            tryToJoin(current, now);
        } else {
            lastClear = now;
        }
        found = next;
        if (found != null && (current == null || !current.isPublisherLive() || found.hasHadPublisher())) {
            leaveAt = current == null ? 0 : current.published();
        }
    }

    /** A successor that cannot be joined is an error only once the old ring has nothing more to read. */
    private void tryToJoin(@Nullable Subscriber current, long now) {
        try {
            Subscriber joined = open();
            next = joined;
            lastClear = now;
            if (closed) { // read after the store to next, as close stores before it reads that
                joined.close();
            }
        } catch (StampringException e) {
            boolean mayPass = e.reason() == NOT_FOUND && (now - lastClear < UPSTREAM_WAIT_NANOS || !watch.exists());
            if (mayPass || (current != null && current.pending() > 0)) {
                return;
            } else if (refusals == null) {
                lastLook = now - LOOK_INTERVAL_NANOS; // so that each call says it
                throw e;
            } else if (refusals.isNew(path, e)) {
                refusal = e;
            }
        }
    }

    private Subscriber open() {
        Subscriber subscriber;
        try {
            subscriber = Subscriber.open(path, options);
        } catch (StampringException e) {
            if (e.reason() != FULL || options.settings.delivery != RowLayout.DELIVERY_LOSSY) {
                throw e;
            }
            subscriber = Subscriber.open(path, options.with(s -> s.readOnly = true));
        }
        options = options.from(0).with(s -> s.creation = null);
        if (refusals != null) {
            refusals.joined(path);
        }
        return subscriber;
    }
}
