package io.stampring.internal.file;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.jspecify.annotations.Nullable;

/** Times the sleeps that have no thread of their own. Its one thread runs only while there are some. Thread-safe. */
public final class Timers {
    private static final long LINGER_MILLIS = 250;

    private static @Nullable ScheduledThreadPoolExecutor executor;
    private static volatile @Nullable Thread thread;

    private Timers() {}

    public static synchronized Future<?> schedule(Runnable task, long nanos) {
        if (executor == null) {
            executor = new ScheduledThreadPoolExecutor(1, Timers::newThread);
            executor.setRemoveOnCancelPolicy(true);
            executor.setKeepAliveTime(LINGER_MILLIS, MILLISECONDS);
            executor.allowCoreThreadTimeOut(true);
        }
        return executor.schedule(task, nanos, NANOSECONDS);
    }

    /** Ends the thread now, unless it has something to time. */
    static void stopIfIdle() {
        Thread last;
        synchronized (Timers.class) {
            if (executor == null || !executor.getQueue().isEmpty()) {
                return;
            }
            executor.shutdown();
            executor = null;
            last = thread;
            thread = null;
        }
        if (last != null) {
            Threads.join(last);
        }
    }

    private static Thread newThread(Runnable work) {
        Thread created = Threads.helper("stampring-timer", work);
        thread = created;
        return created;
    }
}
