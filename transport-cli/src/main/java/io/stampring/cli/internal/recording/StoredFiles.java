package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.tail.Reading;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.TailSettings;
import io.stampring.journal.JournalMerge;
import io.stampring.ring.Delivery;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.RunInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.agrona.CloseHelper;

/** The recordings and journals of a command line. Several are read as one, merged by time. One thread. */
public final class StoredFiles implements AutoCloseable {
    private final TailSettings settings;
    private final List<StoredFile> files = new ArrayList<>();
    private Supplier<StoredFile> inHand = () -> files.get(0);

    /** The names are the paths as the user wrote them. */
    public StoredFiles(List<String> names, List<Path> paths, TailSettings settings) {
        this.settings = settings;
        try {
            for (int i = 0; i < paths.size(); i++) {
                check(paths.get(i), paths.size() > 1);
                files.add(StoredFile.open(paths.size() > 1 ? names.get(i) : "", paths.get(i), settings.start()));
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Reads one recording or journal, and returns the exit code. */
    public static int read(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        try (StoredFiles one = new StoredFiles(List.of(""), List.of(path), settings)) {
            return one.read(sink);
        }
    }

    /** Returns the exit code. Unless it is to follow, it ends where each journal does now. */
    public int read(Sink sink) throws InterruptedException {
        MessageSource source = inHand().reader.asSource();
        if (files.size() > 1) {
            JournalMerge merge =
                    JournalMerge.of(files.stream().map(file -> file.reader).toList());
            inHand = () -> files.get(Math.max(0, merge.index()));
            source = merge;
        } else if (inHand().isJournal && settings.until() != TailSettings.Until.STOPPED) {
            source = source.until(End.caughtUp());
        }
        try (Reading reading = new Reading(settings, sink)) {
            if (files.size() > 1) {
                reading.addMerge(source, inHand);
            } else {
                reading.add(source, inHand);
            }
            int code = reading.run();
            if (settings.end().kind() == End.Kind.TIME) {
                files.forEach(file -> file.checkEnd(settings.end()));
            }
            return code;
        }
    }

    /**
     * Describes one ring that can take the messages of the runs that they stand in. Empty if nothing was ever written.
     *
     * @param readAhead whether to make room for later runs too, which may have been re-created for longer messages
     */
    public Optional<RunInfo> ringForAll(boolean readAhead) {
        List<StoredFile> written =
                files.stream().filter(file -> file.run().isPresent()).toList();
        if (written.isEmpty()) {
            return Optional.empty();
        }
        RunInfo first = written.get(0).run().orElseThrow();
        int longest = 0;
        boolean timestamps = false;
        for (StoredFile file : written) {
            RunInfo run = file.run().orElseThrow();
            if (!Replayer.haveSameMetadata(run, first)) {
                throw new Failure(written.get(0).name() + " and " + file.name() + " differ in content type or schema,"
                        + " and a ring has one of each; replay them into a ring each");
            }
            longest = Math.max(longest, Math.max(run.maxMessage(), readAhead ? file.longestAllowed() : 0));
            timestamps |= run.hasTimestamps();
        }
        return Optional.of(new RunInfo(first.ringId(), longest, first.contentType(), first.schema(), timestamps));
    }

    /** The end of a progress line. May be called from another thread, for display. */
    public String progress() {
        if (files.stream().anyMatch(file -> file.size == 0)) {
            return "";
        }
        long read = files.stream().mapToLong(file -> file.reader.offset()).sum();
        return " (" + 100 * read / files.stream().mapToLong(file -> file.size).sum() + "%)";
    }

    @Override
    public void close() {
        CloseHelper.closeAll(files);
    }

    /** The file of the message, gap or run in hand. */
    StoredFile inHand() {
        return inHand.get();
    }

    private void check(Path path, boolean several) {
        boolean follow = settings.until() == TailSettings.Until.STOPPED;
        boolean needsRing =
                settings.delivery() == Delivery.DURABLE || !settings.after().isEmpty();
        if (!Files.isDirectory(path) && (follow || needsRing)) {
            throw new IllegalArgumentException(
                    path + " is a recording; -f, --durable and --after need a ring, so replay it into one");
        } else if (needsRing) {
            throw new IllegalArgumentException(
                    path + " is a journal; --durable and --after need a ring, so resume with --from");
        } else if (follow && several) {
            throw new IllegalArgumentException("journals that are still growing cannot be merged by time;"
                    + " leave out -f, or follow their rings");
        }
    }
}
