package io.stampring.simulator;

import static io.stampring.ring.MessageHandler.NO_TIME;
import static io.stampring.simulator.Violation.check;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.Wakeup;
import java.util.List;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;

/** Reads the ring and its journal as one, and is held to {@code docs/journal.md}: it loses only what neither holds. */
final class JournalSubscriberProcess extends Machine.Process {
    private static final int MOST_LAPS_WITHOUT_A_MESSAGE = 8;

    private final World world;
    private final Machine machine;
    private final History history;
    private JournalSubscriber subscriber;
    private long next;
    private long received;
    private long lost;
    private long events;
    private int gapsInARow;
    private boolean wasLive;
    /** After a start by time, until a message of that time or later has come. */
    private long awaitedTime = NO_TIME;
    /** At this event a handler throws, and at the next it ends the batch. */
    private long mischiefAt;

    private static final class HandlerFailure extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    JournalSubscriberProcess(World world) {
        this.world = world;
        machine = world.machine;
        history = world.history;
    }

    boolean isUp() {
        return subscriber != null;
    }

    long position() {
        return isUp() ? next : -1;
    }

    void start(SplittableRandom random) {
        awaitedTime = NO_TIME;
        if (world.geometry.timestamps() && random.nextBoolean()) {
            startAtTime(history.time() + random.nextInt(-100, 40));
        } else {
            startAtSequence(random);
        }
        received = 0;
        lost = 0;
        gapsInARow = 0;
    }

    private void startAtTime(long time) {
        machine.call(() -> "journal subscriber opens from the time " + time);
        subscriber = JournalSubscriber.open(
                world.ring,
                world.journal,
                JournalSubscriberOptions.fromTime(time).eager().onGap(this::onGap));
        long start = subscriber.position();
        machine.say(() -> "  starts at " + start);
        for (long sequence : List.copyOf(history.messagesIn(0, start))) {
            if (!history.isMessageBefore(sequence, time)) {
                checkNeitherHolds(sequence, sequence + 1, world.oldest());
            }
        }
        next = start;
        awaitedTime = time;
    }

    private void startAtSequence(SplittableRandom random) {
        int way = random.nextInt(4);
        long back = way == 3 ? Long.MAX_VALUE : random.nextInt(4 * Math.min(world.geometry.slots(), 32));
        long earliest = Math.max(0, history.certainEnd() - back);
        long sequence = way == 0 ? Math.min(next, history.certainEnd()) : earliest + random.nextInt(3);
        machine.call(() -> "journal subscriber opens from " + (way < 2 ? sequence : "the last " + back));
        JournalSubscriberOptions options = way < 2
                ? JournalSubscriberOptions.from(sequence)
                : way == 2 ? JournalSubscriberOptions.fromLast(back) : JournalSubscriberOptions.fromOldest();
        options = random.nextBoolean() ? options.readOnly() : options;
        subscriber = JournalSubscriber.open(
                world.ring, world.journal, options.eager().onGap(this::onGap));
        long start = subscriber.position();
        machine.say(() -> "  starts at " + start);
        check(
                way < 2 ? start == sequence : start >= earliest,
                "a subscriber starts where it was told to",
                () -> "" + start);
        if (way >= 2) {
            checkNeitherHolds(Math.min(start, Math.max(0, history.possibleEnd() - back)), start, world.oldest());
        }
        next = start;
    }

    void poll(SplittableRandom random) {
        long pauses = machine.pauses();
        long position = next;
        Wakeup wakeup = random.nextInt(3) == 0 ? await() : null;
        mischiefAt = random.nextInt(5) == 0 ? events + random.nextInt(4) : -2;
        long eventsBefore = events;
        poll(random.nextBoolean() ? random.nextInt(1, 4) : 1000);
        boolean met = events > eventsBefore;
        check(
                wakeup == null || machine.pauses() != pauses || !met || wakeup == Wakeup.READY,
                "await says whether poll has something",
                () -> "the journal subscriber woke with " + wakeup);
        check(
                met || next > position || position >= history.certainEnd() || machine.pauses() != pauses,
                "no switch between disk and ring waits",
                () -> "the journal subscriber stays at " + position);
        long published = history.certainEnd();
        check(
                !subscriber.isFinished() || next >= published,
                "the end comes only after all that was published",
                () -> "the journal subscriber ended at " + next);
    }

