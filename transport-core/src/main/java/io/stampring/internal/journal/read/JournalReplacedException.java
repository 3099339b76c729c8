package io.stampring.internal.journal.read;

import io.stampring.StampringException;
import java.nio.file.Path;

/** The directory no longer holds the journal that a reader was in, so the reader's position means nothing there. */
final class JournalReplacedException extends StampringException {
    private static final long serialVersionUID = 1L;

    JournalReplacedException(Path directory) {
        super(
                Reason.NOT_FOUND,
                "the journal " + directory + " was deleted or replaced while it was being read; open it again");
    }
}
