package io.stampring.internal.journal.read;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Checkpoint;
import io.stampring.internal.journal.format.ReadBuffer;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.internal.journal.format.RecordingReader.Item;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Goes through a journal's segments, with one open at a time, while a writer adds and removes them. */
public final class JournalCursor implements Cursor {
    /** Finding out whether the open segment was replaced is done this often, and only while idle. */
    private static final long CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Segments files;
    private final boolean ownsFiles;
    private final ReadBuffer buffer = new ReadBuffer();
    private volatile @Nullable Segment segment;
    private @Nullable RecordingReader records;
    /** Of the segment that is open, or else of the one before the next to open. */
    private long number;
    /** The sequence at which reading starts, until the {@code SOURCE} item has been given. */
    private long startSequence;

    private boolean atSource;
    /** Whether the segment of that number could not be opened. If it was the last, a writer makes it afresh. */
    private boolean wasDamaged;

    /** Of the last segment that was opened since the last move. */
    private @Nullable SegmentIdentity identity;
    /** The directory's stamp when no next segment was last found, or else 0. */
    private long stampAtEnd;

    private BooleanSupplier successorExists = () -> true;
    private volatile boolean aborted;

    /** The last segment to read, and how much of it. */
    private long lastNumber = Long.MAX_VALUE;

    private long lastSize;
    private boolean pastHead;

    private boolean idle;
    private long nextCheck;
    /** Once true, {@link #next} throws until the next move. */
    private boolean replaced;

    /** The files stay the caller's to close. */
    public JournalCursor(Segments files) {
        this(files, false);
    }

    private JournalCursor(Segments files, boolean ownsFiles) {
        this.files = files;
        this.ownsFiles = ownsFiles;
    }

    public static JournalCursor open(Path directory) {
        return new JournalCursor(Segments.open(directory), true);
    }

    @Override
    public @Nullable Item next() {
        failIfReplaced(replaced);
        Item item = pastHead ? null : nextItem();
        if (item != null && item != Item.SOURCE && number >= lastNumber) {
            pastHead = number > lastNumber || Objects.requireNonNull(records).offset() >= lastSize;
        }
        return pastHead ? null : item;
    }

    @Override
    public void stopAtHead() {
        long[] numbers = files.list();
        lastNumber = numbers.length == 0 ? 0 : numbers[numbers.length - 1];
        long size = Segments.size(files.segment(lastNumber));
        lastSize = size == 0 ? Long.MAX_VALUE : size; // a packed one does not grow
    }

    private @Nullable Item nextItem() {
        for (Segment open; (open = segment != null ? segment : openNext()) != null; ) {
            if (atSource) {
                atSource = false;
                return Item.SOURCE;
            }
            Item item = open.next();
            if (item != null) {
                idle = false;
                return item;
            }
            if (open.isFinished()) {
                item = open.next(); // it may have grown before it was finished
                if (item != null) {
                    return item;
                }
                leave(open);
            } else if (!checkOpenSegment(open)) {
                return null;
            }
        }
        return null;
    }

    @Override
    public @Nullable RecordingReader records() {
        return records;
    }

    @Override
    public SegmentHeader header() {
        return Objects.requireNonNull(segment).header();
    }

    @Override
    public long sequence() {
        return startSequence;
    }

    @Override
    public boolean hasEnded() {
        return lastNumber != Long.MAX_VALUE;
    }

    @Override
    public boolean isOpenFileReplaced() {
        Segment open = segment;
        return open != null && !open.followName() && open.isReplaced();
    }

    @Override
    public void moveToOldest() {
        files.refresh();
        moveBefore(1);
    }

