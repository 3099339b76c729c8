package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import org.agrona.UnsafeApi;

/** CPU affinity, by {@code sched_setaffinity}. */
final class LinuxAffinity {
    private static final int MAX_CPUS = 8192;
    private static final int MASK_LENGTH = MAX_CPUS / Byte.SIZE;
    private static final long SYS_SCHED_SETAFFINITY = Libc.number(203, 122);
    private static final int THIS_THREAD = 0;

    private LinuxAffinity() {}

    static void pinThread(int cpu) {
        if (cpu < 0 || cpu >= MAX_CPUS) {
            throw new IllegalArgumentException("the CPU must be from 0 to " + (MAX_CPUS - 1) + ", not " + cpu);
        }
        long result;
        long mask = UnsafeApi.allocateMemory(MASK_LENGTH);
        try {
            UnsafeApi.setMemory(mask, MASK_LENGTH, (byte) 0);
            UnsafeApi.putByte(mask + cpu / Byte.SIZE, (byte) (1 << (cpu % Byte.SIZE)));
            result = Libc.syscall(SYS_SCHED_SETAFFINITY, THIS_THREAD, MASK_LENGTH, mask, 0, 0);
        } finally {
            UnsafeApi.freeMemory(mask);
        }
        if (result < 0) {
            String cure = result == -Libc.EINVAL
                    ? "; choose one that `taskset -cp PID` lists"
                    : ": " + Libc.describe(result) + "; allow the system call sched_setaffinity for this process";
            throw new StampringException(SYSTEM, "cannot pin this thread to CPU " + cpu + cure);
        }
    }
}
