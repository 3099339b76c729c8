package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segments;
import java.nio.file.Path;

/** Examines journals. To use one, open a {@link JournalWriter} or {@link JournalReader}. Thread-safe. */
public final class Journal {
    private Journal() {}

    /**
     * Looks at a journal, which may be being written. It needs only read permission, and reads the index and the two
     * ends of each segment, so it does not find all damage. It unpacks the whole of a compressed segment.
     *
     * @throws StampringException if the directory is not a journal
     */
    public static JournalInfo inspect(Path directory) {
        try (Segments files = Segments.open(directory)) {
            return new JournalInfo(files);
        }
    }
}
