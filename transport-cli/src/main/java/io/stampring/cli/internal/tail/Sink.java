package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;

/** Where a {@link Tail} puts what it reads. */
public interface Sink extends MessageHandler, GapHandler {
    /** Comes before the first message of each file. */
    void begin(Source source);

    /** The messages until the next such call arrive together. */
    default void beforePoll() {}

    /** Everything before this position has been passed on, and there is nothing more just now. */
    default void onQuiet(long position, ProcessState publisher) {}

    /** Hands everything so far to the operating system, after which a kill cannot lose it. */
    void flush();

    /** Called a few times a second, to throw if there is no point in going on. */
    default void check() {}
}
