package io.stampring.internal.os;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.CallingConvention;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;

/**
 * Linux system calls on x86-64 and aarch64. Each returns its result, or {@code -errno}, and allocates nothing.
 *
 * <p>They go through jffi, the layer under Chronicle's posix and jnr-ffi. Called directly it starts in a third of the
 * time, and it neither logs nor touches {@code sun.misc.Unsafe}, so an embedder's stderr stays empty. On both
 * architectures integer arguments travel in the same registers whether or not a function is variadic, and spare ones
 * are ignored, so one signature serves all.
 */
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

    private static final Invoker INVOKER = Invoker.getInstance();
    private static final LastError LAST_ERROR = LastError.getInstance();
    private static final Type WORD = Type.SINT64;
    private static final CallContext SIX_WORDS = CallContext.getCallContext(
            WORD, new Type[] {WORD, WORD, WORD, WORD, WORD, WORD}, CallingConvention.DEFAULT, true);

    private static final long OPEN = symbol("open");
    private static final long CLOSE = symbol("close");
    private static final long LSEEK = symbol("lseek");
    private static final long PREAD = symbol("pread");
    private static final long PWRITE = symbol("pwrite");
    private static final long POSIX_FALLOCATE = symbol("posix_fallocate");
    private static final long FCNTL = symbol("fcntl");
    private static final long MMAP = symbol("mmap");
    private static final long MUNMAP = symbol("munmap");
    private static final long MPROTECT = symbol("mprotect");
    private static final long MADVISE = symbol("madvise");
    private static final long MLOCK = symbol("mlock");
    private static final long POLL = symbol("poll");
    private static final long STRERROR = symbol("strerror");
    private static final long SYSCALL = symbol("syscall");

    private Libc() {}

    /** Fails now, with a {@link LinkageError}, if the native side cannot be loaded. */
    static void load() {}

    static int open(long path, int flags) {
        return intCall(OPEN, path, flags, 0);
    }

    static void close(int fd) {
        intCall(CLOSE, fd, 0, 0); // the descriptor is gone whatever this returns
    }

    static long size(int fd) {
        return longCall(LSEEK, fd, 0, SEEK_END, 0, 0, 0);
    }

    static long pread(int fd, long buffer, long length, long offset) {
        return longCall(PREAD, fd, buffer, length, offset, 0, 0);
    }

    static long pwrite(int fd, long buffer, long length, long offset) {
        return longCall(PWRITE, fd, buffer, length, offset, 0, 0);
    }

    static int fallocate(int fd, long offset, long length) {
        return -(int) INVOKER.invokeN6(SIX_WORDS, POSIX_FALLOCATE, fd, offset, length, 0, 0, 0); // returns its errno
    }

    static int fcntl(int fd, int command, long argument) {
        return intCall(FCNTL, fd, command, argument);
    }

    static long mmap(long address, long length, int protection, int flags, int fd) {
        return longCall(MMAP, address, length, protection, flags, fd, 0);
    }

    static int munmap(long address, long length) {
        return intCall(MUNMAP, address, length, 0);
    }

    static int mprotect(long address, long length, int protection) {
        return intCall(MPROTECT, address, length, protection);
    }

    static int madvise(long address, long length, int advice) {
        return intCall(MADVISE, address, length, advice);
    }

    static int mlock(long address, long length) {
        return intCall(MLOCK, address, length, 0);
    }

    static int poll(long descriptors, int count, int timeoutMillis) {
        return intCall(POLL, descriptors, count, timeoutMillis);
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
        return longCall(SYSCALL, number, a, b, c, d, e);
    }

    /** The C library's words for a failed call's result. */
    static String describe(long result) {
        StringBuilder text = new StringBuilder();
        for (long at = longCall(STRERROR, -result, 0, 0, 0, 0, 0); Memory.getByte(at) != 0; at++) {
            text.append((char) (Memory.getByte(at) & 0xFF));
        }
        return text.toString();
    }

    private static int intCall(long function, long a, long b, long c) {
        int result = (int) INVOKER.invokeN6(SIX_WORDS, function, a, b, c, 0, 0, 0);
        return result == -1 ? -LAST_ERROR.get() : result;
    }

    private static long longCall(long function, long a, long b, long c, long d, long e, long f) {
        long result = INVOKER.invokeN6(SIX_WORDS, function, a, b, c, d, e, f);
        return result == -1 ? -LAST_ERROR.get() : result;
    }

    private static long symbol(String name) {
        long address = Library.getDefault().getSymbolAddress(name);
        if (address == 0) {
            throw new UnsatisfiedLinkError("the C library has no " + name);
        }
        return address;
    }
}
