package io.stampring.ring;

import io.stampring.internal.file.Sleeper;
import io.stampring.internal.file.Timers;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code whenReady}: the loop of {@code await}, with each iteration a task of the user's executor, and no
 * thread in between. Thread-safe.
 */
final class AsyncWait {
    private final CompletableFuture<Wakeup> future = new CompletableFuture<>();
    private final long start = System.nanoTime();
    private final Supplier<Wakeup> look;
    /** After a look that found nothing: what to listen to, or null to look again in a while. */
    private final Supplier<@Nullable Sleeper> doorbell;

    private final Executor executor;
    private @Nullable Sleeper sleeper;
    private @Nullable Future<?> timer;

    AsyncWait(Subscriber subscriber, Executor executor) {
        look = () -> subscriber.checkForWakeup(true);
        doorbell = subscriber::sleeper;
        this.executor = Objects.requireNonNull(executor);
    }

    /** A doorbell's watcher notices that a ring is deleted, but not that it has a successor. */
    AsyncWait(MessageSource source, Executor executor) {
        look = () -> source.isFinished() ? Wakeup.READY : SourceWait.check(source, true);
        doorbell = () ->
                source.subscriber().filter(Subscriber::isUnlinked).isPresent() ? null : SourceWait.sleeperOf(source);
        this.executor = Objects.requireNonNull(executor);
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
        if (over && timer != null) {
            timer.cancel(false);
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
            Wakeup wakeup = look.get();
            if (wakeup != Wakeup.TIMEOUT) {
                return wakeup;
            }
            sleeper = doorbell.get();
            if (sleeper == null) {
                timer = Timers.schedule(this::onDoorbell, Sleeper.pollStep(System.nanoTime() - start));
                break;
            }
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
