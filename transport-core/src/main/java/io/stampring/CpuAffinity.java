package io.stampring;

import io.stampring.internal.os.Platform;

/** Keeps a thread on one CPU. Thread-safe. */
public final class CpuAffinity {
    private CpuAffinity() {}

    /**
     * Pins the calling thread, and the threads that it starts from now on, to one CPU.
     *
     * @param cpu counted from 0, as {@code lscpu -e} does
     * @throws StampringException if the process may not run on that CPU, or the platform cannot pin
     */
    public static void pin(int cpu) {
        Platform.current().pinThread(cpu);
    }
}
