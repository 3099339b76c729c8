package io.stampring.journal;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.ring.GapHandler;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Subscriber;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a journal subscriber's position, and picks the ring or the disk for each step. One thread.
 *
 * <p>The switch needs no handshake. The writer acknowledges only what a reader can see on disk, and the publisher
 * overwrites only what is acknowledged. So if we find a sequence gone from the ring, and <i>after that</i> find the
 * journal without it, it is lost for good. And if it is not gone, we can read it in the ring. Either way, nothing here
 * waits for the writer, or has to know whether there is one.
 */
final class SwitchingLoop {
    /** Looking for a new run takes system calls and allocates, so it is done this often, and only when all is read. */
    private static final long LOOK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    private static final int POLLS_PER_CLOCK_READ = 16;
    /** A poll returns after passing over this many messages that are before the starting time. */
    private static final int MOST_PASSED_OVER = 1 << 16;
    /** With no writer, a publisher can overwrite the oldest message each time that we have looked for it on disk. */
    private static final int MOST_LAPS_WITHOUT_A_MESSAGE = 8;

    private enum Step {
        ANNOUNCE_RUN,
        READ_RING,
        READ_DISK,
        REPORT_GAP,
        WAIT
    }

    private final SubscriberFiles files;
    private final RunSelector runSelector;
    private final GapHandler gapHandler;
    private final Consumer<JournalRun> runListener;
    private final MessageHandler relay = this::relay;

    private @Nullable JournalRun run;
    private boolean announced;
    private RunOnDisk disk;
    /** The ring while we read it. Its subscriber then has the position. */
    private @Nullable AttachedRing live;

    private long position;
    /** The position less the messages received, which saves counting them. */
    private long unreceived;

    private long lost;
    private long gaps;
    /** Neither source has what is from the position up to here. */
    private long gapEnd;
    /** {@code NO_TIME} once the first message has been found. */
    private long since;
    /** How many messages were before that time. */
    private long passedOver;

    private @Nullable MessageHandler handler;
    private boolean polling;
    private boolean batchEnded;
    private int emptyPolls;
    private int lapsWithoutAMessage;
    private long readAtLap;
    private long lastLook = System.nanoTime() - LOOK_INTERVAL_NANOS;
    private long quietPosition = -1;
    private long finishedPosition = -1;

    SwitchingLoop(SubscriberFiles files, StartResolver.Start start, JournalSubscriberOptions.Settings settings) {
        this.files = files;
        gapHandler = settings.gapHandler;
        runListener = settings.runListener;
        run = start.run();
        position = start.sequence();
        unreceived = position;
        since = start.since();
        disk = new RunOnDisk(files, run == null ? 0 : run.ringId());
        runSelector = new RunSelector(files, run);
        files.onDeclaredGap(this::onGap);
        AttachedRing ring = files.ringOf(run);
        if (ring != null) {
            ring.moveTo(position);
            live = position >= ring.oldest() ? ring : null;
        }
    }

    @Nullable
    JournalRun run() {
        return run;
    }

    @Nullable
    Subscriber live() {
        return live == null ? null : live.subscriber();
    }

    long position() {
        return live == null ? position : live.subscriber().position();
    }

    long received() {
        return position() - unreceived;
    }

    long lost() {
        return lost;
    }

    int poll(MessageHandler target, int limit) {
        if (polling || limit <= 0) {
            throw polling
                    ? new IllegalStateException(
                            "a handler cannot move its own subscriber; call endBatch and return first")
                    : new IllegalArgumentException("the limit must be at least 1, not " + limit);
        }
        polling = true;
        batchEnded = false;
        try {
            long gapsBefore = gaps;
            AttachedRing ring = live;
            if (ring != null && announced && since == NO_TIME) {
                int count = ring.subscriber().poll(target, limit);
                if (count > 0 || !(ring.isLapped() || ++emptyPolls % POLLS_PER_CLOCK_READ == 0)) {
                    return count;
                }
            }
            return pollBoth(target, limit, received() + gapsBefore);
        } finally {
            polling = false;
        }
    }

    void endBatch() {
        batchEnded = true;
        disk.endBatch();
        if (live != null) {
            live.subscriber().endBatch();
        }
    }

    /** Whether a poll has something from elsewhere than the ring. If not, and we are {@link #live}, the ring can say. */
    boolean isReady() {
        if (polling) {
            return true;
        }
        Step step = nextStep(true);
        return step != Step.WAIT && step != Step.READ_RING;
    }

    boolean isFinished() {
        if ((live == null && isReady()) || !hasEnded() || polling) {
            finishedPosition = -1;
            return false;
        }
        if (finishedPosition != position()) { // a successor must not be missed for want of a look
            finishedPosition = position();
            quietPosition = finishedPosition;
            lastLook -= LOOK_INTERVAL_NANOS;
        }
        return !isReady() && hasEnded();
    }

    private boolean hasEnded() {
        return live == null ? runSelector.isExhausted() : live.subscriber().isFinished();
    }

