package io.stampring.journal;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.read.JournalCursor;
import io.stampring.internal.journal.read.JournalReadLoop;
import io.stampring.ring.GapHandler;
import io.stampring.ring.Subscriber;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Opens and closes what a journal subscriber reads: at most one ring and one reader of the journal. One thread, but for
 * {@link #close} and {@link #queryRing}.
 */
final class SubscriberFiles {
    private final Path ringPath;
    private final Path directory;
    private final Segments segments;
    private final JournalCursor readerCursor;
    private final JournalSubscriberOptions.Settings settings;

    private GapHandler declaredGaps = (first, count) -> {};
    private @Nullable AttachedRing ring;
    private @Nullable JournalReadLoop reader;
    private volatile boolean closed;

    SubscriberFiles(Path ringPath, Path directory, JournalSubscriberOptions.Settings settings) {
        this.ringPath = ringPath;
        this.directory = directory;
        this.settings = settings;
        segments = Segments.open(directory);
        readerCursor = new JournalCursor(segments);
    }

    void onDeclaredGap(GapHandler handler) {
        declaredGaps = handler;
    }

    @Nullable
    AttachedRing ring() {
        return ring;
    }

    /** The attached ring, if it is that run's. */
    @Nullable
    AttachedRing ringOf(@Nullable JournalRun run) {
        return ring != null && run != null && ring.run().ringId() == run.ringId() ? ring : null;
    }

    /** Attaches to the ring that is at the path now, if any, and lets go of one that no longer is. */
    synchronized void findRing() {
        checkOpen();
        if (ring != null && ring.subscriber().isUnlinked()) {
            ring.subscriber().close();
            ring = null;
        }
        if (ring == null && isRingPresent()) {
            try {
                ring = new AttachedRing(ringPath, settings, (first, count) -> declaredGaps.onGap(first, count));
            } catch (StampringException e) {
                if (e.reason() != StampringException.Reason.NOT_FOUND) { // or else it was removed just now
                    throw e;
                }
            }
        }
    }

    boolean isRingPresent() {
        return Files.exists(ringPath);
    }

    synchronized <T> Optional<T> queryRing(Function<Subscriber, T> query) {
        checkOpen();
        return ring == null ? Optional.empty() : Optional.of(query.apply(ring.subscriber()));
    }

    /** A reader that has yet to seek, and lasts until {@link #releaseReader}. Readers share their buffer. */
    synchronized JournalReadLoop newReader() {
        checkOpen();
        reader = new JournalReadLoop(readerCursor);
        return reader;
    }

    /** So that a live subscriber keeps no segment open. */
    void releaseReader() {
        readerCursor.release();
    }

    /** The query must begin with a seek. It does not disturb the reader. */
    <T> T queryJournal(Function<JournalReadLoop, T> query) {
        try (JournalCursor cursor = new JournalCursor(segments)) {
            return query.apply(new JournalReadLoop(cursor));
        }
    }

    /** The journal's runs, the oldest first. This looks at every segment. */
    List<JournalInfo.Run> runs() {
        return new JournalInfo(segments).runs();
    }

    Optional<JournalRun> lastRun() {
        return queryJournal(journal -> {
            journal.seekToEnd();
            return runOf(journal);
        });
    }

    static Optional<JournalRun> runOf(JournalReadLoop journal) {
        return Optional.ofNullable(journal.source()).map(JournalRun::new);
    }

    boolean hasWriter() {
        return segments.hasWriter();
    }

    void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this subscriber of " + this + " is closed");
        }
    }

    synchronized void close() {
        closed = true;
        segments.close();
        if (reader != null) {
            reader.close();
        }
        if (ring != null) {
            ring.subscriber().close();
        }
    }

    @Override
    public String toString() {
        return ringPath + " and its journal " + directory;
    }
}
