package io.stampring.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.file.FileCreator;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.os.FileNames;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Hidden symbolic links beside a ring, one for each durable name that keeps a journal of it. They go by the ring's file
 * name, and so hold for its successors too. Thread-safe.
 *
 * <p>A <em>seal</em> is a file in which a journal says that it has all of a ring whose publisher has ended. It outlasts
 * the ring, so each new publisher must break it before it publishes:
 *
 * <pre>
 * writer                               publisher
 *   writes the temporary seal            begins its epoch
 *   finds the epoch unchanged            deletes the temporary seal
 *   renames that to the seal             deletes the seal
 * </pre>
 *
 * Either the writer sees the epoch, or its rename fails, or the seal is there by the time that it is deleted.
 */
public final class JournalLinks {
    public static final String SEAL_SUFFIX = ".whole";

    private JournalLinks() {}

    /** Returns false if the link cannot be made. */
    public static boolean link(Path ring, String name, Path directory) {
        Path target = FileNames.resolve(directory);
        if (target.equals(find(ring, name))) {
            return true;
        }
        try {
            Files.deleteIfExists(path(ring, name));
            Files.createSymbolicLink(path(ring, name), target);
            return true;
        } catch (IOException | UnsupportedOperationException notAllowed) {
            return false;
        }
    }

    /** The directory that a writer of this durable name last had, or null. */
    public static @Nullable Path find(Path ring, String name) {
        return target(path(ring, name));
    }

    public static Path seal(Path directory, long ringId) {
        return directory.resolve(HexFormat.of().toHexDigits(ringId) + SEAL_SUFFIX);
    }

    public static Path temporarySeal(Path directory, long ringId) {
        return directory.resolve(HexFormat.of().toHexDigits(ringId) + SEAL_SUFFIX + ".tmp");
    }

    /** For a publisher that has begun its epoch, and has published nothing yet. */
    public static void breakSeals(RingFile ring) {
        long id = ring.header().file().id();
        for (Path link : all(ring.shared().path())) {
            Path directory = target(link);
            if (directory != null) {
                try {
                    Files.deleteIfExists(temporarySeal(directory, id));
                    if (Files.deleteIfExists(seal(directory, id))) {
                        FileCreator.syncDirectory(directory);
                    }
                } catch (IOException e) {
                    Cleanup.warn("cannot tell the journal " + directory + " that "
                            + ring.shared().path() + " has a new publisher (" + e
                            + "); start its writer, or it will not know of a loss if the ring goes first");
                }
            }
        }
    }

    /** For a ring that has been removed. */
    public static void removeAll(Path ring) {
        all(ring).forEach(FileCreator::tryDelete);
    }

    private static List<Path> all(Path ring) {
        Path file = FileNames.real(ring);
        List<Path> links = new ArrayList<>();
        try (DirectoryStream<Path> found = Files.newDirectoryStream(file.resolveSibling("."), prefix(file) + "*")) {
            found.forEach(links::add);
        } catch (IOException | DirectoryIteratorException cannotList) {
            return List.of();
        }
        return links;
    }

    private static @Nullable Path target(Path link) {
        try {
            return Files.readSymbolicLink(link);
        } catch (IOException | UnsupportedOperationException none) {
            return null;
        }
    }

    private static Path path(Path ring, String name) {
        Path file = FileNames.real(ring);
        return file.resolveSibling(prefix(file) + hash(name) + ".journal");
    }

    private static String prefix(Path file) {
        return ".stampring-" + hash(String.valueOf(file.getFileName())) + "-";
    }

    private static String hash(String text) {
        return HexFormat.of().toHexDigits(Locks.hash(text.getBytes(UTF_8)));
    }
}
