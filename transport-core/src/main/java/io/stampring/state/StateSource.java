package io.stampring.state;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Subscriber;
import java.util.Objects;
import java.util.Optional;

/** A state subscriber as a source. Its run begins with the first snapshot. One thread, but for {@link #close}. */
final class StateSource implements MessageSource {
    private final StateSubscriber owner;
    private SourceListener listener = new SourceListener() {
        @Override
        public void onGap(long first, long count) {} // a snapshot has made up for it
    };

    private Optional<RunInfo> run = Optional.empty();
    private boolean announced;
    /** Everything before this has been delivered or reported. */
    private long position;

    private boolean polling;
    private boolean delivering;
    private boolean batchEnded;

    StateSource(StateSubscriber owner) {
        this.owner = owner;
    }

    @Override
    public int poll(MessageHandler handler, int limit) {
        checkIdle();
        if (limit <= 0) {
            throw new IllegalArgumentException("the limit must be at least 1, not " + limit);
        }
        polling = true;
        batchEnded = false;
        try {
            if (!owner.hasSnapshot() || !report() || batchEnded) {
                return 0;
            }
            delivering = true;
            return owner.poll(handler, limit);
        } finally {
            position = sequence();
            delivering = false;
            polling = false;
        }
    }

    @Override
    public boolean isReady() {
        checkIdle();
        return owner.isReady() || (run.isPresent() && !announced);
    }

    @Override
    public boolean isFinished() {
        owner.checkOpen();
        return false;
    }

    @Override
    public Optional<RunInfo> run() {
        return run;
    }

    @Override
    public long sequence() {
        return delivering ? owner.handledUpTo() : position;
    }

    @Override
    public void endBatch() {
        batchEnded = true;
        owner.subscriber().orElseThrow().endBatch();
    }

    @Override
    public boolean skip() {
        checkIdle();
        boolean skipped = announced && position == owner.handledUpTo() && owner.skip();
        position += skipped ? 1 : 0;
        return skipped;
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
    public Optional<Subscriber> subscriber() {
        return owner.subscriber();
    }

    @Override
    public void close() {
        owner.close();
    }

    /** Tells of the run, and of the messages that a snapshot stands for. Returns whether messages may follow. */
    private boolean report() {
        long first = position;
        position = owner.handledUpTo();
        if (!announced) {
            run = owner.subscriber().map(Subscriber::run);
            listener.onRun(run.orElseThrow());
            announced = true;
        } else if (first < position) {
            listener.onGap(first, position - first);
            return false;
        }
        return true;
    }

    private void checkIdle() {
        owner.checkOpen();
        if (polling) {
            throw new IllegalStateException("a handler cannot move its own subscriber; call endBatch and return first");
        }
    }
}
