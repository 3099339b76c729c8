package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.Topics;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** Turns the names on a command line into paths. */
final class Names {
    static final String RING = "A topic, or a path if it holds a '/'.";

    private Names() {}

    static Path ring(String name) {
        return name.contains("/") ? absolute(name) : Topics.standard().path(name);
    }

    /** The same, but where there is no such topic, a recording of that name in the working directory will do. */
    static Path ringOrRecording(String name) {
        Path ring = ring(name);
        return Files.notExists(ring) && FileKind.of(Path.of(name)) == FileKind.RECORDING ? absolute(name) : ring;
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

    private static Path absolute(String name) {
        return Path.of(name.startsWith("./") ? name.replaceFirst("^\\./+", "") : name)
                .toAbsolutePath();
    }
}
