package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Turns the names on a command line into paths. */
final class Names {
    static final String RING = "A topic, or a path if it holds a '/'.";

    private Names() {}

    static Path ring(String name) {
        return name.contains("/") ? absolute(name) : Topics.standard().path(name);
    }

    /**
     * For a command that does not wait. A bare name is a topic, or else one of our files beside the topics, as {@code
     * ls} shows it, or else one of our files in the working directory.
     */
    static Path existing(String name) {
        Path ring = ring(name);
        return name.contains("/") ? ring : orElse(orElse(ring, ring.resolveSibling(name)), absolute(name));
    }

    /** The same, but it says so if {@code state} would take the name for another file. */
    static Path anyKind(String name) {
        Path path = existing(name);
        Path here = absolute(name);
        if (FileKind.of(here) == FileKind.STATE) {
            noteOther(name, path, here);
        }
        return path;
    }

    /**
     * A state tree. A bare name is the file of that name in the working directory if there is one, and otherwise lies
     * beside the topics, where {@link #anyKind} finds it. It stays in the working directory if a topic has the name.
     */
    static Path state(String name) {
        Path here = absolute(name);
        if (name.contains("/")) {
            return here;
        }
        Path ring;
        try {
            ring = ring(name);
        } catch (StampringException | IllegalArgumentException cannotBeATopic) {
            return here;
        }
        Path beside = ring.resolveSibling(name);
        boolean isHere = FileKind.of(here) == FileKind.STATE
                || (Files.notExists(beside) && (Files.isRegularFile(here) || Files.exists(ring)));
        Path path = isHere ? here : beside;
        noteOther(name, path, existing(name));
        return path;
    }

    private static void noteOther(String name, Path taken, Path other) {
        if (Files.exists(other) && !isSameFile(taken, other)) {
            Stderr.say("taking " + name + " for " + taken + ", not " + other + "; write a path to choose");
        }
    }

    private static boolean isSameFile(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException oneIsMissing) {
            return false;
        }
    }

    /** What {@code ls} calls a file beside the topics: a bare name only if that means this file. */
    static String of(Path path) {
        String file = String.valueOf(path.getFileName());
        if (file.endsWith(".ring")) {
            return file.substring(0, file.length() - ".ring".length());
        }
        return Files.exists(path.resolveSibling(file + ".ring")) ? path.toString() : file;
    }

    /** For a command that waits: a bare name is a topic, even one that is yet to appear. */
    static Path toFollow(String name) {
        Path ring = ring(name);
        if (!name.contains("/")
                && Files.notExists(ring)
                && Files.isDirectory(absolute(name))
                && FileKind.isOurs(absolute(name))) {
            Stderr.say("waiting for the topic " + name + "; for the journal here, write ./" + name);
        }
        return ring;
    }

    /** For a command that is about to wait for a ring, when its other argument names one. */
    static void warnIfSwapped(Path ring, Path other, String order) {
        if (Files.notExists(ring) && Files.exists(ring.resolveSibling(other.getFileName() + ".ring"))) {
            Stderr.say("waiting for " + ring + "; if " + other + " is the ring, the order is " + order);
        }
    }

    static boolean isStandardStream(Path file) {
        return file.toString().equals("-");
    }

    private static Path orElse(Path path, Path other) {
        return Files.notExists(path) && FileKind.isOurs(other) ? other : path;
    }

    /** The topics, and then the streams and state trees beside them. */
    static List<Path> allFiles() throws IOException {
        try (Stream<Path> files = Files.list(Topics.standard().directory())) {
            Stream<Path> others = files.filter(
                            path -> !String.valueOf(path.getFileName()).startsWith(".")
                                    && FileKind.of(path).isShared())
                    .sorted();
            return Stream.concat(allRings().stream(), others).distinct().toList();
        }
    }

    static List<Path> allRings() {
        Topics topics = Topics.standard();
        return topics.list().stream().map(topics::path).toList();
    }

    /** Runs a job for each path. One that fails is reported, and the others still run. */
    static int forEach(List<Path> paths, Consumer<Path> job) {
        int code = Exit.DONE;
        for (Path path : paths) {
            try {
                job.accept(path);
            } catch (StampringException e) {
                if (paths.size() == 1) {
                    throw e;
                }
                Stderr.say(String.valueOf(e.getMessage()));
                code = Exit.FAILED;
            }
        }
        return code;
    }

    static Path absolute(String name) {
        return Path.of(name.startsWith("./") ? name.replaceFirst("^\\./+", "") : name)
                .toAbsolutePath();
    }
}
