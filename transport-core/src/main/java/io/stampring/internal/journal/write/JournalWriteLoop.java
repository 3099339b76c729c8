package io.stampring.internal.journal.write;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.os.FileNames;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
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
    /** How often the segment's path is looked at, and a quiet ring's. */
    private static final long FILE_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Path ring;
    private final Settings settings;
    private final EpochNanoClock clock;
    private final Appender appender;
    private final MessageHandler handler = this::onMessage;
    /** Keeps a close from releasing the journal in the middle of a write. Not a monitor, which pins a virtual thread. */
    private final ReentrantLock writing = new ReentrantLock();

    /** The rows that it has freed in deleted rings whose publishers may go on. */
    private final List<DurableRow> leftRows = new ArrayList<>();

    private Subscriber durable;
    private DurableRow row;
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
    private long lastMessage = System.nanoTime();
    private long lastRingCheck = lastMessage;
    private long lastFileCheck = lastMessage;
    private boolean replaced;

    private volatile boolean closed;
    private volatile long position;
    private volatile long written;
    private volatile long lost;
    /** Published to deleted rings after the writer had left them. */
    private volatile long unwritten;

    private record Subscription(Subscriber subscriber, DurableRow row) {}

    public JournalWriteLoop(Path ring, Path directory, Settings settings) {
        settings.checkSegmentsFitRetention();
        this.ring = FileNames.resolve(ring);
        this.settings = settings;
        clock = settings.newClock();
        Ring.inspect(ring); // refuses what is no ring before the directory is made
        appender = new Appender(directory, settings, clock.nanoTime());
        Subscription subscription;
        try {
            subscription = subscribe();
        } catch (RuntimeException e) {
            CloseHelper.quietClose(appender);
            throw e;
        }
        durable = subscription.subscriber();
        row = subscription.row();
        try {
            beginRunIfNew();
            now = clock.nanoTime();
            commit();
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(backfill, durable, row, appender);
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
            boolean leaving = isReplaced(); // before the last look for messages
            if (gather()) {
                commit();
            } else if (leaving) {
                moveToNewRing();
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
            boolean due = appender.isDue(clock.nanoTime()) || isReplaced();
            Wakeup wakeup = source().await(due ? 0 : Math.min(left, step), TimeUnit.NANOSECONDS);
            if (due || wakeup == Wakeup.READY) {
                return Wakeup.READY;
            } else if (wakeup == Wakeup.PUBLISHER_CHANGED || left <= step) {
                return wakeup;
            }
        }
    }

    public boolean isFinished() {
        try {
            return backfill == null && position == next && durable.isFinished() && !hasNewRing();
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

    public void close() {
        writing.lock();
        try {
            if (!closed) {
                closed = true;
                CloseHelper.closeAll(
                        backfill,
                        durable,
                        () -> row.leaveAt(next),
                        row,
                        this::countUnwritten,
                        () -> CloseHelper.closeAll(leftRows),
                        appender);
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

    private Subscriber source() {
        return backfill != null ? backfill : durable;
    }

    /** Returns whether the subscriber has moved. */
    private boolean gather() {
        Subscriber source = source();
        long first = source.position();
        long limit = backfill == null ? batchLimit : Math.min(batchLimit, durable.position() - first);
        receivedUpTo = 0;
        source.poll(handler, (int) limit);
        if (source.position() == first) {
            return false;
        }
        lastMessage = System.nanoTime();
        return true;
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
        if (position != next) {
            written = gathered;
            lost = gatheredLost;
            position = next;
        }
        if (backfill != null && next >= durable.position()) {
            backfill.close();
            backfill = null;
        }
        if (durable.position() > 0) {
            durable.acknowledge(durable.position() - 1);
        }
    }

    /** Tries again if the ring is replaced between the two openings. */
    private Subscription subscribe() {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            DurableRow opened = new DurableRow(ring, settings.name);
            Subscriber subscriber = null;
            try {
                subscriber = openDurable(Ring.inspect(ring));
                if (subscriber.info().id() == opened.ringId()) {
                    return new Subscription(subscriber, opened);
                }
            } catch (RuntimeException e) {
                CloseHelper.quietCloseAll(subscriber, opened);
                throw e;
            }
            CloseHelper.closeAll(subscriber, opened);
        }
        throw new StampringException(
                StampringException.Reason.SYSTEM,
                ring + " was replaced each time that it was opened; stop what keeps replacing it");
    }

    private Subscriber openDurable(RingInfo info) {
        SubscriberOptions options =
                settings.subscription.manualAcknowledge().eager().onGap(this::onGap);
        return Subscriber.open(
                ring,
                appender.source() == null
                        ? options.fromOldest()
                        : options.from(continuesRun(info) ? appender.sequence() : 0));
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
    private void beginRunIfNew() {
        RingInfo info = durable.info();
        if (!continuesRun(info)) {
            appender.beginRun(
                    Source.of(info), appender.source() == null ? Math.min(durable.position(), info.oldest()) : 0);
        }
        next = appender.sequence();
        position = next;
        batchLimit = info.slots() / 2;
        if (next < durable.position()) {
            backfill = Subscriber.open(
                    ring, SubscriberOptions.readOnly().from(next).eager().onGap(this::onGap));
        }
    }

    private void moveToNewRing() {
        replaced = false;
        Subscription fresh = subscribe();
        CloseHelper.closeAll(backfill, durable);
        DurableRow left = row;
        long end = next;
        leftRows.add(left);
        backfill = null;
        durable = fresh.subscriber();
        row = fresh.row();
        try {
            beginRunIfNew();
        } finally {
            left.leaveAt(end);
        }
        commit();
    }

    private void countUnwritten() {
        long count = unwritten;
        for (int i = leftRows.size() - 1; i >= 0; i--) {
            boolean mayGrow = leftRows.get(i).hasLivePublisher(); // before the count
            count += leftRows.get(i).takeUnwritten();
            if (!mayGrow) {
                leftRows.remove(i).close();
            }
        }
        unwritten = count;
    }

    /** Looks only while the ring is quiet. */
    private boolean isReplaced() {
        long time = System.nanoTime();
        if (!replaced && time - lastMessage >= FILE_CHECK_NANOS && time - lastRingCheck >= FILE_CHECK_NANOS) {
            lastRingCheck = time;
            return hasNewRing();
        }
        return replaced;
    }

    private boolean hasNewRing() {
        replaced = durable.isUnlinked() && Files.exists(ring) && !isOnlyOldRingInUse();
        return replaced;
    }

    /** A publisher stays on its deleted file, and so does the writer for as long as that costs the new ring nothing. */
    private boolean isOnlyOldRingInUse() {
        return durable.publisher().state() == ProcessState.LIVE
                && Ring.inspect(ring).publisher().state() == ProcessState.NONE;
    }

    private void checkFiles() {
        long time = System.nanoTime();
        if (time - lastFileCheck >= FILE_CHECK_NANOS) {
            appender.checkLinked();
            countUnwritten();
            lastFileCheck = time;
        }
    }
}
