package io.stampring.ring;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A source with an {@link End}. Every end but a time becomes a limit on the poll, so that nothing past it is touched. A
 * time shows only in the message, which is refused by throwing, and so stays unread. One thread, but for {@link #close}.
 */
final class BoundedSource implements MessageSource {
    private static final long NO_LIMIT = Long.MAX_VALUE;

    private final End.Kind kind;
    private final long endTime;
    private final Reached reached = new Reached();
    private final MessageHandler relay = this::relay;
    private final SourceListener events = new Events();

    private volatile MessageSource source;
    private SourceListener listener;
    private MessageHandler handler = (sequence, type, message) -> {};

    private long messagesLeft;
    private long endSequence = NO_LIMIT;
    /** The ring that {@link #endSequence} is of, unless the end is a bare sequence. */
    private long endRing;
    /** Whether the source has been in that ring's run, so that any other run is past the end. */
    private boolean wasInEndRun;
    /** A source that has looked ahead into another run than this may have a fault to tell before that. */
    private @Nullable RunInfo heard;

    /** The subscriber whose publisher is to end, and a sequence before which all is that publisher's or earlier. */
    private @Nullable Subscriber watched;

    private long checkedUpTo;
    /** To be told at the end. */
    private @Nullable StampringException death;

    private int delivered;
    private boolean ended;
    private boolean polling;

    /** Leaves a poll at something that is past the end. Each source has its own, since they can be nested. */
    private static final class Reached extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Reached() {
            super(null, null, false, false);
        }
    }

    BoundedSource(MessageSource source, End end) {
        this.source = source;
        kind = end.kind();
        endTime = end.value();
        messagesLeft = kind == End.Kind.COUNT ? end.value() : NO_LIMIT;
        Subscriber ring = source.subscriber().orElse(null);
        if (kind == End.Kind.SEQUENCE || kind == End.Kind.POSITION) {
            endAt(end.ringId(), end.value());
        } else if (kind == End.Kind.CAUGHT_UP && ring != null) {
            endAt(ring.run().ringId(), ring.published());
        }
        listener = source.listener();
        source.listen(events);
    }

    @Override
    public int poll(MessageHandler target, int limit) {
        if (polling || limit <= 0) {
            return source.poll(target, limit); // which refuses
        }
        long room = room();
        if (room == 0) {
            StampringException fault = ended ? death : null;
            if (fault != null) {
                death = null;
                listener.onFault(fault);
            }
            return 0;
        }
        handler = target;
        delivered = 0;
        polling = true;
        try {
            source.poll(relay, (int) Math.min(limit, room));
        } catch (Reached e) {
            if (e != reached) {
                throw e;
            }
            ended = true;
        } finally {
            polling = false;
        }
        return delivered;
    }

    @Override
    public boolean isReady() {
        return room() > 0 ? source.isReady() : ended && death != null;
    }

    @Override
    public boolean isFinished() {
        if (!polling) {
            room();
        }
        return source.isFinished() || (ended && death == null);
    }

    @Override
    public Optional<RunInfo> run() {
        return source.run();
    }

    @Override
    public long sequence() {
        return source.sequence();
    }

    @Override
    public void endBatch() {
        source.endBatch();
    }

    @Override
    public boolean skip() {
        return (polling || room() > 0) && source.skip();
    }

    @Override
    public MessageSource listen(SourceListener next) {
        listener = Objects.requireNonNull(next, "listener");
        return this;
    }

    @Override
    public SourceListener listener() {
        return listener;
    }

    /** The source underneath may know a better way to that end. */
    @Override
    public MessageSource until(End end) {
        source = source.until(end);
        return this;
    }

    @Override
    public Optional<Subscriber> subscriber() {
        return source.subscriber();
    }

    @Override
    public void close() {
        source.close();
    }

    /** How many messages and gaps may be polled now. 0 at the end, and may be 0 if none is waiting. */
    private long room() {
        long room = messagesLeft;
        if (ended) {
            return 0;
        } else if (endSequence == NO_LIMIT && kind == End.Kind.PUBLISHER_ENDED) {
            room = roomOfPublisher();
        } else if (endSequence == NO_LIMIT && kind == End.Kind.CAUGHT_UP) {
            ended = !source.isReady();
        }
        RunInfo run = endSequence == NO_LIMIT ? null : source.run().orElse(null);
        if (run != null && (kind == End.Kind.SEQUENCE || run.ringId() == endRing)) {
            wasInEndRun = kind != End.Kind.SEQUENCE;
            room = endSequence - source.sequence();
            room = heard != null && heard.ringId() == run.ringId() ? room : Math.max(1, room);
            ended = room <= 0;
        } else if (run != null) {
            room = NO_LIMIT; // if this run is past the end, its announcement says so
        }
        ended |= messagesLeft == 0;
        return ended ? 0 : room;
    }

    /** A successor's messages come after its status, so what was published before the status was read is not those. */
    private long roomOfPublisher() {
        Subscriber ring = source.subscriber().orElse(null);
        boolean inRun = ring != null && isIn(ring.run());
        if (ring == null || (inRun && ring == watched && source.sequence() < checkedUpTo)) {
            return ring == null ? NO_LIMIT : checkedUpTo - source.sequence();
        }
        boolean ready = source.isReady();
        if (!inRun || source.subscriber().orElse(null) != ring) { // the look may have moved it on
            return ready ? NO_LIMIT : 0; // on its way through earlier runs
        }
        watched = ring;
        checkedUpTo = ready ? ring.published() : 0; // an idle reader stays off the cursor's cache line
        if (ring.hasFirstPublisherEnded()) {
            Optional<PublisherInfo> publisher = ring.publisher(ring.firstEpoch());
            endAt(ring.run().ringId(), publisher.map(PublisherInfo::endSequence).orElseGet(ring::published));
            death = publisher
                    .filter(found -> found.state() == ProcessState.DEAD)
                    .map(found -> new StampringException(
                            StampringException.Reason.PEER_ENDED,
                            "the publisher of " + ring.path() + " (process " + found.pid()
                                    + ") died without closing the ring, so it may have had more; start it again"))
                    .orElse(null);
        }
        return ready ? Math.max(1, checkedUpTo - source.sequence()) : 0;
    }

    private boolean isIn(RunInfo run) {
        RunInfo current = source.run().orElse(null);
        return current != null && current.ringId() == run.ringId();
    }

    /** The ring that was there when the end was set may be gone before the source comes to it. */
    private boolean hasPassedEndRing(RunInfo next) {
        return kind == End.Kind.CAUGHT_UP
                && endSequence != NO_LIMIT
                && source.subscriber()
                        .filter(ring -> ring.run().ringId() == next.ringId())
                        .isPresent();
    }

    private void endAt(long ringId, long sequence) {
        endRing = ringId;
        endSequence = sequence;
        heard = heard != null ? heard : source.run().orElse(null);
    }

    private void relay(long sequence, int type, DirectBuffer message) {
        // A recording of some types leaves sequences out, so a limit on the poll is not enough.
        if (kind == End.Kind.TIME
                ? timeOf(message) >= endTime
                : sequence >= endSequence && (wasInEndRun || kind == End.Kind.SEQUENCE)) {
            throw reached;
        }
        handler.onMessage(sequence, type, message);
        delivered++;
        messagesLeft -= kind == End.Kind.COUNT ? 1 : 0;
    }

    /** A message without a time is live, and not yet in the journal that would give it one. */
    private static long timeOf(DirectBuffer message) {
        long time = MessageHandler.timeOf(message);
        return time != MessageHandler.NO_TIME ? time : TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
    }

    /** A run or a gap moves the position by more than one, so the poll ends there and its limit is worked out again. */
    private final class Events implements SourceListener {
        @Override
        public void onRun(RunInfo run) {
            if ((wasInEndRun || hasPassedEndRing(run)) && run.ringId() != endRing) {
                throw reached;
            }
            source.endBatch();
            listener.onRun(run);
            heard = run;
        }

        @Override
        public void onGap(long first, long count) {
            source.endBatch();
            listener.onGap(first, count);
        }

        @Override
        public void onLateMessages(Position first, long count) {
            listener.onLateMessages(first, count);
        }

        @Override
        public void onFault(StampringException fault) {
            listener.onFault(fault);
        }
    }
}
