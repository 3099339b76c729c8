package io.stampring.internal.journal.read;

import static io.stampring.StampringException.Reason.BAD_FILE;
import static io.stampring.StampringException.Reason.CUT_SHORT;
import static io.stampring.StampringException.Reason.MESSAGES_LOST;
import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.internal.journal.format.RecordingReader.Item;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.layout.Stamps;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A journal or a recording as a source. It passes over what lies before a seek's target, and reports as a gap every
 * sequence that a journal's items leave out. One thread, but for {@link #close}.
 */
public final class StoredSource extends StepSource {
    /** A position past all of a run. */
    public static final long END_OF_RUN = Stamps.SEQUENCE_LIMIT;

    private final Cursor cursor;
    private final CursorGuard guard;

    /** Null from a seek until the first segment after it. */
    private @Nullable SegmentHeader header;
    /** Of the run that the listener knows of. */
    private @Nullable SegmentHeader announced;

    private Optional<RunInfo> run = Optional.empty();
    /** Read, and not yet dealt with. */
    private @Nullable Item item;

    private @Nullable StampringException failure;
    private long position = Cursor.UNKNOWN;
    private long gapEnd;
    private Seek seek = new Seek();
    private boolean reportsCuts;

    public StoredSource(Cursor cursor, SourceListener listener) {
        super("reader", listener);
        this.cursor = cursor;
        guard = new CursorGuard(cursor);
    }

    /** False, without having moved, if there is no run of a position's ring. */
    public boolean seek(Start start) {
        Seek next = new Seek();
        next.ringId = start.kind() == Start.Kind.POSITION ? OptionalLong.of(start.ringId()) : OptionalLong.empty();
        return seek(start, next);
    }

    /** For a listener that knows of the run already. */
    public boolean seekWithinRun(long ringId, long sequence) {
        Seek next = new Seek();
        next.ringId = OptionalLong.of(ringId);
        next.isAnnounced = true;
        return seek(Start.sequence(sequence), next);
    }

    /**
     * Goes on from a run that may be gone, and so reports what has been removed since.
     *
     * @param known of that run; null for before the first
     * @param endReadElsewhere where a later run ended that the caller has, or -1
     */
    public void resume(@Nullable SegmentHeader known, long sequence, long endReadElsewhere) {
        begin();
        try {
            cursor.moveToEndOfRun(known == null ? 0 : known.run());
            restart(new Seek(), known == null ? Cursor.UNKNOWN : sequence);
            seek.beforeFirstSegment = known == null;
            seek.endReadElsewhere = endReadElsewhere;
            header = known;
            announced = known;
        } finally {
            guard.leave();
        }
    }

    /** Whether the last seek by time came to its message, or to a loss that may hide that. */
    public boolean hasFoundTime() {
        return seek.found;
    }

    /** For a caller that passes over early messages itself. */
    public void stopAwaitingTime() {
        seek.earliestTime = NO_TIME;
    }

    /** Of the segment in hand. */
    public @Nullable SegmentHeader header() {
        return header;
    }

    public @Nullable SegmentHeader announced() {
        return announced;
    }

    /** Whether it has come to a run that the listener has yet to hear of. */
    public boolean isInNewRun() {
        return header != null && (announced == null || header.run() != announced.run());
    }

    public void markAnnounced() {
        seek.runComesFirst = false;
        announced = header;
    }

    /** From now on, a run that was cut and a recording without its end mark give a fault. */
    public void reportCuts() {
        reportsCuts = true;
    }

    @Override
    public Step peek() {
        Step step = null;
        guard.enter();
        try {
            while (step == null && !closed) {
                step = examine();
            }
        } catch (StampringException e) {
            failure = e;
            seek.endExplained = true;
            step = Step.FAULT;
        } finally {
            guard.leave();
            checkOpen();
        }
        return isInNewRun() && (step != Step.FAULT || seek.runComesFirst) ? Step.RUN : Objects.requireNonNull(step);
    }

    /** Delivers the message in hand, and those after it in its block. */
    @Override
    public int deliver(MessageHandler handler, int limit) {
        RecordingReader records = records();
        DirectBuffer payload = records.payload();
        long first = position;
        long sequence = first;
        batchEnded = false;
        guard.enter();
        try {
            checkOpen();
            do {
                handler.onMessage(sequence, records.type(), payload);
                position = ++sequence;
            } while (sequence - first < limit && !batchEnded && !closed && records.nextInBlock());
        } finally {
            delivered += sequence - first;
            guard.leave();
        }
        item = null;
        return (int) (sequence - first);
    }

    @Override
    public void report(Step step, SourceListener to) {
        if (step == Step.GAP) {
            long first = position;
            to.onGap(first, takeGap() - first);
        } else if (step == Step.RUN) {
            to.onRun(run.orElseThrow());
            markAnnounced();
        } else {
            StampringException met = takeFailure();
            if (!isFault(met)) {
                throw met;
            }
            to.onFault(met);
        }
    }

