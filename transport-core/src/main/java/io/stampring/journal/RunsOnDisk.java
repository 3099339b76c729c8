package io.stampring.journal;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.journal.format.RingPath;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.internal.journal.format.Segment;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.journal.read.JournalCursor;
import io.stampring.internal.journal.read.StepSource.Step;
import io.stampring.internal.journal.read.StoredSource;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one reader of a journal in step with a subscriber that also reads the ring. While the subscriber takes what this
 * gives, the reader only goes forward, and so gives just what a {@link JournalReader} would. One thread, but for {@link
 * #close}.
 */
final class RunsOnDisk {
    private static final long NOWHERE = -1;

    private final Segments files;
    private final StoredSource reader;
    /** The rings that lie behind the subscriber, which it must not go back to wherever the journal has them. */
    private final LongHashSet finishedRings = new LongHashSet();

    /** Those that lie behind it too, and that it never heard of, since the journal had nothing of them. */
    private final LongHashSet emptyRings = new LongHashSet();

    private final LongHashSet expectedRings = new LongHashSet();

    /** The latest run that the reader has been in. A run that the journal lacks comes after that one. */
    private @Nullable SegmentHeader known;
    /** The subscriber's position that the reader is set for. */
    private long readerAt = NOWHERE;
    /** Whether the reader found the subscriber's run. */
    private boolean inRun;
    /** A seek can meet the same damage again. */
    private @Nullable String lastFault;

    /** Whether the subscriber has just come to a run on disk from one that the journal does not have. */
    private boolean lackedLastRun;

    private boolean leftPublisher;

    private boolean reportsCuts;
    /** Whether the subscriber has heard that its run was cut, or has seen the end of it in the ring. */
    private boolean knowsEnding;
    /** Whether the reader has only gone forward since the search for the start, which may have crossed a cut. */
    private boolean isUnmoved = true;

    RunsOnDisk(Path directory) {
        files = Segments.open(directory);
        reader = new StoredSource(new JournalCursor(files), new SourceListener() {});
    }

    Segments files() {
        return files;
    }

    void reportCuts() {
        reportsCuts = true;
        reader.reportCuts();
    }

    boolean reportsCuts() {
        return reportsCuts;
    }

    /** Whether the subscriber is to hear of it if its run was cut. */
    boolean wantsCut() {
        return reportsCuts && !knowsEnding;
    }

    /** The subscriber is leaving a deleted ring for a later run on disk. Returns whether nothing more can enter that ring. */
    boolean leave(Subscriber ring) {
        leftPublisher = !ring.isFinished();
        return !leftPublisher;
    }

    void knowsEnding(boolean knows) {
        knowsEnding = knows;
    }

    /** For finding the start, and for taking the step that {@link #peek} has shown. */
    StoredSource reader() {
        return reader;
    }

    /** Before the search for the start: a run that the journal lacks comes after all that it has now. */
    void noteLastRun() {
        reader.seek(Start.latest());
        known = reader.header();
    }

    /**
     * After the search for the start, which may have left the reader there with a fault to tell. Returns whether the
     * reader will announce the run.
     */
    boolean beginAt(@Nullable RunInfo run, long position, boolean isRingsRun) {
        RunInfo found = reader.run().orElse(null);
        inRun = run != null && found != null && found.ringId() == run.ringId() && reader.sequence() == position;
        readerAt = inRun || (run == null && found == null) ? position : NOWHERE;
        known = isRingsRun ? known : null;
        if (run != null) {
            files.rings()
                    .dropWhile(id -> !isRingsRun && id != run.ringId())
                    .filter(id -> id != run.ringId())
                    .forEach(finishedRings::add);
        }
        reader.stopAwaitingTime();
        if (inRun && isRingsRun) {
            reader.markAnnounced();
        }
        return inRun && reader.isInNewRun();
    }

    /** For a start in the ring's run, which may never look at the disk: the damage that the search met, if that may hide messages. */
    @Nullable
    StampringException takeDamageBefore(Start start, long position) {
        if (start.kind() != Start.Kind.OLDEST && start.kind() != Start.Kind.TIME) {
            return null;
        }
        reader.markAnnounced(); // the subscriber announces its ring's run itself
        boolean isDamaged =
                reader.peek() == Step.FAULT && reader.failure().reason() == StampringException.Reason.BAD_FILE;
        SegmentHeader found = reader.header();
        if (!isDamaged || (inRun && position == 0 && found != null && found.previousRun() == 0)) {
            return null;
        }
        lastFault = reader.failure().getMessage();
        return reader.takeFailure();
    }

    /**
     * What the journal has from a position on. {@code RUN} means that another run comes next.
     *
     * @param position {@link StoredSource#END_OF_RUN} for what follows the run
     * @param end where the run ends in that case
     */
    Step peek(@Nullable RunInfo run, long position, long end) {
        while (true) {
            if (readerAt != position) {
                seek(run, position, end);
            }
            Step step = reader.peek();
            known = reader.announced() != null && inRun ? reader.announced() : known;
            if (step != Step.MESSAGE && reader.isJournalReplaced()) { // a position means the same in the new one
                known = null;
                readerAt = NOWHERE;
            } else if (step == Step.FAULT && isNeedless(reader.failure(), run, position)) {
                reader.takeFailure();
            } else if (step != Step.RUN || !passesOver(reader.run().orElseThrow(), run)) {
                return step;
            }
        }
    }

    /** Whether the step in hand is of a later run than the subscriber's. */
    boolean isPastRun() {
        return !inRun || reader.isInNewRun();
    }

    /** The subscriber has taken what the reader showed, and is here now. */
    void movedTo(long position) {
        readerAt = position;
    }

    void reportFault(SourceListener listener, @Nullable RunInfo run) {
        knowsEnding |= isCutOf(run);
        lastFault = reader.failure().reason() == StampringException.Reason.BAD_FILE
                ? reader.failure().getMessage()
                : null;
        reader.report(Step.FAULT, listener);
    }

    /** After {@code RUN}: goes into that run, and returns it. */
    RunInfo enterRun() {
        lackedLastRun = !inRun;
        reader.markAnnounced();
        noteRunsBefore(Objects.requireNonNull(reader.announced()));
        known = reader.announced();
        inRun = true;
        readerAt = reader.sequence();
        return reader.run().orElseThrow();
    }

    /** The subscriber lets go of a deleted ring that it has not come to, since the writer may bring it. */
    void expectRunOf(Subscriber ring) {
        if (!finishedRings.contains(ring.run().ringId())
                && (ring.publisher().state() == ProcessState.LIVE || ring.published() > 0)) {
            expectedRings.add(ring.run().ringId());
        }
    }

    /** Returns the fault to report if the subscriber has come to its ring, and an expected run has not come before; or if nothing says how the last run ended. */
    @Nullable
    StampringException changeRun(@Nullable RunInfo last, long end, RunInfo next, boolean isRingsRun) {
        StampringException gone =
                last == null || last.ringId() == next.ringId() ? null : leaveRun(new Position(last.ringId(), end));
        leftPublisher = false;
        lackedLastRun = false;
        expectedRings.remove(next.ringId());
        if (!isRingsRun || expectedRings.isEmpty()) {
            return gone;
        }
        expectedRings.clear();
        return new StampringException(
                StampringException.Reason.MESSAGES_LOST,
                "a ring that was in use was deleted before the writer of " + files.directory()
                        + " came to it; replace a ring with `stampring roll`");
    }

    /** Another ring counts from 0, even if a journal that was started afresh has only its later messages. */
    long startOf(RunInfo next, RunInfo last) {
        return next.ringId() == last.ringId() ? reader.sequence() : 0;
    }

    /**
     * Whether a deleted ring may be older than the run in hand. The writer can pass by one that stayed empty, so that
     * only a roll from that run shows it to be later.
     */
    boolean mayLieBehind(Subscriber ring, Optional<RunInfo> run) {
        return liesBehind(ring.run())
                || (run.isPresent()
                        && ring.published() == 0
                        && ring.publisher().state() != ProcessState.LIVE
                        && ring.info().predecessorEnd(run.get().ringId()).isEmpty());
    }

    private boolean liesBehind(RunInfo run) {
        return finishedRings.contains(run.ringId()) || emptyRings.contains(run.ringId());
    }

    void onRunLeft(RunInfo run) {
        finishedRings.add(run.ringId());
    }

    /** Closes the open segment, and has the next look find its place afresh. */
    void release() {
        reader.release();
        readerAt = NOWHERE;
    }

    /** Throws if the journal is known to keep another ring than this one, of which it has nothing. */
    void checkKeeps(Path ring, RunInfo run) {
        Path kept = RingPath.otherThan(files, ring);
        if (kept != null) {
            try (StoredSource probe = new StoredSource(new JournalCursor(files), new SourceListener() {})) {
                if (!probe.seekWithinRun(run.ringId(), 0)) {
                    throw new StampringException(
                            StampringException.Reason.MISMATCH,
                            files.directory() + " is the journal of " + kept + ", and has nothing of " + ring
                                    + "; name that ring, or this ring's own journal");
                }
            }
        }
    }

    void close() {
        CloseHelper.closeAll(reader, files);
    }

    private void seek(@Nullable RunInfo run, long position, long end) {
        isUnmoved = false;
        inRun = run != null && reader.seekWithinRun(run.ringId(), position);
        if (!inRun) {
            known = known == null || isOfAnotherJournal(known) ? null : known;
            inRun = run != null && known != null && known.source().id() == run.ringId(); // and has been removed since
            reader.resume(known, inRun ? position : StoredSource.END_OF_RUN, inRun ? -1 : end);
        }
        readerAt = position;
    }

    private void noteRunsBefore(SegmentHeader entered) {
        try (Segment own = files.read(entered.run())) {
            if (own == null || own.header().source().id() != entered.source().id()) {
                return; // the lower numbers may be those of a journal that was started afresh
            }
        }
        for (long run = entered.previousRun(); run > (known == null ? 0 : known.run()); ) {
            try (Segment first = files.read(run)) {
                if (first != null
                        && first.header().source().id() != entered.source().id()) {
                    emptyRings.add(first.header().source().id());
                }
                run = first == null ? 0 : Math.min(run - 1, first.header().previousRun());
            }
        }
    }

    /** The journal may have been started afresh while no segment was open, and have used the run's number again. */
    private boolean isOfAnotherJournal(SegmentHeader header) {
        try (Segment now = files.read(files.after(header.run() - 1))) {
            return now != null
                    && now.header().run() <= header.run()
                    && now.header().source().id() != header.source().id();
        }
    }

    /** Damage is of no account once it has been told, or in a run that the ring has given whole. */
    private boolean isNeedless(StampringException failure, @Nullable RunInfo run, long position) {
        if (failure.reason() == StampringException.Reason.CUT_SHORT) {
            return isCutOf(run) ? knowsEnding : !isUnmoved;
        }
        return failure.reason() == StampringException.Reason.BAD_FILE
                && (String.valueOf(failure.getMessage()).equals(lastFault)
                        || (position == StoredSource.END_OF_RUN && !reader.isInNewRun()));
    }

    /** Returns the fault to report if the journal lacks that run, and so cannot say how it ended. */
    private @Nullable StampringException leaveRun(Position end) {
        boolean wasReadInRing = !finishedRings.add(end.ringId());
        if (!lackedLastRun || !wantsCut()) {
            return null;
        } else if (wasReadInRing) {
            return end.sequence() > 0 || leftPublisher ? new RunCutException(end) : null;
        }
        return new StampringException(
                StampringException.Reason.MESSAGES_LOST,
                "the run in hand was removed from " + files.directory() + ", so whatever it had from " + end
                        + " on is lost; retain more, or read sooner");
    }

    private boolean isCutOf(@Nullable RunInfo run) {
        return run != null && reader.failure() instanceof RunCutException cut && cut.ringId() == run.ringId();
    }

    /** The writer can be so far behind that it begins a run which the subscriber is in, or has finished. */
    private boolean passesOver(RunInfo next, @Nullable RunInfo current) {
        if (!inRun && current != null && next.ringId() == current.ringId()) {
            readerAt = NOWHERE;
            return true;
        } else if (liesBehind(next)) {
            known = reader.header();
            reader.resume(known, StoredSource.END_OF_RUN, -1);
            return true;
        }
        return false;
    }
}
