package io.stampring.cli.internal.recording;

import io.stampring.internal.journal.RecordLayout;
import io.stampring.internal.layout.FileHeader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** What a file's first bytes say that it is. Whoever opens it finds out whether it is sound. */
public enum FileKind {
    RING,
    STREAM,
    STATE,
    RECORDING,
    /** Foreign, missing or unreadable. */
    UNKNOWN;

    public static FileKind of(Path path) {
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
            return FileHeader.view(start).getLong() == RecordLayout.MAGIC ? RECORDING : UNKNOWN;
        } catch (IOException e) {
            return UNKNOWN;
        }
    }

    public boolean isShared() {
        return this != RECORDING && this != UNKNOWN;
    }
}