    /** After {@code GAP}: passes it, and returns where it ends. */
    public long takeGap() {
        position = gapEnd;
        return gapEnd;
    }

    /** After {@code FAULT}, which may also be what ends the reading. */
    public StampringException failure() {
        return Objects.requireNonNull(failure);
    }

    public StampringException takeFailure() {
        StampringException met = failure();
        failure = seek.laterFaults.poll();
        return met;
    }

    @Override
    public boolean skip() {
        checkIdle();
        if (peek() != Step.MESSAGE) {
            return false;
        }
        position++;
        item = null;
        return true;
    }

    /**
     * Whether there is no more to read because the journal was deleted or replaced. A seek ends that. A poll finds it out
     * within 100 ms, and this at once, for a caller that takes what the journal lacks for lost.
     */
    public boolean isJournalReplaced() {
        begin();
        try {
            return peek() != Step.NONE ? failure instanceof JournalReplacedException : cursor.isOpenFileReplaced();
        } finally {
            guard.leave();
        }
    }

    @Override
    public boolean isFinished() {
        return !isReady() && cursor.hasEnded();
    }

    public boolean isComplete() {
        return isFinished() && cursor instanceof RecordingCursor && records().isComplete();
    }

    @Override
    public MessageSource until(End end) {
        if (end.kind() != End.Kind.CAUGHT_UP && end.kind() != End.Kind.PUBLISHER_ENDED) {
            return super.until(end);
        }
        checkIdle();
        cursor.stopAtHead();
        return this;
    }

    @Override
    public long sequence() {
        if (position == Cursor.UNKNOWN && !polling && !closed) {
            peek();
        }
        return Math.max(0, position);
    }

    @Override
    public Optional<RunInfo> run() {
        if (header == null && !polling && !closed) {
            peek();
        }
        return header == null ? Optional.empty() : run;
    }

    /** Of the record in hand in its segment or unpacked recording; at the end, where the last one ends. */
    public long offset() {
        RecordingReader records = cursor.records();
        return records == null ? 0 : records.offset();
    }

    /** Inside a gap handler: when the gap was written, or {@code NO_TIME} if no record stands for it. */
    public long gapTime() {
        return item == Item.GAP ? records().time() : NO_TIME;
    }

    /** Closes a journal's open segment. A seek has to come next. */
    public void release() {
        cursor.release();
    }

    @Override
    public void close() {
        closed = true;
        guard.close();
    }

    @Override
    public String toString() {
        return "reader of a journal or recording";
    }

    CursorGuard guard() {
        return guard;
    }

    RecordingReader records() {
        return Objects.requireNonNull(cursor.records());
    }

    /** For a merge, which has stepped through the block in hand itself: how far, and whether it is on a message still. */
    void movedInBlock(long sequence, boolean onMessage) {
        position = sequence;
        item = onMessage ? Item.MESSAGE : null;
    }

    private boolean seek(Start start, Seek next) {
        begin();
        try {
            boolean bySequence = start.kind() == Start.Kind.SEQUENCE || start.kind() == Start.Kind.POSITION;
            if (bySequence && !cursor.moveToSequence(next.ringId, start.value())) {
                return false;
            } else if (start.kind() == Start.Kind.OLDEST) {
                cursor.moveToOldest();
            } else if (start.kind() == Start.Kind.LAST) {
                next.messagesToPass = cursor.moveToLast(start.value());
                next.searching = true;
            } else if (start.kind() == Start.Kind.TIME) {
                cursor.moveToTime(start.value());
                next.earliestTime = start.value();
                next.searching = true;
            }
            restart(next, bySequence ? start.value() : Cursor.UNKNOWN);
            readToTarget();
            return true;
        } finally {
            guard.leave();
        }
    }

    private void begin() {
        checkIdle();
        guard.enter();
        if (closed) {
            guard.leave();
            checkOpen();
        }
    }

    private void restart(Seek next, long sequence) {
        seek = next;
        header = null;
        item = null;
        failure = null;
        position = sequence;
    }

    /** Reads up to a seek's target. The faults on the way are kept, unless the sequence that was asked for is whole. */
    private void readToTarget() {
        ArrayDeque<StampringException> faults = new ArrayDeque<>();
        long target = position;
        seek.isUnderWay = true;
        seek.staysInRun = target != Cursor.UNKNOWN;
        while (peek() == Step.FAULT) {
            StampringException met = takeFailure();
            if (!isFault(met)) {
                throw met;
            }
            faults.add(met);
            seek.searching &= seek.earliestTime == NO_TIME || header == null; // the damage may hide the message
        }
        if (target == position && item == Item.MESSAGE && records().sequence() == target) {
            faults.removeIf(fault -> fault.reason() == BAD_FILE);
        }
        seek.isUnderWay = false;
        seek.staysInRun = false;
        seek.runComesFirst = !seek.isAnnounced && isInNewRun();
        failure = faults.poll();
        seek.laterFaults.addAll(faults);
        seek.beforeFirstSegment = header == null && position == Cursor.UNKNOWN;
        seek.found = !seek.searching;
        seek.searching = false; // what is lost from here on is reported, even before the first message of that time
    }

