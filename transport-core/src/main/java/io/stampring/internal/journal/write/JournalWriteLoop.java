package io.stampring.internal.journal.write;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.journal.format.RingPath;
import io.stampring.internal.journal.format.RunEnding;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochNanoClock;
import org.jspecify.annotations.Nullable;

/**
 * Moves a ring's messages to an {@link Appender}, and acknowledges them once that has written them. The journal, not the
 * ring, says where to carry on: what the ring delivers again after a kill is dropped, and what it counts as acknowledged
 * although the journal lacks it is fetched by a second subscriber, as far as the ring still has it. One thread, but for
 * {@link #close} and the counts.
 */
public final class JournalWriteLoop {
    private static final int MOST_ATTEMPTS = 100;
    /** How often the segment's path is looked at. */
    private static final long FILE_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** How long a ring that has gone during the opening gets to come back, for each attempt. */
    private static final long MISSING_RING_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final Path ring;
    private final Settings settings;
    private final EpochNanoClock clock;
    private final Appender appender;
    private final MessageHandler handler = this::onMessage;
    /** Keeps a close from releasing the journal in the middle of a write. Not a monitor, which pins a virtual thread. */
    private final ReentrantLock writing = new ReentrantLock();

    private final MessageSource follower;
    /** The follower's subscriber. */
    private Subscriber durable;

    private @Nullable Seal seal;
    /** Reads what lies between the journal's end and the durable position. */
    private @Nullable Subscriber backfill;
    /** Half of the ring, so that the publisher has the other half to fill during a write. */
    private int batchLimit;

    private long now;
    private long next;
    /** The time for messages without one, which was read after all before {@link #receivedUpTo} had been published. */
    private long receiveTime;

    private long receivedUpTo;
    /** Since it was opened, with the batch that is not written yet. */
    private long gathered;

    private long gatheredLost;
    private long gatheredCuts;
    private long lastFileCheck = System.nanoTime();
    /** Whether the batch has begun a run. */
    private boolean hasNewRun;
    /** Whether rings with messages came and went between the last run and the one that is about to begin. */
    private boolean hasMissedRings;

    /** Whether the seal has yet to be looked at for the run in hand. */
    private boolean sealIsDue;

    private volatile boolean closed;
    private volatile long position;
    private volatile long written;
    private volatile long lost;
    private volatile long cuts;
    /** Published to deleted rings after the writer had left them. */
    private volatile long unwritten;

    public JournalWriteLoop(Path ring, Path directory, Settings settings) {
        settings.checkSegmentsFitRetention();
        this.ring = FileNames.resolve(ring);
        this.settings = settings;
        clock = settings.newClock();
        long ringId = Ring.inspect(ring).id(); // refuses what is no ring before the directory is made
        appender = new Appender(directory, this.ring, ringId, settings, clock.nanoTime());
        try {
            follower = follow();
        } catch (RuntimeException e) {
            CloseHelper.quietClose(appender);
            throw e;
        }
        durable = follower.subscriber().orElseThrow();
        try {
            RingPath.write(appender.files(), this.ring);
            now = clock.nanoTime();
            follower.listen(new Events()).poll(handler, 1); // begins the run, and ends the batch there
            commit();
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(backfill, follower, appender);
            throw e;
        }
    }

    public int poll() {
        writing.lock();
        try {
            checkOpen();
            long before = written;
            now = clock.nanoTime();
            checkFiles();
            commit();
            if (gather()) {
                commit();
            }
            return (int) (written - before);
        } finally {
            writing.unlock();
        }
    }

    public Wakeup await(long timeoutNanos) throws InterruptedException {
        try {
            return awaitWork(timeoutNanos);
        } finally {
            checkOpen(); // in place of what the closed subscriber throws
        }
    }

    private Wakeup awaitWork(long timeoutNanos) throws InterruptedException {
        long start = System.nanoTime();
        long step = Math.min(FILE_CHECK_NANOS, settings.syncNanos == 0 ? Settings.NEVER : settings.syncNanos);
        for (long left = Math.max(0, timeoutNanos); ; left = timeoutNanos - (System.nanoTime() - start)) {
            boolean due = appender.isDue(clock.nanoTime()) || isBehindName();
            Wakeup wakeup = follower.await(due ? 0 : Math.min(left, step), TimeUnit.NANOSECONDS);
            if (due || wakeup == Wakeup.READY) {
                return Wakeup.READY;
            } else if (wakeup == Wakeup.PUBLISHER_CHANGED || left <= step) {
                return wakeup;
            }
        }
    }

