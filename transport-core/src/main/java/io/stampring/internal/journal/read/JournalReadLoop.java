package io.stampring.internal.journal.read;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.StampringException.Reason.MESSAGES_LOST;
import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.internal.journal.format.RecordingReader.Item;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Turns a cursor's items into calls of handlers. It passes over what lies before a seek's target, and reports as a gap
 * every sequence that a journal's items leave out. One thread, but for {@link #close}.
 */
public final class JournalReadLoop {
    /** What the next step of a poll is. */
    private enum Step {
        NONE,
        RUN,
        GAP,
        MESSAGE,
        FAILURE
    }

    private final Cursor cursor;
    private final BooleanSupplier isReadyOrFinished;
    private Consumer<Source> runListener = source -> {};
    private GapHandler gapHandler = UnhandledGaps.throwing("accept gaps with JournalReader.onGap");

    /** Null from a seek until the first segment after it. */
    private @Nullable SegmentHeader header;
    /** Read, and not yet dealt with. */
    private @Nullable Item item;

    private @Nullable StampringException failure;
    private long position = Cursor.UNKNOWN;
    private long gapEnd;
    private long announcedRun;

    /** Whether a seek is under way. It passes over gaps, and over all before its message. */
    private boolean searching;

    /** Whether the last seek found no segment, so that all that the journal is ever given comes after it. */
    private boolean beforeFirstSegment;

    /** Whether an item since the last seek began at or before the position. */
    private boolean reached;

    private long messagesToPass;
    /** Messages are passed over until one is of this time or later. {@code NO_TIME} from then on. */
    private long earliestTime = MessageHandler.NO_TIME;

    private long delivered;
    private boolean polling;
    private boolean batchEnded;
    private volatile boolean closed;
    /** Whether the cursor's memory is in use, so that a close must leave it to {@link #endUse}. */
    private volatile boolean inUse;

    private int uses;

    public JournalReadLoop(Cursor cursor) {
        this.cursor = cursor;
        isReadyOrFinished = () -> isReady() || isFinished();
    }

    /** At the oldest message of a journal's directory or of a recording. */
    public static JournalReadLoop open(Path path) {
        Path resolved = FileNames.resolve(path);
        if (!Files.isDirectory(resolved)) {
            return new JournalReadLoop(new RecordingCursor(resolved));
        }
        JournalReadLoop loop = new JournalReadLoop(JournalCursor.open(resolved));
        loop.seekToOldest();
        return loop;
    }

    /** The name is what errors call the stream. */
    public static JournalReadLoop open(InputStream recording, String name) {
        return new JournalReadLoop(new RecordingCursor(name, recording));
    }

    public void onGap(GapHandler handler) {
        gapHandler = handler;
    }

    public void onRun(Consumer<Source> listener) {
        runListener = listener;
    }

    public void seek(long sequence) {
        seek(OptionalLong.empty(), sequence);
    }

    public boolean seek(long ringId, long sequence) {
        return seek(OptionalLong.of(ringId), sequence);
    }

    public void seekToTime(long time) {
        checkIdle();
        moveToTime(time);
        search(0, time);
    }

    /** As {@link #seekToTime}, but damage on the way counts as the message, which it may hide. */
    public void seekToTimeOrDamage(long time) {
        checkIdle();
        moveToTime(time);
        beginSearch(0, time);
        if (prepare() == Step.FAILURE
                && header != null
                && Objects.requireNonNull(failure).reason() == BAD_FILE) {
            earliestTime = MessageHandler.NO_TIME;
        } else {
            readToTarget();
        }
        searching = false;
    }

    public void seekToOldest() {
        checkIdle();
        using(() -> {
            cursor.moveToOldest();
            return true;
        });
        restart(Cursor.UNKNOWN);
        readToTarget();
    }

    /** Whether a seek by time has yet to find its message. */
    public boolean awaitsTime() {
        return earliestTime != MessageHandler.NO_TIME;
    }

    /** The latest time of any message before the segment in hand, also of a removed one, or {@code NO_TIME}. */
    public long latestEarlierTime() {
        return header == null ? MessageHandler.NO_TIME : header.latestTime();
    }

    public void seekToEnd() {
        seekToLast(0);
    }

    public void seekToLast(long count) {
        checkIdle();
        search(using(() -> cursor.moveToLast(count)), MessageHandler.NO_TIME);
    }

