package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;

/** Starts a wait on a thread of its own. */
final class Waiter {
    private Waiter() {}

    /** Returns once the thread sleeps. */
    static FutureTask<Wakeup> asleep(Callable<Wakeup> wait) {
        FutureTask<Wakeup> task = new FutureTask<>(wait);
        Thread thread = new Thread(task, "waiter");
        thread.setDaemon(true);
        thread.start();
        Await.until(
                "the waiter sleeps",
                () -> task.isDone()
                        || Stream.of(thread.getStackTrace())
                                .anyMatch(frame -> frame.getMethodName().matches("sleep|parkNanos")));
        assertThat(task).isNotDone();
        return task;
    }
}
