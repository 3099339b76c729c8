package io.stampring.ring;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.StampringException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** A subscriber as a source, and after it those that {@link Successors} finds. One thread, but for {@link #close}. */
final class RingSource implements MessageSource {
    /** Null if it stays with one ring. */
    private final @Nullable Successors successors;

    private final MessageHandler filter = this::filter;
    private SourceListener listener;
    private MessageHandler handler = (sequence, type, message) -> {};

    private volatile Optional<Subscriber> attached = Optional.empty();
    private Optional<RunInfo> run = Optional.empty();
    private boolean announced = true;
    /** Messages are passed over until one is of this time or later. {@code NO_TIME} from then on. */
    private long since;

    private int passedOver;
    private boolean polling;
    private boolean batchEnded;
    private volatile boolean closed;

    RingSource(SubscriberOptions.Settings settings, @Nullable Subscriber first, @Nullable Successors successors) {
        this.successors = successors;
        GapHandler gapHandler = settings.gapHandler;
        listener = new SourceListener() {
            @Override
            public void onGap(long from, long count) {
                gapHandler.onGap(from, count);
            }
        };
        since = settings.start.kind() == Start.Kind.TIME ? settings.start.value() : NO_TIME;
        if (first != null) {
            attach(first);
        }
    }

    static RingSource follow(Path ring, SubscriberOptions options, @Nullable Refusals refusals) {
        Successors successors = new Successors(ring, options, refusals);
        return new RingSource(options.settings, successors.openFirst(), successors);
    }

    @Override
    public int poll(MessageHandler target, int limit) {
        checkIdle();
        ReadLoop.checkLimit(limit);
        polling = true;
        batchEnded = false;
        try {
            long room = prepare();
            Subscriber subscriber = attached.orElse(null);
            if (subscriber == null || room == 0 || batchEnded) {
                return 0;
            }
            if (since == NO_TIME) {
                return subscriber.poll(target, (int) Math.min(limit, room));
            }
            handler = target;
            passedOver = 0;
            return subscriber.poll(filter, (int) Math.min(limit, room)) - passedOver;
        } finally {
            polling = false;
        }
    }

    @Override
    public boolean isReady() {
        checkIdle();
        Subscriber subscriber = attached.orElse(null);
        return !announced
                || (successors != null && (successors.room(subscriber) == 0 || successors.hasReport()))
                || (subscriber != null && subscriber.isReady());
    }

    @Override
    public boolean isFinished() {
        checkOpen();
        return false;
    }

    @Override
    public Optional<RunInfo> run() {
        return run;
    }

    @Override
    public long sequence() {
        Subscriber subscriber = attached.orElse(null);
        return subscriber == null ? 0 : subscriber.position();
    }

    @Override
    public void endBatch() {
        batchEnded = true;
        attached.ifPresent(Subscriber::endBatch);
    }

    @Override
    public boolean skip() {
        checkIdle();
        return announced && attached.map(Subscriber::skip).orElse(false);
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

    @Override
    public MessageSource until(End end) {
        Subscriber subscriber = attached.orElse(null);
        if (end.kind() == End.Kind.TIME
                && subscriber != null
                && !subscriber.run().hasTimestamps()) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    subscriber.path() + " has no timestamps, so reading cannot end at a time;"
                            + " read its journal, or create the ring with timestamps");
        }
        return MessageSource.super.until(end);
    }

    @Override
    public Optional<Subscriber> subscriber() {
        return attached;
    }

    @Override
    public void close() {
        closed = true;
        if (successors != null) {
            successors.close(attached.orElse(null));
        }
        attached.ifPresent(CloseHelper::close);
    }

    /** Whether its ring is deleted and read to the end, with no publisher left and no successor. */
    boolean isAbandoned() {
        return announced && successors != null && successors.isAbandoned(attached.orElse(null));
    }

    /** Tells what comes before the next message, and returns how many messages may follow. */
    private long prepare() {
        if (successors == null) {
            announce();
            return Long.MAX_VALUE;
        }
        Subscriber old = attached.orElse(null);
        long room = announced ? successors.room(old) : Long.MAX_VALUE;
        if (room == 0) {
            attach(successors.take(old));
            room = Long.MAX_VALUE;
        }
        successors.reportMissedRings(listener);
        if (!batchEnded) {
            announce();
        }
        if (!batchEnded) {
            successors.report(listener);
        }
        return room;
    }

    /** The old row goes only now, so that the listener can first save what it has buffered of the old ring. */
    private void announce() {
        if (!announced) {
            listener.onRun(run.orElseThrow());
            announced = true;
            checkOpen();
            if (successors != null) {
                successors.releaseLeft();
            }
        }
    }

    private void attach(Subscriber subscriber) {
        subscriber.loop().onGap((first, count) -> listener.onGap(first, count));
        since = subscriber.loop().hasResumed() ? NO_TIME : since;
        run = Optional.of(subscriber.run());
        announced = false;
        attached = Optional.of(subscriber);
        if (closed) { // read after the store to attached, as close stores before it reads that
            subscriber.close();
        }
        checkOpen();
    }

    private void filter(long sequence, int type, DirectBuffer message) {
        long time = MessageHandler.timeOf(message);
        if (time != NO_TIME && time < since) {
            passedOver++;
        } else {
            since = NO_TIME;
            handler.onMessage(sequence, type, message);
        }
    }

    private void checkIdle() {
        checkOpen();
        if (polling) {
            throw ReadLoop.insideHandler();
        }
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this subscriber of "
                    + (successors != null
                            ? successors.path()
                            : attached.orElseThrow().path()) + " is closed");
        }
    }
}
