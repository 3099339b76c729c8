package io.stampring.journal;

import io.stampring.ring.GapHandler;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import java.util.function.Consumer;

/** The handlers that a reader was given one by one, as a listener. */
final class Handlers implements SourceListener {
    GapHandler gapHandler;
    Consumer<JournalRun> runListener = run -> {};
    /** Whether the reader is used as a source. If not, its user expects no exception but for gaps and damage. */
    boolean isSource;

    Handlers(GapHandler gapHandler) {
        this.gapHandler = gapHandler;
    }

    static GapHandler throwing(String advice) {
        return (first, count) -> {
            throw new MessagesLostException(first, count, advice);
        };
    }

    @Override
    public void onRun(RunInfo run) {
        runListener.accept(new JournalRun(run));
    }

    @Override
    public void onGap(long first, long count) {
        gapHandler.onGap(first, count);
    }

    @Override
    public void onLateMessages(Position first, long count) {
        if (isSource) {
            SourceListener.super.onLateMessages(first, count);
        }
    }
}
