package io.stampring.internal.journal;

import io.stampring.internal.os.FileNames;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import java.nio.file.Files;
import java.nio.file.Path;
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
    /** How often the segment's path is looked at, and a quiet ring's. */
    private static final long FILE_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private final Path ring;
    private final Settings settings;
    private final EpochNanoClock clock;
    private final Appender appender;
    private final MessageHandler handler = this::onMessage;
    /** Keeps a close from releasing the journal in the middle of a write. Not a monitor, which pins a virtual thread. */
    private final ReentrantLock writing = new ReentrantLock();

    private Subscriber durable;
    /** Reads what lies between the journal's end and the durable position. */
    private @Nullable Subscriber backfill;
    /** Half of the ring, so that the publisher has the other half to fill during a write. */
    private int batchLimit;

    private long now;
    private long next;
    /** Since it was opened, with the batch that is not written yet. */
    private long gathered;

    private long gatheredLost;
    private long lastMessage = System.nanoTime();
    private long lastRingCheck = lastMessage;
    private long lastSegmentCheck = lastMessage;
    private boolean replaced;
    private boolean closed;

    private volatile long position;
    private volatile long written;
    private volatile long lost;

    public JournalWriteLoop(Path ring, Path directory, Settings settings) {
        this.ring = FileNames.resolve(ring);
        this.settings = settings;
        clock = settings.newClock();
        RingInfo info = Ring.inspect(ring);
        appender = new Appender(directory, settings, clock.nanoTime());
        Subscriber subscriber = null;
        try {
            subscriber = subscribe(info);
            durable = subscriber;
            beginRunIfNew();
            now = clock.nanoTime();
            commit();
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(backfill, subscriber, appender);
            throw e;
        }
    }

    public int poll() {
        writing.lock();
        try {
            if (closed) {
                throw new IllegalStateException("this journal writer of " + ring + " is closed");
            }
            long before = written;
            now = clock.nanoTime();
            checkSegment();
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
        return backfill == null && position == next && durable.isFinished() && !hasNewRing();
    }

    public long position() {
        return position;
    }

    public long written() {
        return written;
    }

    public long lost() {
        return lost;
    }

    public void close() {
        writing.lock();
        try {
            if (!closed) {
                closed = true;
                CloseHelper.closeAll(backfill, durable, appender);
            }
        } finally {
            writing.unlock();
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
            boolean hasRoom = appender.message(type, time == MessageHandler.NO_TIME ? now : time, message);
            next = sequence + 1;
            gathered++;
            if (!hasRoom) {
                source().endBatch();
            }
        }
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

    private Subscriber subscribe(RingInfo info) {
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

    /** A later run starts at 0, so that what the writer came too late for is a gap. */
    private void beginRunIfNew() {
        RingInfo info = durable.info();
        if (!continuesRun(info)) {
            appender.beginRun(Source.of(info), appender.source() == null ? durable.position() : 0);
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
        Subscriber fresh = subscribe(Ring.inspect(ring));
        CloseHelper.closeAll(backfill, durable);
        backfill = null;
        durable = fresh;
        beginRunIfNew();
        commit();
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
        replaced = durable.isUnlinked() && Files.exists(ring);
        return replaced;
    }

    private void checkSegment() {
        long time = System.nanoTime();
        if (time - lastSegmentCheck >= FILE_CHECK_NANOS) {
            appender.checkLinked();
            lastSegmentCheck = time;
        }
    }
}
