package io.stampring.internal.journal.read;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.SourceListener;
import java.util.Objects;

/**
 * The poll loop of every source that reads a journal. Such a source can say what comes next without calling the user's
 * code, which lets one be built from others. One thread, but for {@link #close}.
 */
public abstract class StepSource implements MessageSource {
    /** What a poll does next. */
    public enum Step {
        NONE,
        RUN,
        GAP,
        FAULT,
        MESSAGE
    }

    protected SourceListener listener;
    protected long delivered;
    protected boolean polling;
    /** Whether the poll that is under way has delivered a message or a gap. */
    protected boolean hasMoved;

    protected boolean batchEnded;
    protected volatile boolean closed;

    private final String noun;

    /** @param noun what errors call it */
    protected StepSource(String noun, SourceListener listener) {
        this.noun = noun;
        this.listener = listener;
    }

    /** Reads until there is something to do, and calls none of the user's code. */
    public abstract Step peek();

    /** After {@code MESSAGE}: adds what it delivers to {@link #delivered}, and returns how much of the limit it used. */
    public abstract int deliver(MessageHandler handler, int limit);

    /** After {@code RUN}, {@code GAP} or {@code FAULT}. */
    public abstract void report(Step step, SourceListener to);

    /** A fault waits for the next poll if this one has messages to count, since it may be thrown. */
    @Override
    public int poll(MessageHandler handler, int limit) {
        checkIdle();
        if (limit <= 0) {
            throw new IllegalArgumentException("the limit must be at least 1, not " + limit);
        }
        long before = delivered;
        polling = true;
        batchEnded = false;
        try {
            for (int left = limit; left > 0 && !batchEnded; hasMoved = left < limit) {
                Step step = peek();
                if (step == Step.MESSAGE) {
                    left -= deliver(handler, left);
                } else if (step == Step.NONE || (step == Step.FAULT && delivered > before)) {
                    break;
                } else {
                    report(step, listener);
                    left -= step == Step.GAP ? 1 : 0;
                }
            }
        } finally {
            polling = false;
            hasMoved = false;
        }
        checkOpen();
        return (int) (delivered - before);
    }

    @Override
    public boolean isReady() {
        checkIdle();
        return peek() != Step.NONE;
    }

    @Override
    public void endBatch() {
        batchEnded = true;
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

    protected void checkIdle() {
        checkOpen();
        if (polling) {
            throw new IllegalStateException(
                    "a handler cannot move its own " + noun + "; call endBatch and return first");
        }
    }

    protected void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this " + this + " is closed");
        }
    }
}