    void poll(int limit) {
        machine.call(() -> "journal subscriber polls " + limit);
        long receivedBefore = received;
        long eventsBefore = events;
        try {
            int count = subscriber.poll(this::onMessage, limit);
            check(
                    count == received - receivedBefore && events - eventsBefore <= limit,
                    "poll returns what it delivered",
                    () -> "" + count);
        } catch (HandlerFailure e) {
            machine.say(() -> "  its handler throws");
        }
        passOverEarlyMessages(subscriber.position());
        check(
                subscriber.position() == next && subscriber.received() == received && subscriber.lost() == lost,
                "position, received and lost are exact",
                () -> "the journal subscriber is at " + subscriber.position());
    }

    void close() {
        machine.call(() -> "journal subscriber closes");
        JournalSubscriber closing = subscriber;
        subscriber = null;
        closing.close();
    }

    @Override
    void onKilled() {
        subscriber = null;
    }

    private Wakeup await() {
        machine.call(() -> "journal subscriber awaits");
        try {
            return subscriber.await(50, MILLISECONDS);
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        boolean live = subscriber.isLive();
        machine.say(() -> "  journal subscriber gets " + sequence + (live ? " from the ring" : " from disk"));
        checkIsNext(sequence);
        check(
                !history.isMessageBefore(sequence, awaitedTime),
                "a start by time begins with a message of that time or later",
                () -> "the journal subscriber got " + sequence);
        awaitedTime = NO_TIME;
        machine.beforeAccess(true); // it writes its output, and the message must outlast that
        history.checkJournaled(sequence, type, message);
        makeMischief();
        machine.tally().switches += live == wasLive ? 0 : 1;
        wasLive = live;
        next++;
        received++;
        gapsInARow = 0;
    }

    private void onGap(long first, long count) {
        machine.say(() -> "  journal subscriber loses " + first + ".." + (first + count - 1));
        checkIsNext(first);
        check(count > 0, "a gap is not empty", () -> "the journal subscriber lost " + count);
        history.observeUpTo(first + count);
        long oldest = world.oldest();
        boolean starves = ++gapsInARow > MOST_LAPS_WITHOUT_A_MESSAGE;
        checkNeitherHolds(first, first + count, oldest + (starves ? (history.possibleEnd() - oldest) / 2 : 0));
        next += count;
        lost += count;
        makeMischief();
    }

    private void checkNeitherHolds(long first, long end, long oldestInRing) {
        check(
                history.messagesIn(Math.min(Math.max(first, oldestInRing), end), end)
                        .isEmpty(),
                "a journal subscriber loses nothing that the ring holds",
                () -> "it went on to " + end + ", and the ring starts at " + oldestInRing);
        world.journalWriter.checkMayLack(first, end, "the journal subscriber");
    }

    /** Only a message from before the starting time may be passed over in silence, and never a gap. */
    private void passOverEarlyMessages(long end) {
        while (next < end && history.isMessageBefore(next, awaitedTime)) {
            next++;
            gapsInARow = 0;
        }
    }

    private void checkIsNext(long sequence) {
        passOverEarlyMessages(sequence);
        check(
                sequence == next,
                "every sequence is delivered or lost, once and in order",
                () -> "the journal subscriber got " + sequence + " in place of " + next);
    }

    private void makeMischief() {
        long event = events++;
        if (event == mischiefAt) {
            throw new HandlerFailure();
        } else if (event == mischiefAt + 1) {
            subscriber.endBatch();
        }
    }
}
