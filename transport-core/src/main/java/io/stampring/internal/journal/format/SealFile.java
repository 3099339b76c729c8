package io.stampring.internal.journal.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.stampring.StampringException;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.ring.Position;
import java.nio.ByteBuffer;

/** The file that says that a ring has nothing beyond a position: one line, with that position as text. */
public final class SealFile {
    private SealFile() {}

    public static ByteBuffer encode(Position end) {
        return ByteBuffer.wrap((end + "\n").getBytes(US_ASCII));
    }

    /** False too if the file cannot be read. */
    public static boolean says(Segments files, Position end) {
        ByteBuffer expected = encode(end);
        ByteBuffer found = ByteBuffer.allocate(expected.remaining() + 1);
        try (DiskFile file = DiskFile.forReadingIfPresent(JournalLinks.seal(files.directory(), end.ringId()))) {
            return file != null && file.read(found, 0) > 0 && found.flip().equals(expected);
        } catch (StampringException unreadable) {
            return false;
        }
    }
}
