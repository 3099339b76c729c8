package io.stampring.internal.os;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import java.lang.ref.Reference;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import org.agrona.UnsafeApi;

/**
 * A file under open file description (OFD) locks, which no other descriptor in the process can drop.
 *
 * <p>It is opened twice. An OFD lock lives as long as any mapping made through its descriptor, and cannot be seen
 * through that descriptor, so one descriptor holds the locks and the other maps and probes.
 */
final class LinuxFile implements OpenFile {
    // struct flock, the same on both architectures. Whence (at 2) and pid (at 24) must be 0.
    private static final int FLOCK_LENGTH = 32;
    private static final int FLOCK_START_OFFSET = 8;
    private static final int FLOCK_LEN_OFFSET = 16;
    private static final int FLOCK_PID_OFFSET = 24;

    /** tmpfs undoes an interrupted fallocate, so a large one could start over for ever. */
    private static final long RESERVE_STEP = 64L << 20;

    private final Path path;
    private final NativeBlock flock = new NativeBlock(FLOCK_LENGTH);
    private final int dataFd;
    private final int lockFd;
    private boolean closed;

    LinuxFile(Path path, boolean writable) {
        this.path = path;
        dataFd = open(writable);
        try {
            lockFd = open(writable);
        } catch (RuntimeException e) {
            Libc.close(dataFd);
            throw e;
        }
    }

    @Override
    public synchronized long size() {
        return check("measure", Libc.size(dataFd()));
    }

    @Override
    public synchronized byte[] read(int length) {
        NativeBlock block = new NativeBlock(length);
        int done = 0;
        while (done < length) {
            long count = Libc.pread(dataFd(), block.address() + done, length - done, done);
            if (count == 0) {
                break;
            }
            done += count == -Libc.EINTR ? 0 : (int) check("read", count);
        }
        byte[] bytes = Memory.getBytes(block.address(), done);
        Reference.reachabilityFence(block);
        return bytes;
    }

    @Override
    public synchronized void initialise(long length, byte[] start) {
        for (long done = 0; done < length; ) {
            long step = Math.min(RESERVE_STEP, length - done);
            int result = Libc.fallocate(dataFd(), done, step);
            if (result != -Libc.EINTR) {
                check("reserve space for", result);
                done += step;
            }
        }
        NativeBlock block = toNative(start);
        for (long done = 0; done < start.length; ) {
            long count = Libc.pwrite(dataFd(), block.address() + done, start.length - done, done);
            done += count == -Libc.EINTR ? 0 : check("write", count);
        }
        Reference.reachabilityFence(block);
    }

    @Override
    public synchronized Mapping map(long length, long writableLength) {
        long address = check("map", Libc.mmap(0, length, Libc.PROT_READ, Libc.MAP_SHARED, dataFd()));
        LinuxMapping mapping = new LinuxMapping(address, length, writableLength);
        if (writableLength > 0) {
            check("map", Libc.mprotect(address, writableLength, Libc.PROT_READ_WRITE));
        }
        return mapping;
    }

    @Override
    public synchronized boolean tryLock(long offset, long length) {
        int result = fcntl(lockFd, Libc.F_OFD_SETLK, Libc.F_WRLCK, offset, length);
        if (result == -Libc.EAGAIN || result == -Libc.EACCES) {
            return false;
        }
        check("lock", result);
        return true;
    }

    @Override
    public synchronized void unlock(long offset, long length) {
        check("unlock", fcntl(lockFd, Libc.F_OFD_SETLK, Libc.F_UNLCK, offset, length));
    }

    /** Asks about a read lock, so that the shared lock with which a portable process probes is not taken for life. */
    @Override
    public synchronized boolean isLocked(long offset) {
        check("probe a lock on", fcntl(dataFd, Libc.F_OFD_GETLK, Libc.F_RDLCK, offset, 1));
        return UnsafeApi.getShort(flock.address()) != Libc.F_UNLCK;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            // A child between fork and exec shares the descriptor, and would keep the locks past our close.
            fcntl(lockFd, Libc.F_OFD_SETLK, Libc.F_UNLCK, 0, 0);
            closed = true;
            Libc.close(lockFd);
            Libc.close(dataFd);
        }
    }

    private int open(boolean writable) {
        byte[] name = path.toString().getBytes(Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8")));
        NativeBlock terminated = toNative(Arrays.copyOf(name, name.length + 1));
        int flags = (writable ? Libc.O_RDWR : Libc.O_RDONLY) | Libc.O_CLOEXEC | Libc.O_NONBLOCK;
        int fd;
        do {
            fd = Libc.open(terminated.address(), flags);
        } while (fd == -Libc.EINTR);
        Reference.reachabilityFence(terminated);
        return (int) check(writable ? "write to" : "read", fd);
    }

    private int fcntl(int fd, int command, int type, long offset, long length) {
        checkOpen();
        long address = flock.address();
        int result;
        do {
            UnsafeApi.putLong(address, type);
            UnsafeApi.putLong(address + FLOCK_START_OFFSET, offset);
            UnsafeApi.putLong(address + FLOCK_LEN_OFFSET, length);
            UnsafeApi.putLong(address + FLOCK_PID_OFFSET, 0);
            result = Libc.fcntl(fd, command, address);
        } while (result == -Libc.EINTR);
        return result;
    }

    private int dataFd() {
        checkOpen();
        return dataFd;
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException(path + " is closed");
        }
    }

    private long check(String action, long result) {
        if (result >= 0) {
            return result;
        }
        Reason reason =
                switch ((int) -result) {
                    case Libc.ENOENT -> Reason.NOT_FOUND;
                    case Libc.EACCES, Libc.EPERM, Libc.EROFS -> Reason.PERMISSION;
                    case Libc.ENOSPC, Libc.EDQUOT, Libc.EFBIG -> Reason.FULL;
                    default -> Reason.SYSTEM;
                };
        throw failure(reason, action, Libc.describe(result));
    }

    private StampringException failure(Reason reason, String action, String cause) {
        return FileErrors.of(reason, action, path, cause, null);
    }

    private static NativeBlock toNative(byte[] bytes) {
        NativeBlock block = new NativeBlock(bytes.length);
        UnsafeApi.copyMemory(bytes, Memory.BYTE_ARRAY_BASE, null, block.address(), bytes.length);
        return block;
    }
}
