package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import org.agrona.BufferUtil;

/** The tuned platform: 64-bit mappings, open file description locks and futexes. */
final class LinuxPlatform implements Platform {
    private static final int STDOUT = 1;
    private static final int CLOCK_MONOTONIC = 1;
    private static final int FUTEX_WAITV_MAX = 128;
    private static final long SYS_FUTEX_WAITV = 449;

    private final ByteBuffer pollfd = ByteBuffer.allocateDirect(Long.BYTES).order(ByteOrder.nativeOrder());

    /** 0 until someone asks, so that a process that never needs the call never makes it. */
    private volatile int mostWords;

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
    public void sleep(long address, int expected, long nanos, WaitList scratch) {
        scratch.setTime(nanos);
        check(Libc.futex(address, Libc.FUTEX_WAIT, expected, scratch.timeAddress()));
        Reference.reachabilityFence(scratch);
    }

    @Override
    public int mostWords() {
        if (mostWords == 0) {
            // Linux has it since 5.16, and then refuses an empty list. An older one, or a seccomp filter, says
            // otherwise.
            mostWords = Libc.syscall(SYS_FUTEX_WAITV, 0, 0, 0, 0, 0) == -Libc.EINVAL ? FUTEX_WAITV_MAX : 1;
        }
        return mostWords;
    }

    @Override
    public void sleepOnAny(WaitList words, long nanos) {
        long time = words.timeAddress();
        check(Libc.syscall(Libc.number(228, 113), CLOCK_MONOTONIC, time, 0, 0, 0)); // clock_gettime
        long now = words.time();
        words.setTime(now + Math.min(nanos, Long.MAX_VALUE - now)); // this call takes a deadline
        check(Libc.syscall(SYS_FUTEX_WAITV, words.words(), words.size(), 0, time, CLOCK_MONOTONIC));
        Reference.reachabilityFence(words);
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
        synchronized (pollfd) {
            pollfd.putLong(0, STDOUT);
            return Libc.poll(BufferUtil.address(pollfd), 1, 0) == 1 && (pollfd.getLong(0) >>> 48 & Libc.POLLERR) != 0;
        }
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
