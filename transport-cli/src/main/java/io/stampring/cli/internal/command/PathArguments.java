package io.stampring.cli.internal.command;

import io.stampring.StampringException;
import io.stampring.cli.internal.recording.FileKind;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.ring.Topics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Turns the names on a command line into paths. */
final class PathArguments {
    static final String RING = "A topic, or a path if it holds a '/'.";

    private PathArguments() {}

    /** For a command that can use nothing but a ring. */
    static Path ring(String name) {
        return requireRing(topicOrPath(name));
    }

    static Path topicOrPath(String name) {
        return name.contains("/") ? absolute(name) : Topics.standard().path(name);
    }

    /** Refuses a recording or a journal, which a ring's own check would call foreign. It leaves all else to that. */
    static Path requireRing(Path path) {
        return refuseStored(path, "not a ring; `tail` and `info` read it, and `replay` publishes it into a ring");
    }

    /** For {@code rm}, which deletes only shared memory. */
    static Path requireRemovable(Path path) {
        String cure = Files.isDirectory(path) ? "stop its writer, and use the shell's `rm -r`" : "use the shell's `rm`";
        return refuseStored(path, "which this command does not delete; " + cure);
    }

    /** For {@code pipe}. */
    static Path stream(String name) {
        return refuseStored(absolute(name), "not a stream; `tail` and `info` read it");
    }

    private static Path refuseStored(Path path, String advice) {
        FileKind kind = FileKind.of(path);
        if (kind.isStored() && FileKind.isOurs(path)) {
            throw new StampringException(
                    StampringException.Reason.BAD_FILE, path + " is a " + kind.noun() + ", " + advice);
        }
        return path;
    }

    /**
     * For a command that does not wait. A bare name is a topic, or else one of our files beside the topics, as {@code
     * ls} shows it, or else one of our files in the working directory.
     */
    static Path existing(String name) {
        return name.contains("/") ? absolute(name) : orElse(amongTopics(name), absolute(name));
    }

    /** For {@code info}: the same, but it says so if {@code state} would take the name for another file. */
    static Path toDescribe(String name) {
        Path path = existing(name);
        Path here = absolute(name);
        if (FileKind.of(here) == FileKind.STATE) {
            noteOther(name, path, here);
        }
        return path;
    }

    /**
     * For {@code rm}: the same, but in the working directory a bare name means only a state tree, since {@code state
     * put} makes those there. Any other file there is more likely a saved copy of a topic that is gone.
     */
    static Path toRemove(String name) {
        Path path = toDescribe(name);
        if (name.contains("/") || path.equals(amongTopics(name)) || FileKind.of(path) == FileKind.STATE) {
            return path;
        }
        if (FileKind.of(path).isShared()) {
            Stderr.say("leaving " + path + ", which is no topic; to delete it, write ./" + name);
        }
        return topicOrPath(name);
    }

    /**
     * For {@code state}. A bare name is the file in the working directory, where a new tree is made too, unless that is
     * no state tree and one of that name lies among the topics.
     */
    static Path state(String name) {
        return refuseStored(findState(name), "not a state tree; `tail` and `info` read it");
    }

    private static Path findState(String name) {
        Path here = absolute(name);
        if (name.contains("/")) {
            return here;
        }
        Path listed;
        try {
            listed = amongTopics(name);
        } catch (StampringException | IllegalArgumentException cannotBeATopic) {
            return here;
        }
        boolean mayBeHere = Files.exists(here) && !Files.isReadable(here);
        Path path = mayBeHere
                ? here
                : Stream.of(here, listed, listed.resolveSibling(name))
                        .filter(file -> FileKind.of(file) == FileKind.STATE)
                        .findFirst()
                        .orElse(here);
        noteOther(name, path, listed);
        return path;
    }

    private static Path amongTopics(String name) {
        Path ring = topicOrPath(name);
        return orElse(ring, ring.resolveSibling(name));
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

    /** For a command that waits: a bare name is a topic, even one that is yet to appear. */
    static Path toFollow(String name) {
        Path ring = topicOrPath(name);
        if (!name.contains("/") && Files.notExists(ring) && FileKind.isOurs(absolute(name))) {
            FileKind here = FileKind.of(absolute(name));
            if (here.isStored()) {
                Stderr.say("waiting for the topic " + name + "; for the " + here.noun() + " here, write ./" + name);
            }
        }
        return ring;
    }

    /** For a command that is about to wait for a ring, when its other argument names one. */
    static void warnIfSwapped(Path ring, Path other, String order) {
        if (Files.notExists(ring) && Files.exists(ring.resolveSibling(other.getFileName() + ".ring"))) {
            Stderr.say("waiting for " + ring + "; if " + other + " is the ring, the order is " + order);
        }
    }

    /** Whether a file, which need not exist, is this recording or lies in this journal, under whatever name. */
    static boolean isPartOf(Path file, Path stored) throws IOException {
        if (!Files.isDirectory(stored)) {
            return isSameFile(file, stored);
        }
        try (Stream<Path> parts = Files.list(stored)) {
            return isSameFile(file.toAbsolutePath().resolveSibling("."), stored)
                    || parts.anyMatch(part -> isSameFile(file, part));
        }
    }

    /** Whether a name stands for all the topics that match it. A file that has this very name goes first. */
    static boolean isPattern(String name) {
        return (name.contains("*") || name.contains("?")) && Files.notExists(existing(name));
    }

    static boolean isStandardStream(Path file) {
        return file.toString().equals("-");
    }

    private static Path orElse(Path path, Path other) {
        return Files.notExists(path) && FileKind.isOurs(other) ? other : path;
    }

    static Path absolute(String name) {
        return Path.of(name.startsWith("./") ? name.replaceFirst("^\\./+", "") : name)
                .toAbsolutePath();
    }
}