    /** @param start the count of messages and gaps when the poll began */
    private int pollBoth(MessageHandler target, int limit, long start) {
        long receivedBefore = received();
        long passedOverBefore = passedOver;
        handler = target;
        for (long done = receivedBefore + gaps - start; done < limit && !batchEnded; done = received() + gaps - start) {
            if (!take(nextStep(done == 0), (int) (limit - done)) || passedOver - passedOverBefore > MOST_PASSED_OVER) {
                break;
            }
        }
        files.checkOpen();
        return (int) (received() - receivedBefore);
    }

    /** Returns whether there may be more to do. */
    private boolean take(Step step, int limit) {
        if (step == Step.WAIT || run == null) {
            return false;
        }
        if (step == Step.ANNOUNCE_RUN) {
            runListener.accept(run);
            announced = true;
        } else if (step == Step.REPORT_GAP) {
            long first = position;
            position = gapEnd;
            onGap(first, position - first);
        } else if (live == null) {
            disk.poll(relay, limit);
            AttachedRing ring = files.ringOf(run);
            if (ring != null) {
                ring.moveTo(position); // for those who look at its lag
            }
        } else {
            long before = position();
            live.subscriber().poll(relay, limit);
            return live.isLapped() || (since != NO_TIME && position() > before);
        }
        return true;
    }

    /** Switches sources and runs as need be, and calls none of the user's code. */
    private Step nextStep(boolean mayLeaveRun) {
        files.checkOpen();
        if (run != null && !announced) {
            return Step.ANNOUNCE_RUN;
        }
        if (live != null && live.isLapped()) {
            leaveRing();
        }
        Step step = live != null ? Step.READ_RING : nextStepWhenNotLive();
        boolean mayBeOver = step == Step.WAIT || step == Step.READ_RING;
        return mayBeOver && mayLeaveRun && isTimeToLook() ? lookForNextRun() : step;
    }

    private Step nextStepWhenNotLive() {
        if (position < gapEnd) {
            return Step.REPORT_GAP;
        }
        AttachedRing ring = files.ringOf(run);
        long oldest = ring == null ? Long.MAX_VALUE : ring.oldest(); // before the look at the disk
        if (ring != null && position >= oldest && position >= middle(ring, oldest)) {
            return join(ring); // in the older half, we would soon be lapped again
        }
        if (position < disk.missingUpTo()) {
            gapEnd = Math.min(disk.missingUpTo(), oldest);
        } else if (run != null && disk.isReady(position)) {
            return Step.READ_DISK;
        } else if (ring != null && position < oldest) {
            gapEnd = isLappedRepeatedly() ? middle(ring, oldest) : oldest;
        }
        if (position < gapEnd) {
            return Step.REPORT_GAP;
        }
        return ring == null ? Step.WAIT : join(ring);
    }

    private static long middle(AttachedRing ring, long oldest) {
        return oldest + Math.max(0, ring.published() - oldest) / 2;
    }

    private boolean isLappedRepeatedly() {
        long read = received() + passedOver;
        lapsWithoutAMessage = read == readAtLap ? lapsWithoutAMessage + 1 : 1;
        readAtLap = read;
        return lapsWithoutAMessage > MOST_LAPS_WITHOUT_A_MESSAGE && !files.hasWriter();
    }

    private Step join(AttachedRing ring) {
        ring.moveTo(position);
        live = ring;
        disk.release();
        return Step.READ_RING;
    }

    private void leaveRing() {
        position = position();
        live = null;
    }

    private boolean isTimeToLook() {
        long now = System.nanoTime();
        if (live != null && position() != quietPosition) {
            quietPosition = position();
            lastLook = now;
        }
        if (now - lastLook < LOOK_INTERVAL_NANOS && !(live == null && disk.hasEnded())) {
            return false;
        }
        lastLook = now;
        return true;
    }

    private Step lookForNextRun() {
        boolean readFromRing = live != null;
        if (live != null && !runSelector.isOver(live)) {
            return Step.READ_RING;
        }
        leaveRing();
        JournalRun next = runSelector.after(run, readFromRing, () -> run != null && disk.isReady(position));
        if (next == null) {
            return nextStepWhenNotLive();
        }
        if (run != null) {
            unreceived -= position;
            position = 0;
        }
        disk.release();
        disk = new RunOnDisk(files, next.ringId());
        run = next;
        announced = false;
        gapEnd = 0;
        finishedPosition = -1;
        return Step.ANNOUNCE_RUN;
    }

    @SuppressWarnings("NullAway") // the poll has set the handler
    private void relay(long sequence, int type, DirectBuffer message) {
        if (since != NO_TIME && timeOf(message) < since) {
            unreceived++;
            passedOver++;
        } else {
            since = NO_TIME;
            handler.onMessage(sequence, type, message);
            files.checkOpen();
        }
        position = sequence + 1;
    }

    /** For a message without a time: the latest at which it can have been published. */
    private static long timeOf(DirectBuffer message) {
        long time = MessageHandler.timeOf(message);
        return time != NO_TIME ? time : TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis() + 1);
    }

    /** The position is past it already. Nobody knows the times of lost messages, so they count from the start on. */
    private void onGap(long first, long count) {
        unreceived += count;
        lost += count;
        gaps++;
        gapHandler.onGap(first, count);
    }
}
