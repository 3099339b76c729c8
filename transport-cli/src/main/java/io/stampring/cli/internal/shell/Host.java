package io.stampring.cli.internal.shell;

import net.openhft.chronicle.core.Jvm;
import net.openhft.chronicle.core.OS;
import net.openhft.chronicle.core.time.SystemTimeProvider;
import net.openhft.chronicle.core.time.TimeProvider;

/** This machine's clock and facts, from Chronicle-Core. That is slow to load, so only the commands that need it come here. */
public final class Host {
    static {
        // Chronicle would take system properties from a file of that name in the working directory, or its parent.
        System.setProperty(Jvm.SYSTEM_PROPERTIES, "/dev/null");
        // Before the clock, which finds the edge of a millisecond in its first 5 ms and must not spend them loading.
        Jvm.init();
    }

    private Host() {}

    /** The wall clock, in nanoseconds. */
    public static TimeProvider clock() {
        return SystemTimeProvider.INSTANCE;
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
