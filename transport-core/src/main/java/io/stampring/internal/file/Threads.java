package io.stampring.internal.file;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.security.PrivilegedAction;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What waiting needs to know about the caller's thread, and the library's own helper threads. */
final class Threads {
    private static final int FIRST_JDK_WITH_VIRTUAL_THREADS = 19;
    private static final int FIRST_JDK_WITHOUT_ACCESS_CONTROL = 24;
    private static final long JOIN_MILLIS = 1000;
    /** About 67 ms. */
    private static final long MOST_SLACK_NANOS = 1L << 26;

    private static final @Nullable MethodHandle IS_VIRTUAL = findIsVirtual();

    private Threads() {}

    static boolean isVirtual() {
        try {
            return IS_VIRTUAL != null && (boolean) IS_VIRTUAL.invokeExact(Thread.currentThread());
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("Thread.isVirtual declares no exception", e);
        }
    }

    /** Parks for up to an eighth longer than asked, so that the timeouts of many threads share one wake-up of a CPU. */
    static void parkWithSlack(long nanos) {
        long grid = Math.min(Long.highestOneBit(nanos / 8 | 1), MOST_SLACK_NANOS);
        long slack = -(System.nanoTime() + nanos) & (grid - 1);
        LockSupport.parkNanos(Math.max(nanos, nanos + slack));
    }

    /** A daemon that inherits nothing from its creator, whose application may be undeployed while it serves another. */
    @SuppressWarnings("removal") // until JDK 24 a thread keeps the class loaders on its creator's stack
    static Thread helper(String name, Runnable work) {
        PrivilegedAction<Thread> create = () -> {
            ThreadGroup root = Thread.currentThread().getThreadGroup();
            while (root.getParent() != null) {
                root = root.getParent();
            }
            Thread thread = new Thread(root, work, name, 0, false);
            thread.setContextClassLoader(null);
            thread.setDaemon(true);
            return thread;
        };
        return Runtime.version().feature() < FIRST_JDK_WITHOUT_ACCESS_CONTROL
                ? java.security.AccessController.doPrivileged(create)
                : create.run();
    }

    /** Waits for a helper that was told to end. Not for long: it may be in a user's executor, which waits for us. */
    static void join(Thread helper) {
        boolean interrupted = Thread.interrupted();
        try {
            if (!helper.equals(Thread.currentThread())) {
                helper.join(JOIN_MILLIS);
            }
        } catch (InterruptedException e) {
            interrupted = true;
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static @Nullable MethodHandle findIsVirtual() {
        if (Runtime.version().feature() < FIRST_JDK_WITH_VIRTUAL_THREADS) {
            return null;
        }
        try {
            return MethodHandles.publicLookup()
                    .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this JDK lacks Thread.isVirtual", e);
        }
    }
}
