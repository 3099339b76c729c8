package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileWatch;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Makes its holder a journal's one writer, until it is closed or collected, or the process ends. Somebody may remove the
 * lock file, which is empty and looks stale, so the last segment is locked too. One thread.
 */
final class DirectoryLock implements AutoCloseable {
    private final Segments files;
    private final Path path;
    private final FileWatch watch;
    private Cleaner.Cleanable release;
    private long identity;
    private Cleaner.@Nullable Cleanable releaseSegment;
    private long segment;

    DirectoryLock(Segments files) {
        this.files = files;
        path = files.directory().resolve(Segments.LOCK);
        watch = new FileWatch(path);
        release = lockFile();
        try {
            for (long tried = 0, last; (last = lastNumber()) != tried; tried = last) { // a writer may be moving on
                if (Files.isRegularFile(files.segment(last))) {
                    moveTo(last);
                }
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Locks the segment that is to be written, and then lets go of the one before. */
    void moveTo(long number) {
        if (number != segment) {
            Cleaner.Cleanable next = lock(files.segment(number));
            if (releaseSegment != null) {
                releaseSegment.clean();
            }
            releaseSegment = next;
            segment = number;
        }
    }

    /** Puts the lock file back if it has been removed, since readers tell by it whether there is a writer. */
    void restore() {
        if (watch.identity() != identity) {
            Cleaner.Cleanable next = lockFile();
            release.clean();
            release = next;
        }
    }

    @Override
    public void close() {
        if (releaseSegment != null) {
            releaseSegment.clean();
        }
        release.clean();
        watch.release();
    }

    private long lastNumber() {
        long[] numbers = files.list();
        return numbers.length == 0 ? 0 : numbers[numbers.length - 1];
    }

    private Cleaner.Cleanable lockFile() {
        create(path);
        long found = watch.identity(); // first, so that a change is noticed
        Cleaner.Cleanable held = lock(path);
        identity = found;
        return held;
    }

    private Cleaner.Cleanable lock(Path locked) {
        OpenFile file = Platform.current().open(locked, true);
        Cleaner.Cleanable held = Cleanup.register(this, file::close);
        if (!file.tryLock(0, 1)) {
            held.clean();
            throw new StampringException(
                    StampringException.Reason.IN_USE,
                    "the journal " + files.directory()
                            + " has a writer already; stop that first, or choose another directory");
        }
        return held;
    }

    /** Never opens a file that exists, since closing that would drop this process's lock on the portable platform. */
    private static void create(Path path) {
        try {
            Files.createFile(path);
        } catch (FileAlreadyExistsException fromAnEarlierWriter) {
            return;
        } catch (IOException e) {
            throw FileErrors.of("create", path, e);
        }
    }
}
