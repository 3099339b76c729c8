package io.stampring.internal.os;

import io.stampring.StampringException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel.MapMode;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** A file under {@link FileLock}s. On Linux these and OFD locks exclude each other, so both platforms share files. */
final class PortableFile implements OpenFile {
    private static final int FILL_STEP = 1 << 16;

    private final Path path;
    private final PortableDescriptors descriptors;
    private final RandomAccessFile file;
    private final Map<Long, FileLock> locks = new HashMap<>();
    private boolean closed;

    @FunctionalInterface
    private interface Operation<T> {
        T run() throws IOException;
    }

    PortableFile(Path path, boolean writable) {
        this.path = path;
        if (!FileNames.isText(path)) {
            throw new StampringException(
                    StampringException.Reason.SYSTEM,
                    "the portable platform cannot open " + path
                            + ", whose name is not in this locale's character set; set LC_ALL=C.UTF-8, or rename it");
        }
        try {
            descriptors = PortableDescriptors.acquire(path);
            try {
                file = descriptors.get(path, writable);
            } catch (IOException e) {
                descriptors.release();
                throw e;
            }
        } catch (IOException e) {
            throw FileErrors.of(writable ? "write to" : "read", path, e);
        }
    }

    @Override
    public long size() {
        return run("measure", file::length);
    }

    @Override
    public byte[] read(int length) {
        return run("read", () -> {
            byte[] bytes = new byte[(int) Math.min(length, file.length())];
            file.seek(0);
            file.readFully(bytes);
            return bytes;
        });
    }

    @Override
    public void initialise(long length, byte[] start) {
        checkMappable(length);
        run("reserve space for", () -> {
            file.seek(0);
            file.write(start);
            byte[] zeros = new byte[FILL_STEP];
            for (long done = start.length; done < length; done += FILL_STEP) {
                file.write(zeros, 0, (int) Math.min(FILL_STEP, length - done));
            }
            return length;
        });
    }

    /** Maps on a thread of its own: an interrupt inside {@code map} would close the channel and drop every lock. */
    @Override
    public Mapping map(long length, long writableLength) {
        checkMappable(length);
        AddressSpace.makeRoom(length);
        MapMode mode = writableLength > 0 ? MapMode.READ_WRITE : MapMode.READ_ONLY;
        CompletableFuture<MappedByteBuffer> mapped = CompletableFuture.supplyAsync(
                () -> run("map", () -> file.getChannel().map(mode, 0, length)),
                task -> new Thread(task, "stampring-map").start());
        try {
            return new PortableMapping(mapped.join());
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    @Override
    public boolean isSuperseded() {
        return false; // the JDK cannot tell
    }

    @Override
    public int links() {
        return -1; // the JDK asks only by name
    }

    @Override
    public boolean tryLock(long offset, long length) {
        return run("lock", () -> {
            FileLock lock = lockOrNull(offset, length, false);
            if (lock != null) {
                locks.put(offset, lock);
            }
            return lock != null;
        });
    }

    @Override
    public void unlock(long offset, long length) {
        run("unlock", () -> release(locks.remove(offset)));
    }

    /** A {@code FileLock} can only be probed by taking it, so for an instant this can make another's lock fail. */
    @Override
    public boolean isLocked(long offset) {
        return run("probe a lock on", () -> !release(lockOrNull(offset, 1, true)));
    }

    @Override
    public void close() {
        try {
            synchronized (descriptors.monitor()) {
                if (closed) {
                    return;
                }
                closed = true;
                for (FileLock lock : locks.values()) {
                    lock.release();
                }
            }
            descriptors.release();
        } catch (IOException e) {
            throw FileErrors.of("close", path, e);
        }
    }

    private @Nullable FileLock lockOrNull(long offset, long length, boolean shared) throws IOException {
        try {
            return file.getChannel().tryLock(offset, length, shared);
        } catch (OverlappingFileLockException heldInThisJvm) {
            return null;
        }
    }

    private static boolean release(@Nullable FileLock lock) throws IOException {
        if (lock != null) {
            lock.release();
        }
        return lock != null;
    }

    private <T> T run(String action, Operation<T> operation) {
        synchronized (descriptors.monitor()) {
            if (closed) {
                throw new IllegalStateException(path + " is closed");
            }
            try {
                return operation.run();
            } catch (IOException e) {
                throw FileErrors.of(action, path, e);
            }
        }
    }

    private static void checkMappable(long length) {
        if (length > Integer.MAX_VALUE) {
            throw PortablePlatform.unsupported("map a file of 2 GiB or more");
        }
    }
}
