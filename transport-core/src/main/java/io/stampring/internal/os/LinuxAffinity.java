package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.lang.ref.Reference;
import net.openhft.posix.PosixAPI;
import net.openhft.posix.PosixRuntimeException;
import org.agrona.UnsafeApi;

/** CPU affinity, through Chronicle's posix layer. Only a process that asks for it loads it. */
final class LinuxAffinity {
    private static final int MAX_CPUS = 8192;

    private LinuxAffinity() {}

    static void pinThread(int cpu) {
        if (cpu < 0 || cpu >= MAX_CPUS) {
            throw new IllegalArgumentException("the CPU must be from 0 to " + (MAX_CPUS - 1) + ", not " + cpu);
        }
        int length = MAX_CPUS / Byte.SIZE;
        NativeBlock mask = new NativeBlock(length);
        UnsafeApi.setMemory(mask.address(), length, (byte) 0);
        UnsafeApi.putByte(mask.address() + cpu / Byte.SIZE, (byte) (1 << (cpu % Byte.SIZE)));
        String failure = "cannot pin this thread to CPU " + cpu + "; choose one that `taskset -cp PID` lists";
        try {
            if (posix().sched_setaffinity(0, length, mask.address()) != 0) {
                throw new StampringException(SYSTEM, failure);
            }
        } catch (IllegalArgumentException | PosixRuntimeException e) {
            throw new StampringException(SYSTEM, failure, e);
        } finally {
            Reference.reachabilityFence(mask);
        }
    }

    private static PosixAPI posix() {
        // Keeps jffi off sun.misc.Unsafe, about which JDK 24 and later warn.
        System.getProperties().putIfAbsent("jffi.unsafe.disabled", "true");
        PosixAPI posix = PosixAPI.posix();
        // When it cannot load, Chronicle substitutes an implementation that does nothing and reports success.
        if (posix.getClass().getSimpleName().startsWith("NoOp")) {
            throw new StampringException(SYSTEM, "Chronicle's posix layer did not load; put jnr-ffi on the class path");
        }
        return posix;
    }
}
