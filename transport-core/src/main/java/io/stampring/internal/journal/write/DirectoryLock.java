package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.IOException;
import java.lang.ref.Cleaner;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Makes its holder a journal's one writer, until it is closed or collected, or the process ends. */
final class DirectoryLock implements AutoCloseable {
    private final Cleaner.Cleanable release;

    DirectoryLock(Path directory) {
        Path path = directory.resolve(Segments.LOCK);
        create(path);
        OpenFile file = Platform.current().open(path, true);
        release = Cleanup.register(this, file::close);
        if (!file.tryLock(0, 1)) {
            release.clean();
            throw new StampringException(
                    StampringException.Reason.IN_USE,
                    "the journal " + directory + " has a writer already; stop that first, or choose another directory");
        }
    }

    @Override
    public void close() {
        release.clean();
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
