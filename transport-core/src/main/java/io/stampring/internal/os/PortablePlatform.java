package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;

/** What the JDK alone can do: {@code FileChannel.map}, {@code FileLock} and timed parking. */
final class PortablePlatform implements Platform {
    @Override
    public OpenFile open(Path path, boolean writable) {
        return new PortableFile(path, writable);
    }

    @Override
    public boolean canWake() {
        return false;
    }

    @Override
    public void sleep(long address, int expected, long nanos, WaitList scratch) {
        LockSupport.parkNanos(nanos);
    }

    @Override
    public int mostWords() {
        return 1;
    }

    @Override
    public void sleepOnAny(WaitList words, long nanos) {
        LockSupport.parkNanos(nanos);
    }

    @Override
    public void wake(long address) {
        // Sleepers learn from canWake, or from the doorbell's mode, that they have to poll.
    }

    @Override
    public void pinThread(int cpu) {
        throw unsupported("pin a thread");
    }

    @Override
    public boolean isStdoutAbandoned() {
        return false;
    }

    static StampringException unsupported(String action) {
        return new StampringException(
                SYSTEM, "the portable platform cannot " + action + "; that needs Linux on x86-64 or aarch64");
    }
}