    @Override
    public boolean moveToSequence(OptionalLong ringId, long sequence) {
        long[] numbers = files.list();
        SegmentHeader latest = null;
        long below = Long.MAX_VALUE;
        for (int at = numbers.length - 1; at >= 0 && latest == null; at--) {
            SegmentHeader header = numbers[at] < below ? headerOf(numbers[at]) : null;
            if (header != null) {
                below = header.run();
                latest = header.source().id() == ringId.orElse(header.source().id()) ? header : null;
            }
        }
        if (latest == null) {
            if (ringId.isEmpty()) {
                moveToOldest();
            }
            return ringId.isEmpty();
        }
        long run = latest.run();
        moveTo(
                Arrays.stream(numbers).filter(candidate -> candidate >= run).toArray(),
                header -> header.run() == run && header.firstSequence() <= sequence,
                checkpoint -> checkpoint.sequence() <= sequence);
        return true;
    }

    @Override
    public void moveToTime(long time) {
        long[] numbers = files.list();
        int at = Math.max(0, search(numbers, header -> header.latestTime() < time));
        // A header's time may be that of a message that is gone, so the segments' own times have the last word.
        while (at + 1 < numbers.length && numbers[at + 1] == numbers[at] + 1 && endsBefore(numbers[at], time)) {
            at++;
        }
        if (at < numbers.length && headerOf(numbers[at]) != null) {
            enter(numbers[at], checkpoint -> checkpoint.latestTime() < time);
        } else {
            moveBefore(at < numbers.length ? numbers[at] : 1);
        }
    }

    @Override
    public void moveToEndOfRun(long run) {
        moveTo(files.list(), header -> header.run() <= run, checkpoint -> true);
    }

    @Override
    public long moveToLast(long count) {
        long[] numbers = files.list();
        long wanted = count;
        for (int at = numbers.length - 1; at >= 0; at--) {
            long messages = messagesIn(numbers[at]);
            long before = messages - wanted;
            if (before >= 0) {
                Checkpoint start = enter(numbers[at], checkpoint -> checkpoint.messages() <= before);
                return start == null ? 0 : before - start.messages();
            }
            wanted -= Math.max(0, messages);
        }
        moveToOldest();
        return 0;
    }

    @Override
    public void release() {
        Segment open = segment;
        segment = null;
        if (open != null) {
            open.close();
        }
    }

    @Override
    public void abort() {
        aborted = true;
        Segment open = segment;
        if (open != null) {
            open.abort();
        }
    }

    @Override
    public synchronized void close() {
        aborted = true;
        buffer.release();
        if (ownsFiles) {
            files.close();
        }
        release();
    }

    /** At the end of a finished segment's file. The rest may be in a file that has taken its name. */
    private void leave(Segment open) {
        if (open.records().isComplete() || !open.followName()) {
            boolean cutShort = open.lacksEndMark();
            release();
            if (cutShort) {
                failIfReplaced(!SegmentIdentity.of(open).belongsTo(files, null));
                throw open.cutShort();
            }
        }
    }

    /** Goes to the last segment that passes one test, or the first, and in it to the last checkpoint that passes another. */
    private void moveTo(long[] numbers, Predicate<SegmentHeader> startsEarlier, Predicate<Checkpoint> isEarlier) {
        int found = search(numbers, startsEarlier);
        if (found >= 0) {
            enter(numbers[found], isEarlier);
        } else {
            moveBefore(numbers.length == 0 ? 1 : numbers[0]);
        }
    }

    /** The place of a segment that passes the test, or -1. If all that pass come first, it is the last of them. */
    private int search(long[] numbers, Predicate<SegmentHeader> startsEarlier) {
        int found = -1;
        for (int low = 0, high = numbers.length - 1; low <= high; ) {
            int middle = (low + high) >>> 1;
            int probe = middle;
            SegmentHeader header = headerOf(numbers[probe]);
            while (header == null && probe < high) {
                header = headerOf(numbers[++probe]);
            }
            if (header != null && startsEarlier.test(header)) {
                found = probe;
                low = probe + 1;
            } else {
                high = middle - 1;
            }
        }
        return found;
    }

    /** Whether all of a segment is before the time, and the next can be read. */
    private boolean endsBefore(long wanted, long time) {
        try (Segment probe = files.read(wanted)) {
            return probe != null && probe.latestTime() < time && headerOf(wanted + 1) != null;
        }
    }

