package io.stampring.internal.os;

import java.io.File;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Looks at one path again and again, through symbolic links. On Linux a look is one system call and allocates nothing.
 * Elsewhere, and where {@code statx} is refused, it goes through the JDK. What may not be looked at counts as not there,
 * but for {@link #isMissing}. Thread-safe.
 */
public final class FileWatch {
    private static final int AT_FDCWD = -100;
    private static final int ENOTDIR = 20;
    private static final int ENOSYS = 38;
    private static final int STATX_MTIME_AND_INO = 0x140;
    private static final int INODE_OFFSET = 32;
    private static final int MTIME_OFFSET = 112;
    private static final int DEVICE_OFFSET = 136;
    private static final long SECOND = TimeUnit.SECONDS.toNanos(1);
    /** Longer than a tick of the clock that stamps files. */
    private static final long TICK_MILLIS = 25;
    /** The same, for a file system that keeps only seconds, or only even ones. */
    private static final long COARSE_TICK_MILLIS = 2100;

    private final Path path;
    private final @Nullable File file;
    private boolean hasStatx = Platform.current() instanceof LinuxPlatform;
    /** The answer, and then the path. */
    private @Nullable NativeBlock block;

    private long identity;
    private long modified;
    private boolean missing;

    private long stillVersion;
    private long stillSince;

    public FileWatch(Path path) {
        this.path = FileNames.resolve(path);
        file = FileNames.isText(this.path) ? this.path.toFile() : null;
    }

    public synchronized boolean exists() {
        return (hasStatx || file == null) ? identity() != 0 : file.exists();
    }

    /** Whether it is certain that nothing is there. */
    public synchronized boolean isMissing() {
        return identity() == 0 && missing;
    }

    /** Stands for the device and the inode, which a later file may get once this one is closed. 0 if nothing is there. */
    public synchronized long identity() {
        identity = 0;
        missing = false;
        if (!hasStatx || !lookWithStatx()) {
            lookWithJdk();
        }
        return identity;
    }

    /** Changes with the identity and the time of modification. 0 if nothing is there. */
    public synchronized long version() {
        return identity() == 0 ? 0 : mix(identity, modified);
    }

    /**
     * The version, once this method has seen it last so long that any further change gets another time. Until then it is
     * 0. So what was read after one call still holds if a later call gives the same result, and that is not 0.
     */
    public synchronized long settledVersion() {
        long now = System.currentTimeMillis(); // the clock that stamps files
        long version = version();
        if (version != stillVersion || now < stillSince) {
            stillVersion = version;
            stillSince = System.currentTimeMillis();
        }
        return now - stillSince >= (modified % SECOND == 0 ? COARSE_TICK_MILLIS : TICK_MILLIS) ? version : 0;
    }

    /** Frees its few bytes of native memory ahead of the collector. It can still be used. */
    public synchronized void release() {
        if (block != null) {
            block.free();
            block = null;
        }
    }

    /** False if the call is refused. */
    private boolean lookWithStatx() {
        long answer = address();
        long name = answer + LinuxStorage.SCRATCH_LENGTH;
        long result;
        do {
            result = Libc.syscall(LinuxStorage.SYS_STATX, AT_FDCWD, name, 0, STATX_MTIME_AND_INO, answer);
        } while (result == -Libc.EINTR);
        if (result == 0) {
            long major = Integer.toUnsignedLong(UnsafeApi.getInt(answer + DEVICE_OFFSET));
            long minor = Integer.toUnsignedLong(UnsafeApi.getInt(answer + DEVICE_OFFSET + Integer.BYTES));
            long device = major << 8 | (minor & 0xFF) | (minor >>> 8) << 20; // as stat has it
            identity = mix(device, UnsafeApi.getLong(answer + INODE_OFFSET));
            modified = UnsafeApi.getLong(answer + MTIME_OFFSET) * SECOND
                    + UnsafeApi.getInt(answer + MTIME_OFFSET + Long.BYTES);
        }
        Reference.reachabilityFence(this);
        missing = result == -Libc.ENOENT || result == -ENOTDIR;
        hasStatx = result != -ENOSYS && result != -Libc.EPERM;
        return hasStatx;
    }

    private long address() {
        if (block == null) {
            byte[] name = FileNames.terminated(path);
            if (name.length > 2 && name[name.length - 2] == '/') { // a directory, for now
                name[name.length - 2] = 0;
            }
            block = new NativeBlock(LinuxStorage.SCRATCH_LENGTH + (long) name.length);
            long to = block.address() + LinuxStorage.SCRATCH_LENGTH;
            UnsafeApi.copyMemory(name, Memory.BYTE_ARRAY_BASE, null, to, name.length);
        }
        return block.address();
    }

    private void lookWithJdk() {
        try {
            if (path.getFileSystem().supportedFileAttributeViews().contains("unix")) {
                Map<String, Object> found = Files.readAttributes(path, "unix:dev,ino,lastModifiedTime");
                identity = mix(number(found, "dev"), number(found, "ino"));
                modified = ((FileTime) Objects.requireNonNull(found.get("lastModifiedTime"))).to(TimeUnit.NANOSECONDS);
            } else {
                BasicFileAttributes found = Files.readAttributes(path, BasicFileAttributes.class);
                identity = mix(
                        Objects.hashCode(found.fileKey()), found.creationTime().to(TimeUnit.NANOSECONDS));
                modified = found.lastModifiedTime().to(TimeUnit.NANOSECONDS);
            }
        } catch (IOException e) {
            missing = e instanceof NoSuchFileException;
        }
    }

    private static long number(Map<String, Object> attributes, String name) {
        return (Long) Objects.requireNonNull(attributes.get(name));
    }

    /** Never 0. */
    private static long mix(long first, long second) {
        long mixed = Long.rotateLeft(first * 0x9E3779B97F4A7C15L, 29) + second;
        return mixed == 0 ? 1 : mixed;
    }
}
