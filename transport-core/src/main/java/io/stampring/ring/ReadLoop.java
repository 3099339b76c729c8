package io.stampring.ring;

import io.stampring.StampringException;
import io.stampring.internal.ring.Acknowledgements;
import io.stampring.internal.ring.ReadThrottle;
import io.stampring.internal.ring.Registration;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingReader;
import io.stampring.internal.ring.Upstreams;
import java.lang.ref.Reference;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a subscriber's position: over each message, which goes to the handler, and over each gap. {@link Upstreams}
 * says how far it may go, and {@link Acknowledgements} tells the ring how far it has got. One thread, but for {@link
 * #close}.
 */
final class ReadLoop {
    /** An idle reader stays off the cursor's cache line, but for one look for damage in this many polls. */
    private static final int POLLS_PER_DAMAGE_CHECK = 4096;

    private final RingFile ring;
    private final @Nullable Registration registration;
    private final RingReader reader;
    private final Upstreams upstreams;
    private final Acknowledgements acknowledgements;
    private final ReadThrottle throttle;
    private final @Nullable LongConsumer lapHandler;
    private GapHandler gapHandler;
    /** Whether a durable name's position took the place of the start. */
    private boolean resumed = true;

    private long position;
    /** Sequences below this need no further look at the upstreams. */
    private long released;
    /** The position less the messages received, which saves counting them. */
    private long unreceived;

    /** Where the run of messages that is being delivered ends. */
    private long runEnd;

    /** The last sequence whose handler threw. */
    private long failed = -1;
    /** A sequence to pass over as soon as the followers can be told. */
    private long toSkip = -1;

    private long lost;
    private int emptyPolls;
    private boolean polling;
    private boolean batchEnded;
    private volatile boolean closed;

    /** Joins the ring, unless it is mapped read-only. */
    ReadLoop(RingFile ring, SubscriberOptions.Settings settings) {
        this.ring = ring;
        upstreams = new Upstreams(ring, settings.upstreams);
        ToLongFunction<RingFile> start = file -> {
            resumed = false;
            return settings.start.resolve(file);
        };
        registration = ring.mapped().isWritable()
                ? Registration.join(ring, settings.delivery, settings.name, start, upstreams)
                : null;
        position = registration == null ? start.applyAsLong(ring) : registration.start();
        unreceived = position;
        reader = new RingReader(ring, registration == null ? RingReader.NO_JOIN_POINT : registration.joinPoint());
        acknowledgements = new Acknowledgements(registration, settings.manualAcknowledge, position);
        throttle = new ReadThrottle(position, settings.eager, reader::isReady, System::nanoTime);
        gapHandler = settings.gapHandler;
        lapHandler = settings.lapHandler;
        if (lapHandler != null) {
            if (registration != null) {
                registration.declareSurvivesLaps(ring);
            }
            reader.resumeAtOldest();
        }
    }

    static void checkLimit(int limit) {
        if (limit <= 0) {
            throw badLimit(limit);
        }
    }

    static IllegalStateException insideHandler() {
        return new IllegalStateException("a handler cannot move its own subscriber; call endBatch and return first");
    }

    void onGap(GapHandler handler) {
        gapHandler = handler;
    }

    boolean hasResumed() {
        return resumed;
    }

    RingReader reader() {
        return reader;
    }

    long position() {
        return position;
    }

    long received() {
        return position - unreceived;
    }

    long lost() {
        return lost;
    }

    int poll(MessageHandler handler, int limit) {
        if (polling || closed || limit <= 0) {
            throw refusal(limit);
        }
        int allowed = throttle.allow(limit);
        if (reader.isStillAwaited(position)) {
            onEmptyPoll();
            return 0;
        }
        return position == toSkip && skipTo(position + 1) == 0 ? 0 : pollSome(handler, allowed);
    }

    boolean isBetweenSteps() {
        return throttle.isBetweenSteps();
    }

    void endBatch() {
        batchEnded = true;
        runEnd = 0;
    }

    void acknowledge(long sequence) {
        checkOpen();
        if (sequence >= position) {
            throw new IllegalArgumentException(
                    "cannot acknowledge " + sequence + ": only messages before " + position + " have been handled");
        }
        acknowledgements.acknowledgeUpTo(sequence + 1);
        checkOpen();
    }

    /** Returns how many sequences it passed over. */
    long skipTo(long target) {
        if (polling) {
            throw refusal(1);
        }
        long first = position;
        if (target <= first || !tellFollowersOfSkip(target)) {
            return 0;
        }
        moveTo(target);
        acknowledgements.onPassed(first, target);
        return target - first;
    }

    void addLost(long count) {
        checkOpen();
        if (registration != null) {
            registration.addLost(count);
        }
    }

    /** Stops before the newest message that the upstreams have released. */
    long skipToNewest() {
        if (polling || closed) {
            throw refusal(1);
        }
        long published = ring.published();
        upstreams.refresh(position);
        released = upstreams.finishedUpTo();
        checkOpen();
        return skipTo(Math.min(published, released) - 1);
    }

    /** Passes over the next sequence if it is a message that could be delivered now. A gap is left to be reported. */
    boolean skipMessage() {
        if (polling || closed) {
            throw refusal(1);
        }
        if (position >= released) {
            upstreams.refresh(position);
            released = upstreams.finishedUpTo();
        }
        boolean waiting = position < released && reader.isMessage(position);
        checkOpen();
        return waiting && skipTo(position + 1) > 0;
    }

    /** Whether the handler has thrown on the next message since this was last asked. */
    boolean takeFailure() {
        boolean atPosition = failed == position;
        failed = -1;
        return atPosition;
    }

    /** Passes over the next message now, or else in the first poll that can. */
    void skipWhenPossible() {
        toSkip = position;
        skipTo(position + 1);
    }

    /** Whether the upstreams need no look before the next message is read. */
    boolean isReleased() {
        return position < released;
    }

    Upstreams upstreams() {
        return upstreams;
    }

    /** Whether, as of the last refresh at the upstreams, a gap is next that the followers cannot be told of yet. */
    boolean isHeldByFollowers() {
        return registration != null && position < upstreams.passedOverUpTo() && !registration.canSkipFrom(position);
    }

    /** From any thread: a poll or a wait that is under way throws. */
    void close() {
        closed = true;
        upstreams.close();
    }

    /** Nobody can come back to a deleted ring, or forget a name in it, so there even a durable name is given up. */
    void leave(RingFile fresh) {
        acknowledgements.leave(fresh, position);
        if (registration != null && registration.isDurable() && fresh.shared().isDeleted()) {
            registration.free(fresh);
        }
    }

    /** Gives up the row, so that the publisher no longer waits for it. Nothing is polled after this. */
    void release() {
        if (registration != null) {
            acknowledgements.leave(ring, position);
            registration.free(ring);
        }
    }

    boolean isClosed() {
        return closed;
    }

    void checkOpen() {
        if (closed) {
            throw closedException();
        }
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
            if (!closed) {
                acknowledgements.onHandledUpTo(position);
            }
            Reference.reachabilityFence(this);
        }
        return (int) (received() - receivedBefore);
    }

    private void deliver(MessageHandler handler, int limit) {
        for (long left = limit; left > 0 && !batchEnded; ) {
            long first = position;
            if (first >= released && !haveUpstreamsFinished(first, left == limit)) {
                left = position > first ? left - 1 : 0; // a gap was reported, or an upstream has to go first
                continue;
            }
            runEnd = Math.min(first + left, released);
            int found = deliverRun(handler);
            left -= position - first;
            if (found == RingReader.NOTHING) {
                throttle.onCaughtUp(position, reader.message().capacity());
                return;
            }
            if (found == RingReader.LAPPED && lapHandler != null) {
                checkOpen();
                lapHandler.accept(reader.gapEnd());
                return;
            }
            if (found < 0) {
                if (found == RingReader.LAPPED && registration != null) {
                    registration.onLapped(reader.gapEnd());
                }
                reportGap(reader.gapEnd());
                left--;
            }
        }
    }

    /** Delivers messages up to {@link #runEnd} or to whatever is no message, and returns what was read last. */
    private int deliverRun(MessageHandler handler) {
        RingReader source = reader;
        DirectBuffer payload = source.message();
        long sequence = position;
        int type;
        do {
            type = source.read(sequence);
            if (type < 0) {
                break;
            }
            checkOpen(); // an unvalidated descriptor may have come from pages that were taken away
            try {
                handler.onMessage(sequence, type, payload);
            } catch (Throwable e) {
                failed = sequence;
                throw e;
            }
            checkOpen(); // and so may the payload
            position = ++sequence;
        } while (sequence < runEnd);
        return type;
    }

    /** Whether they have all finished this sequence. If one passed it over, that is reported here as a gap. */
    private boolean haveUpstreamsFinished(long sequence, boolean idle) {
        upstreams.refresh(sequence);
        released = upstreams.finishedUpTo();
        if (sequence < released || !reader.isReady(sequence)) {
            return sequence < released;
        }
        if (sequence < upstreams.passedOverUpTo()) {
            long end = Math.min(upstreams.passedOverUpTo(), ring.head()); // what is yet to come is not lost yet
            if (end > sequence && tellFollowersOfSkip(end)) {
                reportGap(end);
            }
        } else if (idle) {
            upstreams.checkCanRelease(sequence);
        }
        return false;
    }

    private boolean tellFollowersOfSkip(long end) {
        return registration == null || registration.trySkip(position, end);
    }

    private void reportGap(long end) {
        checkOpen();
        long first = position;
        moveTo(end);
        lost += end - first;
        if (registration != null) {
            registration.addLost(end - first);
        }
        try {
            gapHandler.onGap(first, end - first);
        } finally {
            if (!closed) {
                acknowledgements.onPassed(first, end); // at once, so that position and losses agree in the row
            }
        }
    }

    private void moveTo(long target) {
        unreceived += target - position;
        position = target;
    }

    private IllegalStateException closedException() {
        return new IllegalStateException("this subscriber of " + ring.shared().path() + " is closed");
    }

    private RuntimeException refusal(int limit) {
        if (closed) {
            return closedException();
        }
        return polling ? insideHandler() : badLimit(limit);
    }

    private static IllegalArgumentException badLimit(int limit) {
        return new IllegalArgumentException("the limit must be at least 1, not " + limit);
    }
}
