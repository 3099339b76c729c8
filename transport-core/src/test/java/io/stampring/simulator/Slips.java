package io.stampring.simulator;

import io.stampring.StampringException;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalWriter;
import io.stampring.testing.WatchedFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

/** What an operator does to the first journal's files, by mistake or to save space. Each is on the disk at once. */
final class Slips extends Machine.Process {
    private final Host host;
    private final Machine machine;
    private final Topic topic;
    private final Path archive;
    private final Path unplugged;

    Slips(Host host) {
        this.host = host;
        machine = host.machine;
        topic = host.first;
        archive = host.root.resolve("archive");
        unplugged = host.root.resolve("unplugged");
    }

    void make(Step.Action action, SplittableRandom random) {
        try {
            List<Path> segments = list(".segment");
            List<Path> finished = segments.stream()
                    .limit(Math.max(0, segments.size() - 1))
                    .filter(path -> Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS))
                    .toList();
            switch (action) {
                case REMOVE_SEGMENT -> removeSegment(any(segments, random, "removed"), segments);
                case REMOVE_INDEX -> remove(any(list(".index"), random, "removed"));
                case REMOVE_LOCK -> remove(any(list(".lock"), random, "removed"));
                case LINK_SEGMENT -> link(topic.isArchiveAway ? null : any(finished, random, "moved, and linked to"));
                case GZIP_SEGMENT -> gzip(any(finished, random, "gzipped"));
                case UNPLUG_ARCHIVE -> setArchiveAway(!topic.isArchiveAway);
                case WRONG_RING -> machine.run(this, () -> giveWrongRing(random.nextBoolean()));
                default -> throw new IllegalArgumentException(action.toString());
            }
            WatchedFiles.onNamesChanged();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void setArchiveAway(boolean away) {
        if (away != topic.isArchiveAway
                && (away ? archive : unplugged).toFile().renameTo((away ? unplugged : archive).toFile())) {
            machine.say(() -> away ? "the archive's disk goes away" : "the archive's disk is back");
            topic.isArchiveAway = away;
            topic.archiveChanges++;
        }
    }

    static void deleteTree(Path root) {
        WatchedFiles.onNamesChanged();
        if (Files.exists(root)) {
            try (Stream<Path> files = Files.walk(root)) {
                for (Path path : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(path);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    @Override
    void onKilled() {}

    private void giveWrongRing(boolean toWriter) {
        Path named = topic.journal.resolve("ring.path");
        if (topic.current == null
                || host.second.current == null
                || topic.inspect().runs().isEmpty()
                || named.toFile().length() == 0
                || topic.hasLostPower) {
            return;
        }
        machine.call(() -> "a " + (toWriter ? "writer" : "reader") + " is given q.b and the journal of q.a");
        machine.tally().slips++;
        try {
            if (toWriter) {
                JournalWriter.open(
                                host.second.path,
                                topic.journal,
                                host.writers.get(0).config().name("wrong"))
                        .close();
            } else {
                JournalSubscriber.open(host.second.path, topic.journal).close();
            }
        } catch (StampringException e) {
            machine.say(() -> "  is refused: " + e.reason());
            return;
        }
        throw new Violation("a journal notices another ring", toWriter ? "a writer" : "a reader", null);
    }

    private void removeSegment(Path segment, List<Path> all) throws IOException {
        if (segment != null) {
            topic.onSegmentRemoved(segment.equals(all.get(all.size() - 1)));
            remove(segment);
        }
    }

    private void remove(Path file) throws IOException {
        if (file != null) {
            Files.delete(file);
            host.disk.writeBack();
        }
    }

    private void link(Path segment) throws IOException {
        if (segment != null) {
            Path target = Files.createDirectories(archive).resolve(segment.getFileName() + "." + machine.now());
            Files.move(segment, target);
            Files.createSymbolicLink(segment, target);
            host.disk.writeBack();
        }
    }

    private void gzip(Path segment) throws IOException {
        if (segment != null) {
            try (OutputStream packed = new GZIPOutputStream(Files.newOutputStream(Path.of(segment + ".gz")))) {
                Files.copy(segment, packed);
            }
            remove(segment);
        }
    }

    /** Null if there is none. */
    private Path any(List<Path> files, SplittableRandom random, String fate) {
        if (files.isEmpty()) {
            return null;
        }
        Path file = files.get(random.nextInt(files.size()));
        machine.say(() -> file.getFileName() + " is " + fate + ", one of " + files.size());
        machine.tally().slips++;
        return file;
    }

    private List<Path> list(String suffix) throws IOException {
        try (Stream<Path> files = Files.list(topic.journal)) {
            return files.filter(file -> file.toString().endsWith(suffix))
                    .sorted()
                    .toList();
        }
    }
}