    /** Every move comes through here, and takes the journal as it is now. */
    private void moveBefore(long next) {
        release();
        number = next - 1;
        identity = null;
        wasDamaged = false;
        stampAtEnd = 0;
        replaced = false;
        pastHead = false;
    }

    /** Null if the segment is gone, in which case reading goes on with the next that is not. */
    private @Nullable Checkpoint enter(long wanted, Predicate<Checkpoint> isEarlier) {
        moveBefore(wanted);
        Segment open = open(wanted);
        if (open == null) {
            moveBefore(wanted); // if it was the last, its number will be used again
            return null;
        }
        Checkpoint start = open.moveTo(isEarlier);
        startSequence = start.sequence();
        return start;
    }

    /** The check comes after the opening, so that no segment of another journal is read. */
    private @Nullable Segment openNext() {
        if (number >= lastNumber
                || (stampAtEnd != 0 && stampAtEnd == files.stamp() && !successorExists.getAsBoolean())) {
            return null;
        }
        stampAtEnd = 0;
        if (wasDamaged && headerOf(number) != null) {
            number--;
        }
        SegmentIdentity previous = identity;
        Segment open = null;
        long before = number;
        for (long next; open == null && (next = files.after(number)) != 0; ) {
            open = open(next);
        }
        number = open == null && previous == null
                ? before
                : number; // a last segment that is removed gives up its number
        long stamp = open == null ? files.stamp() : 0;
        if (previous != null) {
            failIfReplaced(!previous.belongsTo(files, open == null ? null : open.header()));
        }
        if (stamp != 0 && files.after(number) == 0) { // a look that follows the stamp
            stampAtEnd = stamp;
            successorExists = files.presence(number + 1);
        }
        return open;
    }

    /**
     * At the end of an unfinished segment: if its name leads to another file, this one will never grow. Returns whether
     * there is reason to read again.
     */
    private boolean checkOpenSegment(Segment open) {
        long now = System.nanoTime();
        if (!idle) {
            idle = true;
            nextCheck = now + CHECK_INTERVAL_NANOS;
        } else if (now - nextCheck >= 0) {
            nextCheck = now + CHECK_INTERVAL_NANOS;
            if (open.followName()) {
                return true;
            }
            failIfReplaced(open.isReplaced());
            files.refresh();
        }
        return false;
    }

    private void checkNotAborted() {
        if (aborted) {
            release();
            throw new IllegalStateException("this reader of " + files.directory() + " is closed");
        }
    }

    private void failIfReplaced(boolean isReplaced) {
        if (isReplaced) {
            replaced = true;
            release();
            throw new JournalReplacedException(files.directory());
        }
    }

    /** A damaged segment is passed over by the next call. One that cannot be opened for another reason is tried again. */
    private @Nullable Segment open(long wanted) {
        number = wanted - 1;
        wasDamaged = false;
        checkNotAborted();
        Segment open;
        try {
            open = Segment.open(files, wanted, buffer);
        } catch (StampringException e) {
            wasDamaged = e.reason() == StampringException.Reason.BAD_FILE;
            number = wasDamaged ? wanted : number;
            throw e;
        }
        number = wanted;
        if (open != null) {
            segment = open;
            checkNotAborted(); // after the store, as abort stores before it looks for a segment
            identity = SegmentIdentity.of(open);
            idle = false;
            records = open.records();
            startSequence = open.header().firstSequence();
            atSource = true;
        }
        return open;
    }

    private @Nullable SegmentHeader headerOf(long wanted) {
        try (Segment probe = files.read(wanted)) {
            return probe == null ? null : probe.header();
        }
    }

    /** Returns -1 if it cannot be read. */
    private long messagesIn(long wanted) {
        try (Segment probe = files.read(wanted)) {
            return probe == null ? -1 : probe.end(damage -> {}).messages();
        }
    }
}
