package io.stampring.cli.internal.recording;

import io.stampring.internal.journal.RecordLayout;
import io.stampring.internal.journal.Segments;
import io.stampring.internal.layout.FileHeader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;

/** What a file's first bytes say that it is. Whoever opens it finds out whether it is sound. */
public enum FileKind {
    RING,
    STREAM,
    STATE,
    /** Plain, or packed with gzip. */
    RECORDING,
    /** Any directory. */
    JOURNAL,
    /** Foreign, missing or unreadable. */
    UNKNOWN;

    public static FileKind of(Path path) {
        if (Files.isDirectory(path)) {
            return JOURNAL;
        }
        if (!Files.isRegularFile(path)) {
            return UNKNOWN;
        }
        try (InputStream input = new FileInputStream(path.toFile())) {
            byte[] start = Arrays.copyOf(input.readNBytes(FileHeader.LENGTH), FileHeader.LENGTH);
            if (FileHeader.hasMagic(start)) {
                return switch (FileHeader.view(start).getInt(FileHeader.KIND_OFFSET)) {
                    case FileHeader.KIND_STREAM -> STREAM;
                    case FileHeader.KIND_STATE -> STATE;
                    default -> RING;
                };
            }
            byte[] content = isPacked(path) ? unpackStart(path) : start;
            return FileHeader.view(content).getLong() == RecordLayout.MAGIC ? RECORDING : UNKNOWN;
        } catch (IOException e) {
            return UNKNOWN;
        }
    }

    /** Whether it is one of our files, or a directory that a journal's writer has been in. */
    public static boolean isOurs(Path path) {
        return Files.isDirectory(path) ? Files.exists(path.resolve(Segments.LOCK)) : of(path) != UNKNOWN;
    }

    public boolean isShared() {
        return !isStored() && this != UNKNOWN;
    }

    public boolean isStored() {
        return this == RECORDING || this == JOURNAL;
    }

    static boolean isPacked(Path path) {
        try (InputStream input = new FileInputStream(path.toFile())) {
            return (input.read() | input.read() << Byte.SIZE) == GZIPInputStream.GZIP_MAGIC;
        } catch (IOException e) {
            return false;
        }
    }

    private static byte[] unpackStart(Path path) throws IOException {
        try (InputStream file = new FileInputStream(path.toFile());
                InputStream input = new GZIPInputStream(file)) {
            return Arrays.copyOf(input.readNBytes(Long.BYTES), FileHeader.LENGTH);
        }
    }
}
