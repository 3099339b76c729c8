package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@link Subscriber#whenReady}: the loop of {@link Subscriber#await}, with each look a task of the user's
 * executor, and no thread in between. Thread-safe.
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

    /** Takes the first look on the calling thread. */
    @SuppressWarnings("FutureReturnValueIgnored") // the user has the outcome
    CompletableFuture<Wakeup> start() {
        future.whenComplete((wakeup, failure) -> isOver());
        look();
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

    private void look() {
        try {
            Wakeup wakeup = lookOrListen();
            if (wakeup != Wakeup.TIMEOUT) {
                future.complete(wakeup);
            }
        } catch (RuntimeException | Error e) {
            future.completeExceptionally(e);
        }
    }

    private synchronized Wakeup lookOrListen() {
        while (!future.isDone()) {
            Wakeup wakeup = subscriber.look(true);
            if (wakeup != Wakeup.TIMEOUT) {
                return wakeup;
            }
            sleeper = subscriber.sleeper();
            if (sleeper.listen(this::onRing)) {
                break;
            }
        }
        return Wakeup.TIMEOUT;
    }

    private void onRing() {
        try {
            executor.execute(this::look);
        } catch (RuntimeException e) {
            future.completeExceptionally(e);
        }
    }
}
