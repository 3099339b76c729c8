package io.stampring.state;

import io.stampring.internal.os.Platform;
import io.stampring.internal.os.Window;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A view of one value where it lies in the file. Make one for each value that you need at once, and reuse it. Not
 * thread-safe.
 */
public final class Value {
    final Window window;
    private @Nullable StateView source;
    private long lifetime;
    private long overwrites;

    /** A view of nothing, to pass to {@link StateView#get(CharSequence, Value)}. */
    public Value() {
        Platform.current(); // names a missing JVM flag, before Agrona fails without it
        window = new Window();
    }

    /**
     * Exactly the value's bytes. Never write to them, and do not keep the buffer beyond the snapshot or transaction.
     *
     * @throws IllegalStateException if the last lookup found nothing, or its snapshot or transaction has ended; and for
     *     a value that the transaction itself has put, once that has replaced or removed any such value
     */
    public DirectBuffer buffer() {
        if (source == null) {
            throw new IllegalStateException("this shows no value; look at what get returns");
        }
        if (source.lifetime() != lifetime) {
            throw new IllegalStateException("this value's transaction has ended; get it again");
        }
        if (overwrites >= 0 && source.overwrites() != overwrites) {
            throw new IllegalStateException(
                    "this value was the transaction's own, and may have been replaced; get it again");
        }
        return window;
    }

    void detach() {
        source = null;
        window.show(0, 0);
    }

    void attach(StateView view, boolean committed) {
        window.keepAlive(view);
        source = view;
        lifetime = view.lifetime();
        overwrites = committed ? -1 : view.overwrites();
    }
}
