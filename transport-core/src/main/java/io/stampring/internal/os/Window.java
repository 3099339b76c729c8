package io.stampring.internal.os;

import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A buffer handed to user code. It keeps the memory behind it reachable, so a stale one cannot crash the JVM. */
public final class Window {
    private final View view;

    public Window() {
        Platforms.checkJvm();
        view = new View();
    }

    /** Names whatever owns the memory that this window will show. */
    public void keepAlive(Object owner) {
        if (view.owner != owner) { // spares the collector's write barrier
            view.owner = owner;
        }
    }

    public void show(long address, int length) {
        view.wrap(address, length);
    }

    public UnsafeBuffer buffer() {
        return view;
    }

    private static final class View extends UnsafeBuffer {
        private @Nullable Object owner;

        View() {
            super(0, 0);
        }
    }
}
