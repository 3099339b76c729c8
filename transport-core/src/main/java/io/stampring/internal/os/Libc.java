package io.stampring.internal.os;

/** Linux system calls on x86-64 and aarch64. Each returns its result, or {@code -errno}, and allocates nothing. */
final class Libc {
    static final int EPERM = 1;
    static final int ENOENT = 2;
    static final int EINTR = 4;
    static final int EAGAIN = 11;
    static final int EACCES = 13;
    static final int EFAULT = 14;
    static final int EINVAL = 22;
    static final int EFBIG = 27;
    static final int ENOSPC = 28;
    static final int EROFS = 30;
    static final int ETIMEDOUT = 110;
    static final int EDQUOT = 122;

    static final int O_RDONLY = 0;
    static final int O_RDWR = 2;
    static final int O_NONBLOCK = 0x800;
    static final int O_CLOEXEC = 0x80000;

    static final int PROT_READ = 1;
    static final int PROT_READ_WRITE = 3;
    static final int MAP_SHARED = 0x1;
    static final int MAP_PRIVATE = 0x2;
    static final int MAP_FIXED = 0x10;
    static final int MAP_ANONYMOUS = 0x20;
    static final int MAP_NORESERVE = 0x4000;
    static final int MADV_POPULATE_READ = 22;
    static final int MADV_POPULATE_WRITE = 23;

    static final int F_OFD_GETLK = 36;
    static final int F_OFD_SETLK = 37;
    static final int F_RDLCK = 0;
    static final int F_WRLCK = 1;
    static final int F_UNLCK = 2;

    static final int POLLERR = 8;

    static final int FUTEX_WAIT = 0;
    static final int FUTEX_WAKE = 1;

    private static final int SEEK_END = 2;
    private static final boolean AARCH64 = "aarch64".equals(System.getProperty("os.arch"));
    private static final long SYS_FUTEX = number(202, 98);

    private static final NativeFunction OPEN = NativeFunction.named("open");
    private static final NativeFunction CLOSE = NativeFunction.named("close");
    private static final NativeFunction LSEEK = NativeFunction.named("lseek");
    private static final NativeFunction PREAD = NativeFunction.named("pread");
    private static final NativeFunction PWRITE = NativeFunction.named("pwrite");
    private static final NativeFunction POSIX_FALLOCATE = NativeFunction.named("posix_fallocate");
    private static final NativeFunction FCNTL = NativeFunction.named("fcntl");
    private static final NativeFunction MMAP = NativeFunction.named("mmap");
    private static final NativeFunction MUNMAP = NativeFunction.named("munmap");
    private static final NativeFunction MPROTECT = NativeFunction.named("mprotect");
    private static final NativeFunction MADVISE = NativeFunction.named("madvise");
    private static final NativeFunction MLOCK = NativeFunction.named("mlock");
    private static final NativeFunction POLL = NativeFunction.named("poll");
    private static final NativeFunction STRERROR = NativeFunction.named("strerror");
    private static final NativeFunction SYSCALL = NativeFunction.named("syscall");

    private Libc() {}

    /** Fails now, with a {@link LinkageError}, if the native side cannot be loaded. */
    static void load() {}

    static int open(long path, int flags) {
        return OPEN.callInt(path, flags, 0);
    }

    static void close(int fd) {
        CLOSE.callInt(fd, 0, 0); // the descriptor is gone whatever this returns
    }

    static long size(int fd) {
        return LSEEK.callLong(fd, 0, SEEK_END, 0, 0, 0);
    }

    static long pread(int fd, long buffer, long length, long offset) {
        return PREAD.callLong(fd, buffer, length, offset, 0, 0);
    }

    static long pwrite(int fd, long buffer, long length, long offset) {
        return PWRITE.callLong(fd, buffer, length, offset, 0, 0);
    }

    static int fallocate(int fd, long offset, long length) {
        return -POSIX_FALLOCATE.callInt(fd, offset, length); // returns its errno
    }

    static int fcntl(int fd, int command, long argument) {
        return FCNTL.callInt(fd, command, argument);
    }

    static long mmap(long address, long length, int protection, int flags, int fd) {
        return MMAP.callLong(address, length, protection, flags, fd, 0);
    }

    static int munmap(long address, long length) {
        return MUNMAP.callInt(address, length, 0);
    }

    static int mprotect(long address, long length, int protection) {
        return MPROTECT.callInt(address, length, protection);
    }

    static int madvise(long address, long length, int advice) {
        return MADVISE.callInt(address, length, advice);
    }

    static int mlock(long address, long length) {
        return MLOCK.callInt(address, length, 0);
    }

    static int poll(long descriptors, int count, int timeoutMillis) {
        return POLL.callInt(descriptors, count, timeoutMillis);
    }

    static long futex(long address, int operation, int value, long timeout) {
        return syscall(SYS_FUTEX, address, operation, value, timeout, 0);
    }

    /** The number of a system call on this architecture. */
    static long number(int onX86, int onAarch64) {
        return AARCH64 ? onAarch64 : onX86;
    }

    /** For the calls that not every C library has a function for. */
    static long syscall(long number, long a, long b, long c, long d, long e) {
        return SYSCALL.callLong(number, a, b, c, d, e);
    }

    /** The C library's words for a failed call's result. */
    static String describe(long result) {
        StringBuilder text = new StringBuilder();
        for (long at = STRERROR.callLong(-result, 0, 0, 0, 0, 0); Memory.getByte(at) != 0; at++) {
            text.append((char) (Memory.getByte(at) & 0xFF));
        }
        return text.toString();
    }
}
