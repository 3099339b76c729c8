package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.nio.file.Path;
import org.agrona.UnsafeApi;

/** The tuned platform: 64-bit mappings, open file description locks and futexes. */
final class LinuxPlatform implements Platform {
    private static final long NANOS_PER_SECOND = 1_000_000_000L;

    private static final int STDOUT = 1;

    /** Room for the structure that a call takes. */
    private final ThreadLocal<NativeBlock> scratch = ThreadLocal.withInitial(() -> new NativeBlock(2L * Long.BYTES));

    LinuxPlatform() {
        Libc.load();
    }

    @Override
    public OpenFile open(Path path, boolean writable) {
        return new LinuxFile(path, writable);
    }

    @Override
    public boolean canWake() {
        return true;
    }

    @Override
    public void sleep(long address, int expected, long nanos) {
        long timeout = scratch.get().address(); // struct timespec: seconds, then nanoseconds
        UnsafeApi.putLong(timeout, nanos / NANOS_PER_SECOND);
        UnsafeApi.putLong(timeout + Long.BYTES, nanos % NANOS_PER_SECOND);
        check(Libc.futex(address, Libc.FUTEX_WAIT, expected, timeout));
    }

    @Override
    public void wake(long address) {
        check(Libc.futex(address, Libc.FUTEX_WAKE, Integer.MAX_VALUE, 0));
    }

    @Override
    public void pinThread(int cpu) {
        LinuxAffinity.pinThread(cpu);
    }

    @Override
    public boolean isStdoutAbandoned() {
        // struct pollfd: the descriptor (32 bits), the events asked for (16; errors come unasked), those found (16).
        long pollfd = scratch.get().address();
        UnsafeApi.putLong(pollfd, STDOUT);
        return Libc.poll(pollfd, 1, 0) == 1 && (UnsafeApi.getLong(pollfd) >>> 48 & Libc.POLLERR) != 0;
    }

    /** EFAULT means that the file was truncated, which callers find out and report for themselves. */
    private static void check(long result) {
        boolean expected = result >= 0
                || result == -Libc.EAGAIN
                || result == -Libc.EINTR
                || result == -Libc.ETIMEDOUT
                || result == -Libc.EFAULT;
        if (!expected) {
            throw new StampringException(
                    SYSTEM, "futex failed: " + Libc.describe(result) + "; allow that system call for this process");
        }
    }
}
