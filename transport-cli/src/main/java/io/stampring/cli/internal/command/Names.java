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

    /** The same, but where there is no such topic, one of our files beside the topics, as {@code ls} shows it. */
    static Path anyKind(String name) {
        Path ring = ring(name);
        return name.contains("/") ? ring : orElse(ring, ring.resolveSibling(name));
    }

    /** For a command that only looks, and does not wait: one of our files in the working directory will do too. */
    static Path toLookAt(String name) {
        return orElse(anyKind(name), absolute(name));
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
