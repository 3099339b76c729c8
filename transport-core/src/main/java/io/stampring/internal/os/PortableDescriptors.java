package io.stampring.internal.os;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The descriptors that this copy of the library has open on one file. Closing any descriptor drops every {@code
 * FileLock} that the process holds on the file, so its users share them and the last one out closes them.
 *
 * <p>A copy under another class loader has descriptors of its own. Copies meet in two things that the JVM has only one
 * of: an interned string, which is their monitor, and the table of file locks, in which each marks the file while it
 * uses it. A copy that finds another's mark leaves its descriptors to a thread, which closes them once no mark is left.
 */
final class PortableDescriptors {
    /** Beyond every lock of the format. */
    private static final long MARK_BASE = 1L << 62;

    private static final int MARKS = 1 << 16;
    private static final long LINGER_NANOS = MILLISECONDS.toNanos(200);
    private static final Map<Object, PortableDescriptors> OPEN = new ConcurrentHashMap<>();

    private final Object monitor;
    private final Map<Boolean, RandomAccessFile> byWritability = new HashMap<>();
    private @Nullable FileLock mark;
    private int users;
    private boolean lingering;

    private PortableDescriptors(Object monitor) {
        this.monitor = monitor;
    }

    static PortableDescriptors acquire(Path path) throws IOException {
        Object fileKey = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        Object monitor = ("io.stampring " + (fileKey != null ? fileKey : path.toRealPath())).intern();
        synchronized (monitor) {
            PortableDescriptors descriptors = OPEN.computeIfAbsent(monitor, PortableDescriptors::new);
            descriptors.users++;
            return descriptors;
        }
    }

    /** Guards all use of this file's descriptors, by any copy of the library. */
    Object monitor() {
        return monitor;
    }

    RandomAccessFile get(Path path, boolean writable) throws IOException {
        // Gives typed errors, and keeps "rw" from creating a file that has just been deleted.
        path.getFileSystem().provider().checkAccess(path, writable ? AccessMode.WRITE : AccessMode.READ);
        synchronized (monitor) {
            RandomAccessFile file = byWritability.get(writable);
            if (file == null) {
                try {
                    file = new RandomAccessFile(path.toFile(), writable ? "rw" : "r");
                } catch (FileNotFoundException e) {
                    path.getFileSystem().provider().checkAccess(path);
                    throw e;
                }
                byWritability.put(writable, file);
            }
            for (int i = 0; mark == null && i < MARKS; i++) {
                mark = tryShare(file, MARK_BASE + i, 1);
            }
            return file;
        }
    }

    void release() throws IOException {
        synchronized (monitor) {
            if (--users > 0) {
                return;
            }
            if (mark != null) {
                mark.release();
                mark = null;
            }
            if (!lingering && !tryClose()) {
                lingering = true;
                Thread closer = new Thread(null, this::linger, "stampring-closer", 0, false);
                closer.setDaemon(true);
                closer.setContextClassLoader(null);
                closer.start();
            }
        }
    }

    private void linger() {
        try {
            boolean closed = false;
            while (!closed) {
                Thread.interrupted(); // to end early would drop another copy's locks
                LockSupport.parkNanos(LINGER_NANOS);
                synchronized (monitor) {
                    closed = users == 0 && tryClose();
                }
            }
        } catch (IOException e) {
            Cleanup.warn("cannot close a descriptor that was kept for another copy of Stampring: " + e);
        }
    }

    private boolean tryClose() throws IOException {
        for (RandomAccessFile file : byWritability.values()) {
            FileLock all = tryShare(file, MARK_BASE, MARKS);
            if (all == null) {
                return false;
            }
            all.release();
        }
        OPEN.remove(monitor);
        for (RandomAccessFile file : byWritability.values()) {
            file.close();
        }
        return true;
    }

    /** Between processes shared locks never conflict. Within one JVM they do. */
    private static @Nullable FileLock tryShare(RandomAccessFile file, long offset, long length) throws IOException {
        try {
            return file.getChannel().tryLock(offset, length, true);
        } catch (OverlappingFileLockException anotherCopys) {
            return null;
        }
    }
}
