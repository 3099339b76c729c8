package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.framing.Decompressor;
import io.stampring.cli.internal.framing.Lookahead;
import io.stampring.cli.internal.framing.Signature;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.layout.FileHeader;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What a file's first bytes say that it is. Whoever opens it finds out whether it is sound. */
public enum FileKind {
    RING,
    STREAM,
    STATE,
    /** Plain or compressed. */
    RECORDING,
    /** Any directory. */
    JOURNAL,
    /** Foreign, missing or unreadable. */
    UNKNOWN;

    public static FileKind of(Path path) {
        if (Files.isDirectory(path)) {
            return JOURNAL;
        }
        FileKind shared = ofShared(path);
        return shared == UNKNOWN && Files.isRegularFile(path) && isRecording(path) ? RECORDING : shared;
    }

    /** A ring, a stream or a state tree, or else {@code UNKNOWN}. It unpacks nothing, so it suits a search. */
    public static FileKind ofShared(Path path) {
        if (!Files.isRegularFile(path)) {
            return UNKNOWN;
        }
        try (InputStream input = new FileInputStream(path.toFile())) {
            byte[] start = Arrays.copyOf(input.readNBytes(FileHeader.LENGTH), FileHeader.LENGTH);
            if (!FileHeader.hasMagic(start)) {
                return UNKNOWN;
            }
            return switch (FileHeader.view(start).getInt(FileHeader.KIND_OFFSET)) {
                case FileHeader.KIND_STREAM -> STREAM;
                case FileHeader.KIND_STATE -> STATE;
                default -> RING;
            };
        } catch (IOException e) {
            return UNKNOWN;
        }
    }

    /** Whether it is one of our files, or a directory that a journal's writer has been in. */
    public static boolean isOurs(Path path) {
        return Files.isDirectory(path)
                ? Files.exists(path.resolve(Segments.LOCK)) || Files.exists(path.resolve(Segments.LOCK + ".gz"))
                : of(path) != UNKNOWN;
    }

    public boolean isShared() {
        return !isStored() && this != UNKNOWN;
    }

    public boolean isStored() {
        return this == RECORDING || this == JOURNAL;
    }

    /** For a sentence, after "a". */
    public String noun() {
        return switch (this) {
            case STATE -> "state tree";
            case UNKNOWN -> "file";
            default -> name().toLowerCase(Locale.ROOT);
        };
    }

    /** How a regular file is compressed. Null if it is not, or cannot be read. */
    static @Nullable Signature compression(Path file) {
        try (Lookahead input = new Lookahead(new FileInputStream(file.toFile()))) {
            Signature signature = Signature.of(input);
            return signature != null && signature.isCompression() ? signature : null;
        } catch (IOException e) {
            return null;
        }
    }

    private static boolean isRecording(Path file) {
        try (Lookahead content = Decompressor.unpack(new Lookahead(new FileInputStream(file.toFile())))) {
            return Signature.of(content) == Signature.RECORDING;
        } catch (IOException e) {
            return false;
        }
    }
}
