package io.stampring.internal.file;

import io.stampring.StampringException;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.LayoutException;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.os.Mapping;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A validated file and its mapping: control words first, and from {@code dataOffset} on the data. */
public final class MappedFile {
    private final SharedFile shared;
    private final Mapping mapping;
    private final long length;
    private final long dataOffset;
    private final Access access;
    private final LeakCleanup leakCleanup;
    private final Cleaner.Cleanable cleanable;

    /** What an opener may write. */
    public enum Access {
        READ,
        /** Its own control words and the doorbells, but no data. */
        CONTROL,
        WRITE
    }

    /** Validates a file that has just been opened, and maps it. */
    @FunctionalInterface
    public interface Loader<T> {
        T load(SharedFile shared) throws LayoutException;
    }

    /** Closes the file if it is collected unclosed. By then no thread and no buffer can reach its pages. */
    private static final class LeakCleanup implements Runnable {
        private final SharedFile shared;
        private volatile boolean cancelled;

        LeakCleanup(SharedFile shared) {
            this.shared = shared;
        }

        @Override
        public void run() {
            if (!cancelled && !shared.isClosed()) {
                shared.close();
                Cleanup.warn("a handle on " + shared.path() + " was never closed, and has been collected; to the"
                        + " others it has died, so close it when you are done");
            }
        }
    }

    public MappedFile(SharedFile shared, long length, long dataOffset, Access access) {
        this.shared = shared;
        this.length = length;
        this.dataOffset = dataOffset;
        this.access = access;
        mapping =
                shared.file().map(length, access == Access.WRITE ? length : access == Access.CONTROL ? dataOffset : 0);
        leakCleanup = new LeakCleanup(shared);
        cleanable = Cleanup.register(this, leakCleanup);
    }

    public static <T> T open(Path path, Access access, Loader<T> loader) {
        SharedFile shared = SharedFile.open(path, access != Access.READ);
        try {
            return loader.load(shared);
        } catch (LayoutException e) {
            shared.close();
            throw shared.refuse(e);
        } catch (RuntimeException | Error e) {
            shared.close();
            throw e;
        }
    }

    public SharedFile shared() {
        return shared;
    }

    public Mapping mapping() {
        return mapping;
    }

    public long address(long offset) {
        return mapping.address() + offset;
    }

    public long length() {
        return length;
    }

    public boolean isWritable() {
        return access != Access.READ;
    }

    /** Throws if the file has been cut short under us. Makes a system call. */
    public void checkLength() {
        long size = shared.file().size();
        if (size < length) {
            throw shared.refuse(FileHeader.truncated(size, length));
        }
    }

    public StampringException damaged(String detail) {
        checkLength(); // reads past the end of a truncated file return garbage, and that is the better explanation
        return shared.refuse(LayoutException.damaged(detail));
    }

    /** Makes the object that will close this file from here on. If that fails, the file is discarded. */
    public <T> T handTo(Supplier<T> owner) {
        try {
            return owner.get();
        } catch (RuntimeException | Error e) {
            discard();
            throw e;
        }
    }

    /** Does the one thing that this file was opened for, and discards it. */
    public <T> T useOnce(Supplier<T> job) {
        try {
            return job.get();
        } finally {
            discard();
        }
    }

    /** As {@link #useOnce}, for a job with no result. */
    public void runOnce(Runnable job) {
        try {
            job.run();
        } finally {
            discard();
        }
    }

    /** Closes a file that only the calling thread has seen. */
    public void discard() {
        cancelLeakCleanup();
        mapping.unmap();
        shared.close();
    }

    /**
     * Closes a file that another thread may be in the middle of using. All the pages are taken away at once, so that
     * the file sees that thread stop as if it had been killed. Then {@code finalWrites} runs on a mapping of its own,
     * and only then are the locks released.
     */
    public void close(Consumer<MappedFile> finalWrites) {
        cancelLeakCleanup();
        try (shared) {
            mapping.revoke();
            if (isWritable() && shared.file().size() >= length) {
                MappedFile fresh = new MappedFile(shared, length, dataOffset, Access.CONTROL);
                fresh.cancelLeakCleanup();
                try {
                    finalWrites.accept(fresh);
                } finally {
                    fresh.mapping.unmap();
                }
            }
        }
    }

    private void cancelLeakCleanup() {
        leakCleanup.cancelled = true;
        cleanable.clean();
        Reference.reachabilityFence(this);
    }
}
