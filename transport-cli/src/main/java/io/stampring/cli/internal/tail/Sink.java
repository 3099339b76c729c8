package io.stampring.cli.internal.tail;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RunInfo;
import java.time.Duration;

/** Where a {@link Reading} puts the messages and gaps of one run after another, whether they are live or stored. */
public interface Sink extends MessageHandler, GapHandler {
    /** Comes before anything of a run. What follows is of this origin. */
    void begin(Origin origin, RunInfo run);

    /** What follows is of this origin, which has begun already. */
    default void switchTo(Origin origin) {}

    /** How long the ring may go unwatched while it is quiet. The default keeps an idle tail under 1% of a core. */
    default Duration longestPause() {
        return Duration.ofMillis(25);
    }

    default void beforePoll() {}

    /** Hands everything so far to the operating system, after which a kill cannot lose it. */
    default void flush() {}

    /** Whether a flush is not enough to make messages safe, so that even a lossless reader has to keep them. */
    default boolean confirmsLater() {
        return false;
    }

    /** The sequence before which the ring need keep nothing, given the one before which all has been handed over. */
    default long confirmed(long handed) {
        flush();
        return handed;
    }

    /** Called a few times a second, to throw if there is no point in going on. */
    default void check() {}

    /** Comes after the last message of each run, and after Ctrl-C. */
    default void finish() {}

    /** Whether a gap is a loss to be told on stderr and in the exit code, and not just part of what is copied. */
    default boolean reportsGaps() {
        return true;
    }

    /** Tells of something that was read past. */
    default void onFault(StampringException fault) {
        flush(); // keeps the notice in its place when both streams go to one screen
        Stderr.say(String.valueOf(fault.getMessage()));
    }
}
