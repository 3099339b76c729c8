package io.stampring.internal.journal;

import io.stampring.ring.GapHandler;
import io.stampring.ring.MessagesLostException;
import java.lang.reflect.Constructor;

/** What a journal's readers do at a gap when the user gave no handler. */
public final class UnhandledGaps {
    private UnhandledGaps() {}

    /** A handler that throws {@link MessagesLostException}, whose message ends with this advice. */
    public static GapHandler throwing(String advice) {
        return (first, count) -> {
            throw exception(first, count, advice);
        };
    }

    /** The exception belongs to another package, where a public constructor would be part of the API. */
    private static MessagesLostException exception(long first, long count, String advice) {
        try {
            Constructor<MessagesLostException> constructor =
                    MessagesLostException.class.getDeclaredConstructor(long.class, long.class, String.class);
            constructor.setAccessible(true);
            return constructor.newInstance(first, count, advice);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot report the loss of " + count + " messages from " + first, e);
        }
    }
}
