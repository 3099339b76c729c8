package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@link Subscriber#whenReady}: the loop of {@link Subscriber#await}, with each iteration a task of the
 * user's executor, and no thread in between. Thread-safe.
 */
final class AsyncWait {
    private final CompletableFuture<Wakeup> future = new CompletableFuture<>();
    private final Subscriber subscriber;
    private final Executor executor;
    private @Nullable Sleeper sleeper;

    AsyncWait(Subscriber subscriber, Executor executor) {
        this.subscriber = subscriber;
        this.executor = executor;
    }

    /** Makes the first check on the calling thread. */
    @SuppressWarnings("FutureReturnValueIgnored") // the user has the outcome
    CompletableFuture<Wakeup> start() {
        future.whenComplete((wakeup, failure) -> isOver());
        check();
        return future;
    }

    /** Once this has returned true, the wait never touches the subscriber again. */
    synchronized boolean isOver() {
        boolean over = future.isDone();
        if (over && sleeper != null) {
            sleeper.cancel();
            sleeper = null;
        }
        return over;
    }

    private void check() {
        try {
            Wakeup wakeup = checkOrListen();
            if (wakeup != Wakeup.TIMEOUT) {
                future.complete(wakeup);
            }
        } catch (RuntimeException | Error e) {
            future.completeExceptionally(e);
        }
    }

    private synchronized Wakeup checkOrListen() {
        while (!future.isDone()) {
            Wakeup wakeup = subscriber.checkForWakeup(true);
            if (wakeup != Wakeup.TIMEOUT) {
                return wakeup;
            }
            sleeper = subscriber.sleeper();
            if (sleeper.listen(this::onDoorbell)) {
                break;
            }
        }
        return Wakeup.TIMEOUT;
    }

    private void onDoorbell() {
        try {
            executor.execute(this::check);
        } catch (RuntimeException e) {
            future.completeExceptionally(e);
        }
    }
}