    public boolean isFinished() {
        try {
            return !isBehindName() && position == next && durable.isFinished() && !hasSuccessor();
        } finally {
            checkOpen();
        }
    }

    public long position() {
        return position;
    }

    public long written() {
        return written;
    }

    public long lost() {
        return lost + unwritten;
    }

    public long cuts() {
        return cuts;
    }

    public void close() {
        writing.lock();
        try {
            if (!closed) {
                closed = true;
                CloseHelper.closeAll(this::updateSeal, backfill, follower, appender);
            }
        } finally {
            writing.unlock();
        }
    }

    private void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this journal writer of " + ring + " is closed");
        }
    }

    /** Whether the ring counts as acknowledged what the journal lacks. */
    private boolean isBehindName() {
        return next < durable.position();
    }

    private void updateSeal() {
        if (seal != null && appender.isSettled()) {
            seal.update(durable, next);
        }
    }

    private Subscriber source() {
        return backfill != null ? backfill : durable;
    }

    /** Returns whether there is anything to commit. */
    private boolean gather() {
        long first = source().position();
        receivedUpTo = 0;
        hasNewRun = false;
        if (backfill != null) {
            backfill.poll(handler, (int) Math.min(batchLimit, durable.position() - first));
        } else if (isBehindName()) { // the ring was deleted before it could be opened a second time
            onGap(next, first - next);
            return true;
        } else {
            follower.poll(handler, batchLimit);
        }
        return hasNewRun || source().position() != first;
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        if (sequence == next) {
            long time = MessageHandler.timeOf(message);
            boolean hasRoom =
                    appender.message(type, time == MessageHandler.NO_TIME ? receiveTime(sequence) : time, message);
            next = sequence + 1;
            gathered++;
            if (!hasRoom) {
                source().endBatch();
            }
        }
    }

    /** Never before the message was published, so that a start by time can pass over all that has an earlier time. */
    private long receiveTime(long sequence) {
        if (sequence >= receivedUpTo) {
            receivedUpTo = sequence + source().pending();
            receiveTime = clock.nanoTime();
        }
        return receiveTime;
    }

    private void onGap(long first, long count) {
        long end = backfill == null ? first + count : Math.min(first + count, durable.position());
        boolean hasRoom = true;
        if (end > next) {
            gatheredLost += end - next;
            next = end;
            hasRoom = appender.gapUpTo(end, now);
        }
        if (!hasRoom || backfill != null) {
            source().endBatch();
        }
    }

    /** Writes what is gathered, and then acknowledges all that has been polled. */
    private void commit() {
        appender.maintain(now);
        if (position != next || sealIsDue) {
            written = gathered;
            lost = gatheredLost;
            cuts = gatheredCuts;
            position = next;
        }
        if (backfill != null && next >= durable.position()) {
            backfill.close();
            backfill = null;
        }
        if (durable.position() > 0) {
            durable.acknowledge(durable.position() - 1);
        }
        if (sealIsDue && seal != null) {
            sealIsDue = false;
            seal.removeEarlier();
            updateSeal();
        }
    }

    /** Where to start depends on which ring it is, so this tries again if that is replaced between the two looks. */
    private MessageSource follow() {
        SubscriberOptions options = settings.subscription.manualAcknowledge().eager();
        for (int attempt = 1; ; attempt++) {
            try {
                RingInfo info = Ring.inspect(ring);
                Start start = startsWithOldest()
                        ? Start.oldest()
                        : Start.at(new Position(info.id(), continuesRun(info) ? appender.sequence() : 0));
                MessageSource source = MessageSource.follow(ring, options.from(start));
                if (source.subscriber().isPresent()) {
                    return source;
                }
                source.close();
            } catch (StampringException e) {
                if (e.reason() == StampringException.Reason.NOT_FOUND && attempt < MOST_ATTEMPTS) {
                    LockSupport.parkNanos(MISSING_RING_NANOS);
                } else if (e.reason() != StampringException.Reason.MISMATCH) {
                    throw e;
                }
            }
            if (attempt == MOST_ATTEMPTS) {
                throw new StampringException(
                        StampringException.Reason.SYSTEM,
                        ring + " was replaced each time that it was opened; stop what keeps replacing it");
            }
        }
    }

    /** A ring on a disk can come back from a power cut with fewer messages, and would use their sequences again. */
    private boolean continuesRun(RingInfo info) {
        Source latest = appender.source();
        return latest != null && latest.id() == info.id() && appender.sequence() <= info.published();
    }

    /**
     * The first run starts with the ring's oldest message, even if the name has acknowledged that for another journal. A
     * later run starts at 0, so that what the writer came too late for is a gap.
     */
    private boolean startsWithOldest() {
        return appender.source() == null && !settings.fromFirstMessage;
    }

    private void join(Subscriber joined) {
        RingInfo info = joined.info();
        if (!continuesRun(info)) {
            long first = startsWithOldest() ? Math.min(joined.position(), info.oldest()) : 0;
            RunEnding ending = endLastRun(info);
            gatheredCuts += ending == RunEnding.CUT ? 1 : 0;
            appender.beginRun(Source.of(info), first, ending);
        }
        durable = joined;
        hasMissedRings = false;
        next = appender.sequence();
        position = next;
        batchLimit = info.slots() / 2;
        seal = new Seal(appender, settings, ring, info.id());
        backfill = isBehindName() ? openBackfill(info.id()) : null;
    }

    /** Judges the journal's last run, and gathers a gap for what it is known to lack. */
    private RunEnding endLastRun(RingInfo successor) {
        Source last = appender.source();
        if (last == null) {
            return RunEnding.UNKNOWN;
        }
        long end = appender.sequence();
        OptionalLong count = RunEnding.finalCount(appender.files(), new Position(last.id(), end), successor);
        if (successor.predecessorEnd(last.id()).isEmpty()
                && last.id() != successor.id()
                && durable.run().ringId() == last.id()) { // it is leaving that ring itself
            boolean mayGrow = durable.publisher().state() == ProcessState.LIVE; // before the count
            return mayGrow || hasMissedRings || durable.published() != end ? RunEnding.CUT : RunEnding.WHOLE;
        } else if (count.orElse(end) > end) {
            appender.maintain(now); // the last segment may have its end mark
            appender.gapUpTo(count.getAsLong(), now);
            gatheredLost += count.getAsLong() - end;
        }
        return count.isPresent() ? RunEnding.WHOLE : RunEnding.CUT;
    }

    /** Null if the ring has lost its name. */
    private @Nullable Subscriber openBackfill(long ringId) {
        try {
            return Subscriber.open(
                    ring,
                    SubscriberOptions.readOnly()
                            .from(Start.at(new Position(ringId, next)))
                            .eager()
                            .onGap(this::onGap));
        } catch (StampringException e) {
            if (!durable.isUnlinked()) {
                throw e;
            }
            return null;
        }
    }

    private boolean hasSuccessor() {
        return durable.isUnlinked() && (Files.exists(ring) || follower.isReady());
    }

    private void checkFiles() {
        long time = System.nanoTime();
        if (time - lastFileCheck >= FILE_CHECK_NANOS) {
            appender.checkLinked();
            if (seal != null && appender.isSettled()) {
                seal.check(durable, next);
            }
            lastFileCheck = time;
        }
    }

    private final class Events implements SourceListener {
        @Override
        public void onRun(RunInfo run) {
            join(follower.subscriber().orElseThrow());
            sealIsDue = true;
            hasNewRun = true;
            follower.endBatch();
        }

        @Override
        public void onGap(long first, long count) {
            JournalWriteLoop.this.onGap(first, count);
        }

        @Override
        @SuppressWarnings("NonAtomicVolatileUpdate") // one thread writes it
        public void onLateMessages(Position first, long count) {
            unwritten += count;
        }

        /** Rings with messages came and went unseen. */
        @Override
        public void onFault(StampringException fault) {
            hasMissedRings = true;
        }
    }
}
