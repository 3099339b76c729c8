package io.stampring.internal.journal.read;

import io.stampring.internal.ring.LossExceptions;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessagesLostException;
import java.lang.invoke.MethodHandles;

/** What a journal's readers do at a gap when the user gave no handler. */
public final class UnhandledGaps {
    static {
        try {
            MethodHandles.lookup().ensureInitialized(MessagesLostException.class); // which registers its constructor
        } catch (IllegalAccessException e) {
            throw new AssertionError("the class is public", e);
        }
    }

    private UnhandledGaps() {}

    /** A handler that throws {@link MessagesLostException}, whose message ends with this advice. */
    public static GapHandler throwing(String advice) {
        return (first, count) -> {
            throw LossExceptions.create(first, count, advice);
        };
    }
}
