package io.stampring.internal.os;

import java.nio.file.Path;
import org.agrona.UnsafeApi;

/**
 * A file under open file description (OFD) locks, which no other descriptor in the process can drop.
 *
 * <p>It is opened twice. An OFD lock lives as long as any mapping made through its descriptor, and cannot be seen
 * through that descriptor, so one descriptor holds the locks and the other maps and probes.
 */
final class LinuxFile implements OpenFile {
    // struct flock, the same on both architectures. Whence (at 2) and pid (at 24) must be 0.
    private static final int FLOCK_START_OFFSET = 8;
    private static final int FLOCK_LEN_OFFSET = 16;
    private static final int FLOCK_PID_OFFSET = 24;

    /** tmpfs undoes an interrupted fallocate, so a large one could start over for ever. */
    private static final long RESERVE_STEP = 64L << 20;

    private static final long SYS_FALLOCATE = Libc.number(285, 47);
    private static final int ENOMEM = 12;

    private final Path path;
    private final int dataFd;
    private final int lockFd;
    /** Room for the structure that a call takes. */
    private final NativeBlock scratch = new NativeBlock(LinuxStorage.SCRATCH_LENGTH);

    private final LinuxStorage storage;
    private boolean mapped;
    private boolean closed;

    LinuxFile(Path path, boolean writable) {
        this.path = path;
        NativeBlock name = toNative(FileNames.terminated(path));
        int first = -1;
        try {
            first = open(name, writable);
            lockFd = open(name, writable);
        } catch (RuntimeException e) {
            if (first >= 0) {
                Libc.close(first);
            }
            scratch.free();
            throw e;
        } finally {
            name.free();
        }
        dataFd = first;
        storage = new LinuxStorage(dataFd, scratch.address());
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
        block.free();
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
        block.free();
    }

    @Override
    public synchronized Mapping map(long length, long writableLength) {
        checkOpen();
        if (!mapped) {
            mapped = true;
            storage.warnIfRemote(path);
            if (writableLength > 0 && storage.hasHoles(length)) {
                fillHoles(length);
            }
            AddressSpace.makeRoom(length);
        }
        long address = Libc.mmap(0, length, Libc.PROT_READ, Libc.MAP_SHARED, dataFd);
        if (address == -ENOMEM) {
            AddressSpace.collect();
            address = Libc.mmap(0, length, Libc.PROT_READ, Libc.MAP_SHARED, dataFd);
        }
        LinuxMapping mapping = new LinuxMapping(check("map", address), length, writableLength);
        if (writableLength > 0) {
            check("map", Libc.mprotect(address, writableLength, Libc.PROT_READ_WRITE));
        }
        return mapping;
    }

    @Override
    public synchronized boolean isSuperseded() {
        return !closed && storage.wasCopiedUp();
    }

    @Override
    public synchronized int links() {
        return closed ? -1 : storage.links();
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

    /**
     * Asks about a read lock, so that the shared lock with which a portable process probes is not mistaken for a live
     * holder.
     */
    @Override
    public synchronized boolean isLocked(long offset) {
        check("probe a lock on", fcntl(dataFd, Libc.F_OFD_GETLK, Libc.F_RDLCK, offset, 1));
        return UnsafeApi.getShort(scratch.address()) != Libc.F_UNLCK;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            // A child between fork and exec shares the descriptor, and would keep the locks past our close.
            fcntl(lockFd, Libc.F_OFD_SETLK, Libc.F_UNLCK, 0, 0);
            closed = true;
            Libc.close(lockFd);
            Libc.close(dataFd);
            scratch.free();
        }
    }

    /** Or else a full file system would show as a fault. Not the C library's call, which may fall back on writing. */
    private void fillHoles(long length) {
        for (long done = 0; done < length; done += RESERVE_STEP) {
            long result = Libc.syscall(SYS_FALLOCATE, dataFd, 0, done, Math.min(RESERVE_STEP, length - done), 0);
            if (result == -Libc.ENOSPC || result == -Libc.EDQUOT) {
                check("reserve space for the holes in", result);
            }
        }
    }

    private int open(NativeBlock name, boolean writable) {
        int flags = (writable ? Libc.O_RDWR : Libc.O_RDONLY) | Libc.O_CLOEXEC | Libc.O_NONBLOCK;
        int fd;
        do {
            fd = Libc.open(name.address(), flags);
        } while (fd == -Libc.EINTR);
        return (int) check(writable ? "write to" : "read", fd);
    }

    private int fcntl(int fd, int command, int type, long offset, long length) {
        checkOpen();
        long address = scratch.address();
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
        if (result < 0) {
            throw FileErrors.of(action, path, result);
        }
        return result;
    }

    private static NativeBlock toNative(byte[] bytes) {
        NativeBlock block = new NativeBlock(bytes.length);
        UnsafeApi.copyMemory(bytes, Memory.BYTE_ARRAY_BASE, null, block.address(), bytes.length);
        return block;
    }
}
