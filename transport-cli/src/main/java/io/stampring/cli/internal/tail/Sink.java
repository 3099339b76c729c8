package io.stampring.cli.internal.tail;

import java.time.Duration;

/** Where a {@link Tail} puts what it reads. */
public interface Sink extends RunHandler {
    /** How long the ring may go unwatched while it is quiet. The default keeps an idle tail under 1% of a core. */
    default Duration longestPause() {
        return Duration.ofMillis(25);
    }

    /** The messages until the next such call arrive together. */
    default void beforePoll() {}

    /** Hands everything so far to the operating system, after which a kill cannot lose it. */
    void flush();

    /** Called a few times a second, to throw if there is no point in going on. */
    default void check() {}
}
