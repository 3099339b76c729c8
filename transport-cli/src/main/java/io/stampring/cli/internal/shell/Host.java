package io.stampring.cli.internal.shell;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import net.openhft.chronicle.core.Jvm;
import net.openhft.chronicle.core.OS;
import net.openhft.chronicle.core.time.SystemTimeProvider;
import net.openhft.chronicle.core.time.TimeProvider;

/** This machine's clock and facts, from Chronicle-Core. That is slow to load, so only the commands that need it come here. */
public final class Host {
    private static final long TOLERANCE_NANOS = 10_000;
    private static final long LONGEST_SETTLING_NANOS = 100_000_000;

    static {
        // Chronicle would take system properties from a file of that name in the working directory, or its parent.
        System.setProperty(Jvm.SYSTEM_PROPERTIES, "/dev/null");
    }

    private Host() {}

    /** The wall clock, in nanoseconds. */
    public static TimeProvider clock() {
        TimeProvider clock = SystemTimeProvider.INSTANCE;
        // It is up to a millisecond behind until it has been read just as a millisecond begins.
        long start = System.nanoTime();
        while (clock.currentTimeNanos() + TOLERANCE_NANOS < Instant.EPOCH.until(Instant.now(), ChronoUnit.NANOS)
                && System.nanoTime() - start < LONGEST_SETTLING_NANOS) {
            Thread.onSpinWait();
        }
        return clock;
    }

    /** What a measurement depends on. Not the host's name, since finding that may ask the network. */
    public static Facts facts() {
        return new Facts(
                Jvm.getCpuClass(),
                Runtime.getRuntime().availableProcessors(),
                OS.pageSize(),
                System.getProperty("os.name") + " " + System.getProperty("os.version"),
                Jvm.majorVersion());
    }

    /** The count of CPUs is of those that this process may use. */
    public record Facts(String cpu, int cpus, int pageSize, String os, int jdk) {}
}
