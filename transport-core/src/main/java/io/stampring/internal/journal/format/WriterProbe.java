package io.stampring.internal.journal.format;

import io.stampring.StampringException;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.os.FileWatch;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.lang.ref.Cleaner;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a journal's lock is held. It keeps the file open, so that asking again allocates nothing. It opens it
 * through the platform, so that its close never drops the lock of a writer in this process. Thread-safe.
 */
final class WriterProbe {
    private final Path path;
    private final FileWatch watch;
    private @Nullable OpenFile file;
    private Cleaner.@Nullable Cleanable release;
    private long identity;
    private boolean closed;

    WriterProbe(Path lock) {
        path = lock;
        watch = new FileWatch(lock);
    }

    synchronized boolean isLocked() {
        long current = watch.identity();
        if (current != identity) {
            closeFile();
        }
        try {
            if (file == null && (current != 0 || !watch.isMissing())) {
                OpenFile opened = Platform.current().open(path, false);
                release = Cleanup.register(this, opened::close);
                file = opened;
                identity = current;
            }
            return file != null && file.isLocked(0);
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.NOT_FOUND) {
                throw e;
            }
            return false;
        } finally {
            if (closed) {
                close();
            }
        }
    }

    /** It still answers afterwards, and keeps nothing open. */
    synchronized void close() {
        closed = true;
        closeFile();
        watch.release();
    }

    private void closeFile() {
        if (release != null) {
            release.clean();
        }
        release = null;
        file = null;
    }
}
