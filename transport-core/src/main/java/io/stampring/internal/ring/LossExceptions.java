package io.stampring.internal.ring;

import io.stampring.StampringException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Lets other packages make a {@code MessagesLostException}, whose constructors are no part of the API. Thread-safe. */
public final class LossExceptions {
    /** The exception's constructor. */
    public interface Factory {
        StampringException create(long first, long count, String advice);
    }

    private static volatile @Nullable Factory factory;

    private LossExceptions() {}

    /** Called by the exception's class as it is initialised. */
    public static void register(Factory constructor) {
        factory = constructor;
    }

    /** Only once the exception's class is initialised. */
    public static StampringException create(long first, long count, String advice) {
        return Objects.requireNonNull(factory).create(first, count, advice);
    }
}
