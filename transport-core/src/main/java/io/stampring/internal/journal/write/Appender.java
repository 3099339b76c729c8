package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Checkpoint;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.internal.journal.format.RingPath;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.journal.format.UnknownVersionException;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The writing end of a journal: it gathers a batch, writes it, and syncs, starts and removes segments. A call that fails
 * for want of space leaves its work pending, and {@link #maintain} takes it up at the same offset. One thread.
 */
final class Appender implements AutoCloseable {
    private final Settings settings;
    private final Segments files;
    private final Retention retention;
    private final RecordEncoder encoder;
    private final long rollSize;
    private final DirectoryLock lock;

    /** Of the latest segment that can be read. Null in a new journal. */
    private @Nullable SegmentHeader header;
    /** Null between two segments. */
    private @Nullable OpenSegment segment;
    /** The highest number used. */
    private long number;
    /** The segments that are finished and have no successor yet. */
    private final List<Long> finished = new ArrayList<>();
    /** After all that is gathered. */
    private final Checkpoint end = new Checkpoint();

    private @Nullable Source nextRun;
    private long nextRunStart;
    /** Whether the end mark is gathered or written. */
    private boolean ending;
    /** Whether the latest segment has been made, and could not be opened yet. */
    private boolean unopened;

    private long rollTime = Settings.NEVER;
    private long batchLimit;
    private boolean unsynced;
    private long unsyncedSince;
    private @Nullable StampringException syncFailure;

    Appender(Path directory, Settings settings, long now) {
        this.settings = settings;
        rollSize = settings.rollSize();
        createDirectory(FileNames.resolve(directory));
        files = Segments.open(directory);
        retention = new Retention(files, settings);
        lock = new DirectoryLock(files.directory());
        encoder = new RecordEncoder(RecordLayout.VERSION_BLOCKS);
        try {
            recover(now);
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(segment, lock, files, encoder::release);
            throw e;
        }
    }

    /** The ring of the latest run. Null in a new journal. */
    @Nullable
    Source source() {
        return nextRun != null || header == null ? nextRun : header.source();
    }

    /** The next sequence of that run. */
    long sequence() {
        return nextRun != null ? nextRunStart : end.sequence();
    }

    void nameRing(Path ring) {
        RingPath.write(files, ring);
    }

    /** Takes effect in {@link #maintain}. */
    void beginRun(Source source, long firstSequence) {
        nextRun = source;
        nextRunStart = firstSequence;
    }

    /** Gathers the next message, and returns whether the batch has room for more. */
    boolean message(int type, long time, DirectBuffer message) {
        encoder.message(end.sequence(), type, time, message);
        end.addMessage(time);
        return encoder.offset() < batchLimit;
    }

    /** As {@link #message}. */
    boolean gapUpTo(long sequence, long time) {
        encoder.gap(end.sequence(), sequence - end.sequence(), time);
        end.addGapUpTo(sequence);
        return encoder.offset() < batchLimit;
    }

    /** Whether {@link #maintain} has anything to do. */
    boolean isDue(long now) {
        return segment == null
                || encoder.size() > 0
                || isSyncDue(now)
                || isRollDue(now)
                || retention.isDue(now, segment.size());
    }

    /** Once this returns, all that was gathered may be acknowledged, and another batch gathered. */
    void maintain(long now) {
        if (syncFailure != null) {
            throw syncFailure;
        }
        retention.apply(now, segment == null ? 0 : segment.size()); // first, as it may make room for the rest
        write(now);
        if (isSyncDue(now)) {
            sync();
        }
        if (segment != null && isRollDue(now)) {
            finishSegment(segment, now);
        }
        while (segment == null) {
            startSegment(now);
        }
        retention.apply(now, segment.size());
        batchLimit = Math.min(rollSize, encoder.offset() + RecordEncoder.BATCH);
    }

    /** Or else messages would be acknowledged that nobody can ever read. */
    void checkLinked() {
        if (segment != null && !segment.exists()) {
            throw new StampringException(
                    StampringException.Reason.NOT_FOUND,
                    segment.file().path() + " was removed or moved while it was being written; start the writer again");
        }
    }

    @Override
    public void close() {
        try {
            if (unsynced && syncFailure == null) {
                sync();
            }
        } finally {
            CloseHelper.closeAll(segment, lock, files, encoder::release);
        }
    }

    private boolean isSyncDue(long now) {
        return unsynced && (now - unsyncedSince >= settings.syncNanos || now < unsyncedSince);
    }

    private boolean isRollDue(long now) {
        boolean hasContent = header != null && end.sequence() > header.firstSequence();
        return ending || nextRun != null || (hasContent && (end.offset >= rollSize || now >= rollTime));
    }

    private void write(long now) {
        if (segment != null && encoder.size() > 0) {
            segment.write(encoder, end);
            if (rollTime == Settings.NEVER) {
                rollTime = settings.rollTime(now);
            }
            markUnsynced(now);
        }
    }

    private void markUnsynced(long now) {
        if (!unsynced && settings.syncNanos != Settings.NEVER) {
            unsynced = true;
            unsyncedSince = now;
        }
    }

    /** The kernel may drop what it failed to write and report that only once, so a second try would prove nothing. */
    private void sync() {
        try {
            settings.device.sync(Objects.requireNonNull(segment).file());
            unsynced = false;
        } catch (StampringException e) {
            syncFailure = new StampringException(
                    StampringException.Reason.SYSTEM, e.getMessage() + "; then start the writer again", e);
            throw syncFailure;
        }
    }

    private void finishSegment(OpenSegment open, long now) {
        if (!ending) {
            ending = true;
            encoder.end(now);
        }
        write(now);
        if (unsynced) {
            sync();
        }
        open.addCheckpoint();
        finished.add(number);
        segment = null;
        ending = false;
        open.close();
    }

    private void startSegment(long now) {
        if (!unopened) {
            SegmentHeader next = nextHeader(now);
            OpenSegment.create(files, number + 1, next, encoder, settings);
            number++;
            header = next;
            nextRun = null;
            end.set(new Checkpoint(next, encoder.offset()));
            rollTime = Settings.NEVER;
            unopened = true;
        }
        syncDirectory(files.directory());
        segment = new OpenSegment(files, number, Objects.requireNonNull(header), end, List.of());
        unopened = false;
        finished.forEach(earlier -> retention.add(earlier, now));
        finished.clear();
        if (nextRun != null) {
            finishSegment(segment, now);
        }
    }

    private SegmentHeader nextHeader(long now) {
        if (nextRun == null) {
            return Objects.requireNonNull(header).next(end, now);
        }
        long previous = header == null ? 0 : header.run();
        return new SegmentHeader(
                nextRun, nextRunStart, now, number + 1, nextRunStart, previous, end.sequence(), end.latestTime());
    }

    /** Finds where the journal ends, cuts off a torn tail, and mends the indexes. */
    private void recover(long now) {
        files.removeLeftovers();
        long[] numbers = files.list();
        long latest = 0;
        for (long candidate : numbers) {
            Path plain = files.segment(candidate);
            if (Files.isRegularFile(plain) && Segments.size(plain) == 0) { // a power cut kept its name and nothing else
                Segments.delete(plain);
                Segments.delete(files.index(candidate));
            }
            try (Segment found = files.read(candidate, Appender::refuseIfNewer)) {
                if (found != null) {
                    finished.forEach(
                            earlier -> retention.add(earlier, found.header().created()));
                    finished.clear();
                    latest = candidate;
                    if (!found.isPacked() && found.isFinished()) {
                        found.moveTo(checkpoint -> true);
                    }
                }
            }
            finished.add(candidate);
            number = candidate;
        }
        for (long candidate : numbers) {
            if (candidate >= latest) { // or else it could not tell where the journal ends
                OpenSegment.unpack(files, candidate, settings.device);
            }
        }
        try (Segment last = files.read(latest)) {
            if (last != null) {
                resume(last, now);
            }
        }
    }

    /** Later segments, whose headers are damaged, stay as they are, and the journal goes on after them. */
    private void resume(Segment last, long now) {
        List<Checkpoint> checkpoints = new ArrayList<>();
        header = last.header();
        end.set(last.scan(last.start(), checkpoints, damage -> {}));
        encoder.restartAt(end.offset);
        segment = new OpenSegment(files, last.number(), header, end, checkpoints);
        ending = last.records().isComplete();
        if (end.sequence() > header.firstSequence()) {
            rollTime = settings.rollTime(header.created());
        }
        markUnsynced(now);
        if (unsynced) {
            sync(); // a writer that was killed may not have, and what it wrote is about to be acknowledged
            syncDirectory(files.directory());
        }
        finished.remove(Long.valueOf(number)); // finishing the open segment adds the highest number
        if (last.number() < number) {
            finishSegment(segment, now);
        }
    }

    private static void refuseIfNewer(StampringException damage) {
        if (damage instanceof UnknownVersionException) {
            throw damage;
        }
    }

    private void createDirectory(Path directory) {
        Path parent = directory.getParent();
        if (!Files.isDirectory(directory) && parent != null) {
            if (Files.notExists(parent)) {
                createDirectory(parent);
            }
            try {
                Files.createDirectories(directory);
            } catch (IOException e) {
                throw FileErrors.of("create the directory", directory, e);
            }
            syncDirectory(parent);
        }
    }

    private void syncDirectory(Path directory) {
        if (settings.syncNanos != Settings.NEVER) {
            settings.device.syncDirectory(directory);
        }
    }
}
