package io.stampring.cli.internal.bench;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;

/** Runs a piece of work over and over, first to warm up and then against the clock, and prints the figures. */
public final class Meter {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    /** For the caches to fill and the queues to drain, after the processes were stopped. */
    private static final long SETTLE_NANOS = MILLISECONDS.toNanos(20);

    /** Well under a millisecond's worth. Returns how many operations it completed. */
    @FunctionalInterface
    public interface Work {
        long run() throws Exception;
    }

    private Meter() {}

    /** Measures once after warming up, and again for each line on stdin. */
    public static void measure(Work work) throws Exception {
        measure(work, () -> {}, () -> {});
    }

    /** Prints {@code rate} per second, {@code allocated} bytes per operation, and if asked the {@code heap} in use. */
    public static void measure(Work work, Runnable reset, Runnable reportMore) throws Exception {
        while (work.run() == 0) {
            Settings.idle(); // the other side is still starting
        }
        runFor(work, Settings.WARM_UP_NANOS);
        while (true) {
            reset.run();
            measureOnce(work);
            reportMore.run();
            Worker.awaitNextRound();
            runFor(work, SETTLE_NANOS);
        }
    }

    private static void measureOnce(Work work) throws Exception {
        long allocated = THREADS.getCurrentThreadAllocatedBytes();
        long start = System.nanoTime();
        long count = runFor(work, Settings.MEASURE_NANOS);
        long nanos = System.nanoTime() - start;
        allocated = THREADS.getCurrentThreadAllocatedBytes() - allocated;
        report("rate", count * 1e9 / nanos);
        report("allocated", (double) allocated / count);
        if (Settings.number("heap", 0) != 0) {
            System.gc();
            report("heap", (double)
                    ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        }
    }

    public static void report(String name, double value) {
        System.out.println(name + " " + value);
    }

    private static long runFor(Work work, long nanos) throws Exception {
        long count = 0;
        for (long start = System.nanoTime(); count == 0 || System.nanoTime() - start < nanos; ) {
            count += work.run();
        }
        return count;
    }
}
