package io.stampring.internal.journal.write;

import io.stampring.internal.journal.format.Segments;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Removes segments in order, on an executor, since freeing a large file takes longer than a ring may have room for. One
 * thread calls it.
 */
final class Removals {
    private final Segments files;
    private final Executor executor;
    /** A number stays here until its segment is gone. */
    private final Queue<Long> waiting = new ConcurrentLinkedQueue<>();

    private final ReentrantLock removing = new ReentrantLock();
    private final AtomicBoolean scheduled = new AtomicBoolean();
    private volatile @Nullable RuntimeException failure;

    Removals(Segments files, Executor executor) {
        this.files = files;
        this.executor = executor;
    }

    void add(long number) {
        waiting.add(number);
    }

    boolean isGone(long number) {
        Long next = waiting.peek();
        return next == null || next > number;
    }

    /** Whether {@link #start} has anything to do. */
    boolean isDue() {
        return failure != null || (!scheduled.get() && !waiting.isEmpty());
    }

    /** Throws what a removal has failed with. The next call tries that one again. */
    void start() {
        if (failure == null && !waiting.isEmpty() && scheduled.compareAndSet(false, true)) {
            executor.execute(this::run);
        }
        RuntimeException met = failure;
        if (met != null) {
            failure = null;
            throw met;
        }
    }

    /** Waits for the removal that is under way, and does the rest in this thread. */
    void finish() {
        removing.lock();
        try {
            failure = null;
            removeAll();
        } finally {
            removing.unlock();
        }
    }

    /** Waits for the removal that is under way, and gives up the rest. */
    void abandon() {
        removing.lock();
        try {
            waiting.clear();
        } finally {
            removing.unlock();
        }
    }

    private void run() {
        removing.lock();
        try {
            removeAll();
        } catch (RuntimeException e) {
            failure = e;
        } finally {
            scheduled.set(false);
            removing.unlock();
        }
    }

    private void removeAll() {
        for (Long number; (number = waiting.peek()) != null; waiting.remove()) {
            files.remove(number);
        }
    }
}
