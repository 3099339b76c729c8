package io.stampring.internal.os;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;

/**
 * Runs an action once an object is unreachable. Only the actions that are still to run hold the cleaner, so its thread
 * ends at the first collection after the last of them. Never register an object that a static field or a thread-local
 * holds: its action would keep this library's class loader for ever. Thread-safe.
 */
public final class Cleanup {
    private static WeakReference<Cleaner> shared = new WeakReference<>(null);

    private Cleanup() {}

    /** The action must not refer to the object. It runs at most once, and at once if the result is cleaned. */
    public static Cleaner.Cleanable register(Object object, Runnable action) {
        Cleaner cleaner = cleaner();
        return cleaner.register(object, () -> {
            action.run();
            Reference.reachabilityFence(cleaner);
        });
    }

    /** Tells the application's log. The logger is not kept, since it may belong to another class loader. */
    public static void warn(String message) {
        System.getLogger("io.stampring").log(System.Logger.Level.WARNING, message);
    }

    private static synchronized Cleaner cleaner() {
        Cleaner cleaner = shared.get();
        if (cleaner == null) {
            cleaner = Cleaner.create();
            shared = new WeakReference<>(cleaner);
        }
        return cleaner;
    }
}