    public int poll(MessageHandler handler, int limit) {
        checkIdle();
        if (limit <= 0) {
            throw new IllegalArgumentException("the limit must be at least 1, not " + limit);
        }
        long before = delivered;
        beginUse();
        polling = true;
        batchEnded = false;
        try {
            for (int left = limit; left > 0 && !batchEnded; ) {
                left = take(prepare(), handler, left, delivered > before);
            }
        } finally {
            polling = false;
            endUse();
        }
        checkOpen();
        return (int) (delivered - before);
    }

    public void endBatch() {
        batchEnded = true;
    }

    public boolean isReady() {
        checkIdle();
        return prepare() != Step.NONE;
    }

    /** Waits until it is ready. False on timeout, and at once at the end of a recording. */
    public boolean await(long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        return Backoff.await(isReadyOrFinished, timeoutNanos) && isReady();
    }

    /**
     * Whether there is no more to read because the journal was deleted or replaced. A seek ends that. A poll finds it out
     * within 100 ms, and this at once, for a caller that takes what the journal lacks for lost.
     */
    public boolean isJournalReplaced() {
        return isReady() ? failure instanceof JournalReplacedException : using(cursor::isOpenFileReplaced);
    }

    public boolean isFinished() {
        return !isReady() && cursor.hasEnded();
    }

    public boolean isComplete() {
        return isFinished() && records().isComplete();
    }

    public long position() {
        if (position == Cursor.UNKNOWN && !polling && !closed) {
            prepare();
        }
        return Math.max(0, position);
    }

    public @Nullable Source source() {
        if (header == null && !polling && !closed) {
            prepare();
        }
        return header == null ? null : header.source();
    }

    /** Of the record in hand in its segment or unpacked recording; at the end, where the last one ends. */
    public long offset() {
        RecordingReader records = cursor.records();
        return records == null ? 0 : records.offset();
    }

    /** Inside a gap handler: when the gap was written, or {@code NO_TIME} if no record stands for it. */
    public long gapTime() {
        return item == Item.GAP ? records().time() : MessageHandler.NO_TIME;
    }

    public void close() {
        closed = true;
        cursor.abort();
        if (!inUse) {
            cursor.close();
        }
    }

    private void moveToTime(long time) {
        using(() -> {
            cursor.moveToTime(time);
            return true;
        });
    }

    private <T> T using(Supplier<T> call) {
        beginUse();
        try {
            checkOpen();
            return call.get();
        } finally {
            endUse();
        }
    }

    /** The caller then looks at {@link #closed}, which a close sets before it looks at {@link #inUse}. */
    private void beginUse() {
        if (uses++ == 0) {
            inUse = true;
        }
    }

    private void endUse() {
        if (--uses == 0) {
            inUse = false;
            if (closed) {
                cursor.close();
            }
        }
    }

    private boolean seek(OptionalLong ringId, long sequence) {
        checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        checkIdle();
        boolean found = using(() -> cursor.moveToSequence(ringId, sequence));
        if (found) {
            restart(sequence);
            readToTarget();
        }
        return found;
    }

    private void search(long messages, long time) {
        beginSearch(messages, time);
        readToTarget();
        searching = false; // what is lost from here on is reported, even before the first message of that time
    }

    private void beginSearch(long messages, long time) {
        restart(Cursor.UNKNOWN);
        searching = true;
        messagesToPass = messages;
        earliestTime = time;
    }

    private void restart(long sequence) {
        header = null;
        item = null;
        failure = null;
        searching = false;
        beforeFirstSegment = false;
        earliestTime = MessageHandler.NO_TIME;
        reached = false;
        position = sequence;
    }

    /** Reads up to a seek's target. The first damage on the way is kept for the next poll. */
    private void readToTarget() {
        StampringException first = null;
        while (prepare() == Step.FAILURE) {
            StampringException met = Objects.requireNonNull(failure);
            failure = null;
            if (met.reason() != BAD_FILE && met.reason() != MESSAGES_LOST) {
                throw met;
            }
            first = first == null ? met : first;
        }
        failure = first;
        beforeFirstSegment = header == null && position == Cursor.UNKNOWN;
    }

    /** Returns what is left of the limit. A failure waits for the next poll if this one has messages to count. */
    private int take(Step step, MessageHandler handler, int left, boolean hasDelivered) {
        if (step == Step.MESSAGE) {
            return left - deliver(handler, left);
        } else if (step == Step.GAP) {
            long first = position;
            position = gapEnd;
            gapHandler.onGap(first, gapEnd - first);
            return left - 1;
        } else if (step == Step.RUN) {
            SegmentHeader run = Objects.requireNonNull(header);
            runListener.accept(run.source());
            announcedRun = run.run();
            return left;
        } else if (step == Step.FAILURE && !hasDelivered) {
            StampringException met = Objects.requireNonNull(failure);
            failure = null;
            throw met;
        }
        return 0;
    }

