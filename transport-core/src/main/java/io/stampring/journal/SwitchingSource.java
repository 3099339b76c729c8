package io.stampring.journal;

import static io.stampring.internal.journal.read.StoredSource.END_OF_RUN;
import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.read.StepSource;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A ring and its journal as one source: the journal's runs in their order, and then the ring at the path. In the ring's
 * own run it picks the ring or the disk for each step. One thread, but for {@link #close}.
 *
 * <p>The switch needs no handshake. The writer acknowledges only what a reader can see on disk, and the publisher
 * overwrites only what is acknowledged. So if we find a sequence gone from the ring, and <i>after that</i> find the
 * journal without it, it is lost for good. And if it is not gone, we can read it in the ring. Either way, nothing in
 * that run waits for the writer, or has to know whether there is one.
 */
final class SwitchingSource extends StepSource {
    /** Looking for a new run takes system calls, so it is done this often, and only when all is read. */
    private static final long LOOK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final int POLLS_PER_CLOCK_READ = 16;
    /** A poll returns after passing over this many messages that are before the starting time. */
    private static final int MOST_PASSED_OVER = 1 << 16;

    private final RunsOnDisk disk;
    private final AttachedRing ring;
    private final WriterWait writerWait;
    private final MessageHandler relay = this::relay;
    private MessageHandler handler = (sequence, type, message) -> {};

    private Optional<RunInfo> run = Optional.empty();
    private boolean announced;
    /** Whether the run has been read to its end in its ring, so that the writer need not be waited for. */
    private boolean complete;
    /** The ring's subscriber while we read it. That then has the position. */
    private @Nullable Subscriber live;
    /** Whether the next step is the follower's to take, since it may be a successor. */
    private boolean followerIsReady;

    private long position;
    /** The position less the messages received, which saves counting them. */
    private long unreceived;

    private long lost;
    private int gaps;
    /** Neither the ring nor the disk has what is from the position up to here. */
    private long gapEnd;
    /** {@code NO_TIME} once the first message has been found. */
    private long since = NO_TIME;

    private long passedOver;
    private int polls;
    private long lastLook = System.nanoTime();
    /** One that does not come from the disk's reader. */
    private @Nullable StampringException fault;

    private boolean endsWithJournal;
    private boolean needsTimes;
    private boolean staysOnDisk;

    SwitchingSource(Path path, Path directory, JournalSubscriberOptions.Settings settings, SourceListener listener) {
        super("subscriber", listener);
        disk = new RunsOnDisk(directory);
        writerWait = new WriterWait(disk.files(), path);
        ring = new AttachedRing(path, settings.subscription(), new RingEvents());
        try {
            ring.reattach();
            begin(settings.start);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    @Override
    public Step peek() {
        checkOpen();
        while (true) {
            Subscriber own = ring.of(run.orElse(null));
            Step step;
            if (fault != null || (disk.reportsCuts() && (fault = ring.takeCut()) != null)) {
                step = Step.FAULT;
            } else if (!announced && run.isPresent()) {
                step = Step.RUN;
            } else if (live != null) {
                step = peekAtRing(live);
            } else if (position < gapEnd) {
                step = Step.GAP;
            } else {
                step = own != null && !complete ? peekAtEither(own) : peekAtDisk();
            }
            if (step != null) {
                return step;
            }
        }
    }

    @Override
    public int deliver(MessageHandler target, int limit) {
        long before = received();
        long passedOverBefore = passedOver;
        Subscriber source = live;
        handler = target;
        gaps = 0;
        try {
            if (source == null) {
                deliverFromDisk(limit);
            } else if (followerIsReady) {
                followerIsReady = false;
                ring.source().poll(since == NO_TIME ? target : relay, limit);
            } else {
                source.poll(since == NO_TIME ? target : relay, limit);
            }
        } finally {
            delivered += received() - before;
        }
        boolean staysLive = source != null && source == live && !ring.isLapped(source);
        batchEnded |= passedOver > passedOverBefore
                ? passedOver / MOST_PASSED_OVER > passedOverBefore / MOST_PASSED_OVER
                : staysLive;
        return (int) (received() - before) + gaps;
    }

    @Override
    public void report(Step step, SourceListener to) {
        StampringException own = fault;
        if (step == Step.RUN) {
            to.onRun(run.orElseThrow());
            announced = true;
        } else if (step == Step.GAP) {
            long first = position;
            position = gapEnd;
            Subscriber member = ring.of(run.orElse(null));
            if (member != null) { // for those who look at its lag
                member.skipTo(position);
                member.declareLost(gapEnd - first);
            }
            onGap(first, gapEnd - first);
        } else if (own != null) {
            fault = null;
            to.onFault(own);
        } else {
            disk.reportFault(to, run.orElse(null));
        }
    }

    @Override
    public boolean skip() {
        checkIdle();
        boolean skipped = peek() == Step.MESSAGE
                && (live != null ? live.skip() : disk.reader().skip());
        if (skipped && live == null) {
            disk.movedTo(++position);
        }
        unreceived += skipped ? 1 : 0;
        return skipped;
    }

    @Override
    public void endBatch() {
        super.endBatch();
        disk.reader().endBatch();
        ring.source().endBatch();
    }

    @Override
    public boolean isFinished() {
        checkOpen();
        return endsWithJournal && ring.subscriber().isEmpty() && isDrained();
    }

    /** Whether all is read, and the ring's publisher has ended, or there is neither a ring nor a writer. */
    boolean isDrained() {
        checkOpen();
        Subscriber source = live;
        if (polling || (source == null && isReady())) {
            return false;
        } else if (source == null) {
            return live != null
                    ? isDrained()
                    : !ring.isAnyPresent() && (complete || !disk.files().hasWriter()) && !isReady();
        } else if (!source.isFinished()) {
            return false;
        } else if (source.isUnlinked()) { // a successor must not be missed for want of a look
            lastLook = System.nanoTime() - LOOK_INTERVAL_NANOS;
            return !ring.isAnyPresent() && !isReady();
        }
        return !isReady();
    }

    @Override
    public MessageSource until(End end) {
        checkIdle();
        endsWithJournal |= end.kind() == End.Kind.PUBLISHER_ENDED;
        if (end.kind() == End.Kind.TIME) {
            needsTimes = true;
            leaveRing();
        } else if (end.kind() == End.Kind.CAUGHT_UP && ring.subscriber().isEmpty()) {
            staysOnDisk = true;
            disk.reader().until(end);
        }
        return super.until(end);
    }

    @Override
    public Optional<RunInfo> run() {
        return run;
    }

    @Override
    public long sequence() {
        return live == null ? position : live.position();
    }

    @Override
    public Optional<Subscriber> subscriber() {
        checkOpen();
        return ring.subscriber();
    }

    void reportCuts() {
        disk.reportCuts();
    }

    boolean isLive() {
        return live != null;
    }

    long received() {
        return sequence() - unreceived;
    }

    long lost() {
        return lost;
    }

    @Override
    public void close() {
        closed = true;
        CloseHelper.closeAll(ring::close, disk::close);
    }

    @Override
    public String toString() {
        return "subscriber of " + ring.path() + " and its journal "
                + disk.files().directory();
    }

    private void begin(Start asked) {
        StartResolver.Place start = new StartResolver(ring, disk).resolve(asked);
        Subscriber own = ring.of(start.run());
        run = Optional.ofNullable(start.run());
        position = start.sequence();
        unreceived = position;
        since = start.since();
        announced = disk.beginAt(start.run(), position, own != null);
        fault = own != null ? disk.takeDamageBefore(asked, position) : null;
        if (own != null && position >= own.oldest()) {
            join(own);
        } else if (own != null) {
            own.skipTo(position);
        }
    }

    // Each of these gives null if it has changed what is to be read, so that another look is due.

    private @Nullable Step peekAtRing(Subscriber source) {
        if (ring.isLapped(source)) {
            leaveRing();
            return null;
        } else if (followerIsReady || (polling && (hasMoved || ++polls % POLLS_PER_CLOCK_READ != 0))) {
            return Step.MESSAGE;
        }
        followerIsReady = ring.source().isReady();
        long now = followerIsReady ? lastLook : System.nanoTime();
        if (now - lastLook >= LOOK_INTERVAL_NANOS) {
            lastLook = now;
            if (source.isUnlinked() && hasLaterRun(source) && source.pending() == 0) { // whose ring has come and gone
                finishRun(disk.leave(source));
                ring.reattach();
                return null;
            }
        }
        return followerIsReady ? Step.MESSAGE : Step.NONE;
    }

    private boolean hasLaterRun(Subscriber source) {
        return disk.peek(source.run(), /* position= */ END_OF_RUN, /* end= */ source.position()) != Step.NONE;
    }

    private @Nullable Step peekAtEither(Subscriber own) {
        long oldest = ring.oldest(own); // before the look at the disk
        boolean inRing = position >= oldest;
        // In the older half of the ring, we would soon be lapped again.
        if (!inRing
                || position < AttachedRing.middle(own, oldest)
                || (needsTimes && !own.run().hasTimestamps())) {
            Step step = disk.peek(own.run(), position, -1);
            step = disk.isPastRun() ? Step.NONE : step;
            if (step == Step.MESSAGE || step == Step.FAULT) {
                return step;
            } else if (!inRing) {
                gapEnd = step == Step.GAP
                        ? takeGapUpTo(oldest)
                        : isLappedRepeatedly() ? AttachedRing.middle(own, oldest) : oldest;
                return Step.GAP;
            }
        }
        join(own);
        return null;
    }

    private @Nullable Step peekAtDisk() {
        Step step = nextOnDisk();
        if (step != Step.NONE) {
            writerWait.reset();
        }
        if (step == Step.GAP) {
            gapEnd = takeGapUpTo(Long.MAX_VALUE);
        } else if (step == Step.RUN && !hasMoved) {
            RunInfo next = disk.enterRun();
            ring.moveOnTo(next, !staysOnDisk, disk::expectRunOf);
            enterRun(next);
            return null;
        } else if (step == Step.RUN || step == Step.NONE) {
            return hasMoved || staysOnDisk ? Step.NONE : peekPastJournal(); // a poll stays within one run
        }
        return step;
    }

    /** A writer that is behind may be all that still has an old ring. It starts a run when it is done with that. */
    private @Nullable Step peekPastJournal() {
        ring.attachIfMissing();
        Subscriber next = ring.subscriber().orElse(null);
        if (next == null || ring.of(run.orElse(null)) != null) {
            return next == null || complete ? Step.NONE : null;
        }
        boolean mayGrow = run.isPresent() && !complete && disk.files().hasWriter();
        if (next.isUnlinked() && (mayGrow || disk.mayLieBehind(next, run) || ring.isPresent(run.orElse(null)))) {
            disk.expectRunOf(next);
            ring.reattach();
        } else if (mayGrow) {
            fault = writerWait.check(next);
            if (fault == null) {
                return Step.NONE;
            }
            finishRun(true);
        } else {
            goOnTo(next);
        }
        return null;
    }

    /** To a ring that the journal does not have. The run in hand is judged as the next writer will judge it. */
    private void goOnTo(Subscriber next) {
        Position end = new Position(run.orElse(next.run()).ringId(), position);
        OptionalLong count = run.isEmpty() || (complete && !disk.wantsCut())
                ? OptionalLong.of(position)
                : RunEnding.finalCount(disk.files(), end, next.info());
        if (nextOnDisk() != Step.NONE) { // a last look, now that the run has ended and the seal has been read
            return;
        } else if (count.orElse(position) > position) {
            gapEnd = count.getAsLong();
        } else if (count.isEmpty() && disk.wantsCut()) {
            disk.knowsEnding(true);
            fault = new RunCutException(end);
        } else {
            enterRun(next.run());
            disk.release();
        }
    }

    private Step nextOnDisk() {
        return disk.peek(run.orElse(null), complete ? END_OF_RUN : position, position);
    }

    /** Takes the reader's gap, and returns where it ends for us: what the ring has of it is not lost. */
    private long takeGapUpTo(long limit) {
        long end = disk.reader().takeGap();
        disk.movedTo(end);
        return Math.min(end, limit);
    }

    private void deliverFromDisk(int limit) {
        try {
            disk.reader().deliver(relay, limit);
        } finally {
            disk.movedTo(position);
        }
        Subscriber own = ring.of(run.orElse(null));
        if (own != null) {
            own.skipTo(position); // for those who look at its lag
        }
    }

    private boolean isLappedRepeatedly() {
        return ring.countLap(received() + passedOver) && !disk.files().hasWriter();
    }

    private void join(Subscriber own) {
        own.skipTo(position);
        live = own;
        disk.release();
    }

    private void leaveRing() {
        position = sequence();
        live = null;
        followerIsReady = false;
    }

    private void finishRun(boolean knowsEnding) {
        disk.knowsEnding(knowsEnding);
        leaveRing();
        complete = true;
        disk.onRunLeft(run.orElseThrow());
    }

    private void enterRun(RunInfo next) {
        long first = run.isEmpty() ? position : disk.startOf(next, run.get());
        fault = disk.changeRun(run.orElse(null), position, next, ring.of(next) != null);
        unreceived += first - position;
        position = first;
        run = Optional.of(next);
        announced = false;
        complete = false;
        disk.knowsEnding(false);
        writerWait.reset();
        gapEnd = 0;
    }

    private void relay(long sequence, int type, DirectBuffer message) {
        if (since != NO_TIME && StartResolver.timeOf(message) < since) {
            unreceived++;
            passedOver++;
        } else {
            since = NO_TIME;
            handler.onMessage(sequence, type, message);
            checkOpen();
        }
        position = sequence + 1;
    }

    /** The position is past it already. Nobody knows the times of lost messages, so they count from the start on. */
    private void onGap(long first, long count) {
        unreceived += count;
        lost += count;
        gaps++;
        listener.onGap(first, count);
    }

    private final class RingEvents implements SourceListener {
        @Override
        public void onRun(RunInfo next) {
            disk.checkKeeps(ring.path(), next);
            if (live != null) {
                finishRun(!ring.hasMissedRings()); // the follower tells of what is published there later
            }
            ring.adopt();
        }

        /** The journal may have those rings. If it has not, the run in hand counts as cut. */
        @Override
        public void onFault(StampringException missedRings) {
            ring.onMissedRings();
        }

        @Override
        public void onGap(long first, long count) {
            SwitchingSource.this.onGap(first, count);
        }

        @Override
        public void onLateMessages(Position first, long count) {
            lost += count;
            listener.onLateMessages(first, count);
        }
    }
}
