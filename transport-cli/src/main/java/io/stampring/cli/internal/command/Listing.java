package io.stampring.cli.internal.command;

import io.stampring.cli.internal.recording.FileKind;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Finds the files for a command that was given no names. */
final class Listing {
    /** The working directory may be huge, and each file has to be opened. */
    private static final int MOST_LOOKED_AT = 1000;

    private Listing() {}

    /** The topics, and then the streams and state trees beside them. */
    static List<Path> allFiles() throws IOException {
        try (Stream<Path> files = Files.list(Topics.standard().directory())) {
            Stream<Path> others = files.filter(
                            path -> !String.valueOf(path.getFileName()).startsWith(".")
                                    && FileKind.ofShared(path).isShared())
                    .sorted();
            return Stream.concat(allRings().stream(), others).distinct().toList();
        }
    }

    static List<Path> allRings() {
        Topics topics = Topics.standard();
        return topics.list().stream().map(topics::path).toList();
    }

    /** What {@code ls} calls a file beside the topics: a bare name only if that means this file. */
    static String name(Path path) {
        String file = String.valueOf(path.getFileName());
        if (file.endsWith(".ring")) {
            return file.substring(0, file.length() - ".ring".length());
        }
        return Files.exists(path.resolveSibling(file + ".ring")) ? path.toString() : file;
    }

    /** The names of the state trees in the working directory, unless that is the topics' own. */
    static List<String> stateTreesHere() {
        Path here = Path.of("").toAbsolutePath();
        try (Stream<Path> files = Files.list(here)) {
            if (Files.isSameFile(here, Topics.standard().directory())) {
                return List.of();
            }
            return files.limit(MOST_LOOKED_AT)
                    .filter(path -> FileKind.ofShared(path) == FileKind.STATE)
                    .map(path -> String.valueOf(path.getFileName()))
                    .sorted()
                    .toList();
        } catch (IOException | UncheckedIOException cannotBeListed) {
            return List.of();
        }
    }
}
