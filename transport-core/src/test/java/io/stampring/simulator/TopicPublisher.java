package io.stampring.simulator;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.StampringException;
import io.stampring.ring.Publisher;
import java.util.SplittableRandom;

/** Publishes to whichever ring had the topic's name when it started. */
final class TopicPublisher extends Machine.Process {
    private static final long[] ABSURD_TIMES = {Long.MAX_VALUE, 7_000_000_000_000_000_000L, 0, -1, Long.MIN_VALUE + 1};

    final Topic topic;

    private final Host host;
    private final Machine machine;
    private final String name;
    private Publisher publisher;
    private RingRecord ring;
    private long time;

    TopicPublisher(Host host, Topic topic, String name) {
        this.host = host;
        this.topic = topic;
        this.name = name;
        machine = host.machine;
    }

    boolean isUp() {
        return publisher != null;
    }

    boolean isOn(RingRecord other) {
        return isUp() && ring == other;
    }

    void offerSome(SplittableRandom random, boolean absurd) {
        if (isUp() || start()) {
            int longest = host.setup.maxMessage();
            long given = absurd ? ABSURD_TIMES[random.nextInt(ABSURD_TIMES.length)] : NO_TIME;
            for (int left = absurd ? 1 : random.nextInt(1, 7); left > 0; left--) {
                left = offer(random.nextInt(3) == 0 ? random.nextInt(40) : random.nextInt(longest + 1), given)
                        ? left
                        : 0;
            }
        }
    }

    /** Returns whether there was room. The message has the clock's time unless it is given another. */
    boolean offer(int length, long given) {
        long sequence = publisher.nextSequence();
        RingRecord to = ring;
        machine.call(() -> name + " offers " + to + ":" + sequence + ", of " + length + " bytes"
                + (given == NO_TIME ? "" : ", with the time " + given));
        time = machine.wallTime();
        publisher.useTime(given);
        History.Message message = new History.Message(
                host.nextMessageId(), length, !host.setup.timestamps() ? NO_TIME : given == NO_TIME ? time : given);
        ring.attempt(sequence, message);
        boolean accepted = publisher.offer(message.type(), message.bytes()) == sequence;
        Violation.check(!accepted || !to.rolled, "nothing is published to a ring that was rolled", to::toString);
        if (!accepted) {
            machine.say(() -> "  is held back");
        }
        return accepted;
    }

    boolean start() {
        machine.call(() -> name + " opens");
        long pauses = machine.pauses();
        try {
            Publisher opened = Publisher.open(topic.path, host.setup.ring()); // makes the ring if that goes meanwhile
            topic.lookForRing();
            ring = topic.ring(machine.inspect(opened::info).id());
            opened.useClock(() -> time);
            publisher = opened;
        } catch (StampringException e) {
            machine.say(() -> "  is refused: " + e.reason());
            boolean raced = machine.isAnyPaused() || machine.pauses() != pauses;
            if (!raced
                    || (e.reason() != StampringException.Reason.IN_USE
                            && e.reason() != StampringException.Reason.NOT_FOUND)) {
                throw e;
            }
        }
        return isUp();
    }

    void close() {
        if (isUp()) {
            machine.call(() -> name + " closes");
            Publisher closing = publisher;
            publisher = null;
            closing.close();
        }
    }

    void kill() {
        if (isUp()) {
            machine.say(() -> name);
            machine.kill();
        }
    }

    @Override
    void onKilled() {
        topic.lookForRing();
        publisher = null;
    }
}