    /** Delivers the message in hand, and those after it in its block. */
    private int deliver(MessageHandler handler, int limit) {
        RecordingReader records = records();
        DirectBuffer payload = records.payload();
        long first = position;
        long sequence = first;
        try {
            do {
                handler.onMessage(sequence, records.type(), payload);
                position = ++sequence;
            } while (sequence - first < limit && !batchEnded && !closed && records.nextInBlock());
        } finally {
            delivered += sequence - first;
        }
        item = null;
        return (int) (sequence - first);
    }

    /** Reads until there is something to do, and calls no handler. */
    private Step prepare() {
        Step step = null;
        beginUse();
        try {
            while (step == null && !closed) {
                step = examine();
            }
        } catch (StampringException e) {
            failure = e;
            step = Step.FAILURE;
        } finally {
            endUse();
            checkOpen();
        }
        boolean isNewRun = header != null && header.run() != announcedRun;
        return isNewRun && step != Step.FAILURE ? Step.RUN : Objects.requireNonNull(step);
    }

    /** Null if it has passed over an item. */
    private @Nullable Step examine() {
        if (failure != null) {
            return Step.FAILURE;
        } else if (item == null && (item = cursor.next()) == null) {
            return Step.NONE;
        } else if (item == Item.SOURCE) {
            return enter(cursor.header());
        }
        RecordingReader records = records();
        long first = records.sequence();
        long end = first + (item == Item.GAP ? records.gapLength() : 1);
        // A recorder that takes only some types leaves sequences out, and they are no loss.
        boolean mayBeLeftOut = reached && cursor instanceof RecordingCursor;
        if (position == Cursor.UNKNOWN || ((searching || mayBeLeftOut) && position < first)) {
            position = first;
        }
        reached |= position >= first;
        if (end <= position || isBeforeTarget(records)) {
            position = Math.max(position, end);
            item = null;
            return null;
        }
        searching = false;
        gapEnd = item == Item.GAP ? end : first;
        if (position < gapEnd) {
            return Step.GAP;
        }
        earliestTime = MessageHandler.NO_TIME;
        return Step.MESSAGE;
    }

    /** Once the seek has returned, only a message that is too early is passed over, and not a gap before it. */
    private boolean isBeforeTarget(RecordingReader records) {
        if (searching) {
            return item != Item.MESSAGE || messagesToPass-- > 0 || records.time() < earliestTime;
        }
        return item == Item.MESSAGE && position == records.sequence() && records.time() < earliestTime;
    }

    /** At the start of a segment. What was removed since the last one is a gap, in the old run and then in the new. */
    private @Nullable Step enter(SegmentHeader next) {
        SegmentHeader old = header;
        if (old != null && old.run() != next.run()) {
            if (!searching && old.run() == next.previousRun() && position >= 0 && position < next.previousEnd()) {
                gapEnd = next.previousEnd();
                return Step.GAP;
            } else if (!searching && old.run() != next.previousRun()) {
                failure = wholeRunsLost(", from sequence " + position + " of the one in hand");
            }
            position = next.runStart();
        } else if (beforeFirstSegment) {
            enterFirst(next);
        }
        header = next;
        gapEnd = cursor.sequence();
        if (position == Cursor.UNKNOWN || (searching && position < gapEnd)) {
            position = gapEnd;
        } else if (position < gapEnd) {
            return failure != null ? Step.FAILURE : Step.GAP;
        }
        item = null;
        return null;
    }

    /** The journal was empty at the seek, so all that it has removed before this segment is lost. */
    private void enterFirst(SegmentHeader first) {
        beforeFirstSegment = false;
        position = first.runStart();
        if (first.previousRun() != 0) {
            failure = wholeRunsLost("");
        }
    }

    private StampringException wholeRunsLost(String from) {
        return new StampringException(
                MESSAGES_LOST,
                "whole runs before " + records().name() + " were gone before they could be read" + from
                        + "; retain more, or read sooner");
    }

    private RecordingReader records() {
        return Objects.requireNonNull(cursor.records());
    }

    private void checkIdle() {
        checkOpen();
        if (polling) {
            throw new IllegalStateException("a handler cannot move its own reader; call endBatch and return first");
        }
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this reader of a journal or recording is closed");
        }
    }
}
