package io.stampring.internal.journal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.internal.os.FileNames;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The file in which a journal names the ring that it keeps: one line of UTF-8. A journal can be read without it. */
public final class RingPath {
    static final String NAME = "ring.path";
    private static final int LONGEST = 4097;

    private RingPath() {}

    /** On a full disk it leaves things as they are, so that the writer can still start and make room. */
    public static void write(Segments files, Path ring) {
        if (FileNames.isText(ring) && !ring.equals(read(files))) {
            Path file = files.directory().resolve(NAME);
            Path temporary = Segments.temporary(file, "new");
            try {
                try (DiskFile output = DiskFile.create(temporary)) {
                    output.write(ByteBuffer.wrap((ring + "\n").getBytes(UTF_8)), 0);
                }
                Segments.rename(temporary, file);
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.FULL) {
                    throw e;
                }
                Segments.delete(temporary);
            }
        }
    }

    /** For a writer whose ring is not that of the last run. A ring that is gone has no claim on the journal. */
    public static void refuseIfKeepsAnother(Segments files, Path ring) {
        Path kept = otherThan(files, ring);
        if (kept != null && Files.exists(kept)) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    files.directory() + " is the journal of " + kept + ", and not of " + ring
                            + "; name that ring or another directory, or delete "
                            + files.directory().resolve(NAME) + " if the journal is to change rings");
        }
    }

    public static boolean isKnown(Segments files) {
        return read(files) != null;
    }

    /**
     * The ring that the journal keeps, if that is known not to be this one. A path that leads nowhere may be another
     * container's way to the same directory, so then only the files' names are compared.
     */
    public static @Nullable Path otherThan(Segments files, Path ring) {
        Path kept = read(files);
        if (kept == null) {
            return null;
        }
        try {
            return Files.isSameFile(kept, ring) ? null : kept;
        } catch (IOException missing) {
            return Objects.equals(kept.getFileName(), ring.getFileName()) ? null : kept;
        }
    }

    private static @Nullable Path read(Segments files) {
        ByteBuffer bytes = ByteBuffer.allocate(LONGEST);
        try (DiskFile input = DiskFile.forReadingIfPresent(files.directory().resolve(NAME))) {
            String line = input == null ? "" : new String(bytes.array(), 0, Math.max(0, input.read(bytes, 0)), UTF_8);
            return line.endsWith("\n") ? Path.of(line.substring(0, line.length() - 1)) : null;
        } catch (StampringException | InvalidPathException unreadable) {
            return null;
        }
    }
}
