package io.stampring.benchmarks.journal;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Adds up the time that one thread spends between starts and stops, and what it allocates there. */
final class Stopwatch {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    private long nanos;
    private long allocated;
    private long heap;

    void start() {
        allocated -= THREADS.getCurrentThreadAllocatedBytes();
        nanos -= System.nanoTime();
    }

    void stop() {
        nanos += System.nanoTime();
        allocated += THREADS.getCurrentThreadAllocatedBytes();
    }

    /** For while what was timed is still open. */
    void measureHeap() {
        System.gc();
        heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    double perSecond(long count) {
        return count * 1e9 / nanos;
    }

    long allocated() {
        return allocated;
    }

    long heap() {
        return heap;
    }
}
