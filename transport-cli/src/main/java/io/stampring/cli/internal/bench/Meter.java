package io.stampring.cli.internal.bench;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Runs a piece of work over and over, first to warm up and then against the clock, and prints the figures. */
public final class Meter {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** Well under a millisecond's worth. Returns how many operations it completed. */
    @FunctionalInterface
    public interface Work {
        long run() throws Exception;
    }

    private Meter() {}

    /** Prints {@code rate} per second, {@code allocated} bytes per operation, and the bytes of {@code heap} in use. */
    public static void measure(Work work, Runnable afterWarmUp) throws Exception {
        while (work.run() == 0) {
            Settings.idle(); // the other side is still starting
        }
        runFor(work, Settings.WARM_UP_NANOS);
        afterWarmUp.run();
        long allocated = THREADS.getCurrentThreadAllocatedBytes();
        long start = System.nanoTime();
        long count = runFor(work, Settings.MEASURE_NANOS);
        long nanos = System.nanoTime() - start;
        allocated = THREADS.getCurrentThreadAllocatedBytes() - allocated;
        report("rate", count * 1e9 / nanos);
        report("allocated", (double) allocated / count);
        System.gc();
        report("heap", (double) ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    }

    public static void report(String name, double value) {
        System.out.println(name + " " + value);
    }

    private static long runFor(Work work, long nanos) throws Exception {
        long count = 0;
        for (long start = System.nanoTime(); System.nanoTime() - start < nanos; ) {
            count += work.run();
        }
        return count;
    }
}