    /** Null if it has passed over an item. */
    private @Nullable Step examine() {
        if (failure != null) {
            if (failure.reason() != CUT_SHORT || reportsCuts || seek.isUnderWay) {
                return Step.FAULT;
            }
            takeFailure();
            return null;
        } else if (item == null && (item = cursor.next()) == null) {
            failure = reportsCuts && !seek.endExplained ? cursor.cutShort() : null;
            seek.endExplained |= failure != null;
            return failure != null ? Step.FAULT : Step.NONE;
        }
        return item == Item.SOURCE ? enter(cursor.header()) : examine(records());
    }

    private @Nullable Step examine(RecordingReader records) {
        long first = records.sequence();
        long end = first + (item == Item.GAP ? records.gapLength() : 1);
        // A recorder that takes only some types leaves sequences out, and they are no loss.
        boolean mayBeLeftOut = seek.reached && cursor instanceof RecordingCursor;
        if (position == Cursor.UNKNOWN || ((seek.searching || mayBeLeftOut) && position < first)) {
            position = first;
        }
        seek.reached |= position >= first;
        if (end <= position || isBeforeTarget(records)) {
            position = Math.max(position, end);
            item = null;
            return null;
        }
        seek.searching = false;
        gapEnd = item == Item.GAP ? end : first;
        if (position < gapEnd) {
            return Step.GAP;
        }
        seek.earliestTime = NO_TIME;
        return Step.MESSAGE;
    }

    /** Once the seek has returned, only a message that is too early is passed over, and not a gap before it. */
    private boolean isBeforeTarget(RecordingReader records) {
        if (seek.searching) {
            return item != Item.MESSAGE || seek.messagesToPass-- > 0 || records.time() < seek.earliestTime;
        }
        return item == Item.MESSAGE && position == records.sequence() && records.time() < seek.earliestTime;
    }

    /** At the start of a segment. What was removed since the last one is a gap, in the old run and then in the new. */
    private @Nullable Step enter(SegmentHeader next) {
        SegmentHeader old = header;
        if (old == null) {
            enterFirst(next);
        } else if (seek.staysInRun && old.run() != next.run() && old.run() != next.previousRun()) {
            return Step.NONE;
        } else {
            // The search has seen no message of its time, so if there was one before this segment, it is gone.
            seek.searching &= seek.earliestTime == NO_TIME || next.latestTime() < seek.earliestTime;
            if (old.run() != next.run() && !leaveRun(old, next)) {
                return Step.GAP;
            }
        }
        if (old == null || old.run() != next.run() || run.isEmpty()) {
            run = Optional.of(next.source().run());
        }
        header = next;
        gapEnd = cursor.sequence();
        if (position == Cursor.UNKNOWN || (seek.searching && position < gapEnd)) {
            position = gapEnd;
        } else if (position < gapEnd) {
            return failure != null ? null : Step.GAP;
        }
        item = null;
        return null;
    }

    /** False if the end of the old run has first to be reported as a gap. */
    private boolean leaveRun(SegmentHeader old, SegmentHeader next) {
        if (!seek.searching && old.run() == next.previousRun() && position >= 0 && position < next.previousEnd()) {
            gapEnd = next.previousEnd();
            return false;
        } else if (!seek.searching && old.run() != next.previousRun()) {
            loseWholeRuns(next, position == END_OF_RUN ? "" : ", from sequence " + position + " of the one in hand");
        } else if (!seek.searching && next.previousEnding() == RunEnding.CUT) {
            failure = new RunCutException(new Position(old.source().id(), next.previousEnd()));
        }
        position = next.runStart();
        return true;
    }

    /** If the journal was empty at the seek, or has lost the run since, all that it has removed before this is lost. */
    private void enterFirst(SegmentHeader first) {
        boolean isOtherRun =
                seek.ringId.orElse(first.source().id()) != first.source().id();
        if (seek.beforeFirstSegment || isOtherRun) {
            seek.beforeFirstSegment = false;
            position = first.runStart();
            if (first.previousRun() != 0) {
                loseWholeRuns(first, "");
            }
        } else if (seek.isAnnounced) {
            announced = first;
        }
    }

    private void loseWholeRuns(SegmentHeader next, String from) {
        if (next.previousEnd() != seek.endReadElsewhere) {
            failure = new StampringException(
                    MESSAGES_LOST,
                    "whole runs before " + records().name() + " were gone before they could be read" + from
                            + "; retain more, or read sooner");
        }
        seek.endReadElsewhere = -1;
    }

    /** Whether reading can go on after it. */
    private static boolean isFault(StampringException e) {
        return e.reason() == BAD_FILE || e.reason() == MESSAGES_LOST || e.reason() == CUT_SHORT;
    }
}
