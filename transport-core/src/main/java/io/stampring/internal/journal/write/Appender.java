package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Checkpoint;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.internal.journal.format.RingPath;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.MessageHandler;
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
    private final SteadyTime steady;

    /** Of the latest segment that can be read. Null in a new journal. */
    private @Nullable SegmentHeader header;
    /** Null between two segments. */
    private @Nullable OpenSegment segment;
    /** The highest number used. */
    private long number;
    /** The segments that are finished and have no successor yet. */
    private final List<Long> finished = new ArrayList<>();
    /** No message of those is later. */
    private long finishedLatestTime = MessageHandler.NO_TIME;
    /** After all that is gathered. */
    private final Checkpoint end = new Checkpoint();

    private @Nullable Source nextRun;
    private long nextRunStart;
    private RunEnding lastRunEnding = RunEnding.UNKNOWN;
    /** Whether the end mark is gathered or written. */
    private boolean ending;
    /** Whether the latest segment has been made, and could not be opened yet. */
    private boolean unopened;

    private long rollTime = Settings.NEVER;
    private long batchLimit;
    private boolean unsynced;
    private long unsyncedSince;
    /** What this writer cannot go on after. */
    private @Nullable StampringException failure;

    Appender(Path directory, Path ring, long ringId, Settings settings, long now) {
        this.settings = settings;
        rollSize = settings.rollSize();
        createDirectory(FileNames.resolve(directory));
        files = Segments.open(directory);
        retention = new Retention(files, settings);
        steady = new SteadyTime(settings, now);
        lock = new DirectoryLock(files);
        encoder = new RecordEncoder(RecordLayout.VERSION_BLOCKS);
        try {
            recover(ring, ringId, now);
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(segment, retention, lock, files, encoder::release);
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

    Segments files() {
        return files;
    }

    /** Takes effect in {@link #maintain}. */
    void beginRun(Source source, long firstSequence, RunEnding endingOfLast) {
        lastRunEnding = endingOfLast;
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
        long time = steady.at(now);
        return segment == null
                || encoder.size() > 0
                || isSyncDue(time)
                || isRollDue(now)
                || retention.isDue(time, segment.size());
    }

    /** Once this returns, all that was gathered may be acknowledged, and another batch gathered. */
    void maintain(long now) {
        checkNotFailed();
        long time = steady.at(now);
        retention.apply(time, segment == null ? 0 : segment.size()); // first, as it may make room for the rest
        long size;
        try {
            size = advance(now, time);
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL) {
                throw e;
            }
            retention.finish();
            size = advance(now, time);
        }
        batchLimit = Math.min(rollSize, encoder.offset() + RecordEncoder.BATCH);
        retention.apply(time, size);
    }

    /** Whether the journal's files hold all that was gathered, and nothing has failed for good. */
    boolean isSettled() {
        return failure == null && segment != null && encoder.size() == 0 && nextRun == null;
    }

    /** Ahead of the interval, if the writer syncs at all. */
    void syncWritten() {
        if (unsynced && failure == null) {
            sync();
        }
    }

    /** Or else messages would be acknowledged that nobody can ever read. */
    void checkLinked() {
        checkNotFailed();
        checkSegmentExists();
        try {
            lock.restore();
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.FULL) { // the segment's lock will do until there is room
                throw stopIfTaken(e);
            }
        }
    }

    @Override
    public void close() {
        CloseHelper.closeAll(this::syncWritten, segment, retention, lock, files, encoder::release);
    }

    private void checkSegmentExists() {
        if (segment != null && !segment.exists()) {
            failure = new StampringException(
                    StampringException.Reason.NOT_FOUND,
                    segment.file().path() + " was removed or moved while it was being written; start the writer again");
            throw failure;
        }
    }

    private void checkNotFailed() {
        if (failure != null) {
            throw failure;
        }
    }

    /** Once another writer has had the journal, this one does not know where that ends. */
    private StampringException stopIfTaken(StampringException e) {
        if (e.reason() == StampringException.Reason.IN_USE) {
            failure = e;
        }
        return e;
    }

    /** Returns the size of the segment that is open then. */
    private long advance(long now, long time) {
        write(now);
        if (isSyncDue(time)) {
            sync();
        }
        if (segment != null && isRollDue(now)) {
            finishSegment(segment, now);
        }
        while (segment == null) {
            startSegment(now);
        }
        return segment.size();
    }

    private boolean isSyncDue(long time) {
        return unsynced && (settings.syncNanos == 0 || time - unsyncedSince >= settings.syncNanos);
    }

    private boolean isRollDue(long now) {
        boolean hasContent = header != null && end.sequence() > header.firstSequence();
        return ending
                || nextRun != null
                || (hasContent && (end.offset >= rollSize || settings.isOutsidePeriod(rollTime, now)));
    }

    private void write(long now) {
        if (segment != null && encoder.size() > 0) {
            segment.write(encoder, end);
            checkSegmentExists(); // before the batch is acknowledged, while the ring still has it
            if (rollTime == Settings.NEVER) {
                rollTime = settings.rollTime(now);
            }
            markUnsynced(now);
        }
    }

    private void markUnsynced(long now) {
        if (!unsynced && settings.syncNanos != Settings.NEVER) {
            unsynced = true;
            unsyncedSince = steady.at(now);
        }
    }

    /** The kernel may drop what it failed to write and report that only once, so a second try would prove nothing. */
    private void sync() {
        try {
            settings.device.sync(Objects.requireNonNull(segment).file());
            unsynced = false;
        } catch (StampringException e) {
            failure = new StampringException(
                    StampringException.Reason.SYSTEM, e.getMessage() + "; then start the writer again", e);
            throw failure;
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
        finishedLatestTime = end.latestTime();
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
        try {
            lock.moveTo(number);
        } catch (StampringException e) {
            throw stopIfTaken(e);
        }
        settings.syncDirectory(files.directory());
        segment = new OpenSegment(files, number, Objects.requireNonNull(header), end, List.of());
        unopened = false;
        finished.forEach(earlier -> retention.add(earlier, steady.at(now), finishedLatestTime));
        finished.clear();
        if (nextRun != null) {
            finishSegment(segment, now);
        }
    }

    private SegmentHeader nextHeader(long now) {
        long latest = Math.max(retention.latestTime(), finishedLatestTime);
        if (nextRun == null) {
            return Objects.requireNonNull(header).next(end.sequence(), now, latest);
        }
        long previous = header == null ? 0 : header.run();
        return new SegmentHeader(
                nextRun, nextRunStart, now, number + 1, nextRunStart, previous, end.sequence(), lastRunEnding, latest);
    }

    /** Makes what room retention can, finds where the journal ends, and cuts off a torn tail. */
    private void recover(Path ring, long ringId, long now) {
        Survey survey = new Survey(files);
        SegmentHeader lastHeader = survey.lastHeader();
        if (lastHeader != null && lastHeader.source().id() != ringId) {
            RingPath.refuseIfKeepsAnother(files, ring);
        }
        long latest = survey.last < 0 ? 0 : survey.numbers[survey.last];
        survey.addFinishedTo(retention, now);
        retention.apply(0, files.size(latest));
        retention.finish();
        for (long candidate : survey.numbers) {
            if (candidate >= latest) { // or else it could not tell where the journal ends
                OpenSegment.unpack(files, candidate, settings.device);
                finished.add(candidate);
                number = candidate;
            }
        }
        if (lastHeader != null) {
            lock.moveTo(latest);
            OpenSegment.writeAgain(
                    files.segment(latest)); // first, so that what is read cannot leave the cache unwritten
            try (Segment last = files.read(latest)) {
                if (last != null) {
                    resume(last, now);
                }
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
            settings.syncDirectory(files.directory());
        }
        finished.remove(Long.valueOf(number)); // finishing the open segment adds the highest number
        if (last.number() < number) {
            finishSegment(segment, now);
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
            settings.syncDirectory(parent);
        }
    }
}
