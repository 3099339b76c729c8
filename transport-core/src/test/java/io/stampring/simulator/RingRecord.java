package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.testing.Payloads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.DirectBuffer;

/** One of a topic's rings: what entered it, and what its durable names have acknowledged. It outlasts the file. */
final class RingRecord {
    final int number;
    final long id;
    final Hold journal = new Hold();
    final Hold follower = new Hold();

    /** Whether it was replaced by a roll, and not deleted or lost in a reboot. */
    boolean rolled;

    /** Whether everything was stopped in good order before it went. */
    boolean stoppedInOrder;

    /** How far the durable follower has come, in all its lives. */
    long followed;

    private final String name;
    private final Machine machine;
    private final Subscriber onlooker;
    private final List<History.Message> messages = new ArrayList<>();

    /** A durable name's part of the ring. It must lose nothing from the first sequence on. */
    static final class Hold {
        long first = Long.MAX_VALUE;
        long acknowledged;
        /** As of the last reboot, retention had removed what is before this. */
        long removedUpTo;
        /** Up to here, what was acknowledged must survive a power cut. */
        long safe;

        boolean isNamed;
        /** Whether the ring had the name when the last roll of it began. */
        boolean wasNamedBeforeRoll;
    }

    RingRecord(Machine machine, String topic, int number, Subscriber onlooker) {
        this.machine = machine;
        this.number = number;
        this.onlooker = onlooker;
        name = topic + "#" + number;
        id = onlooker.run().ringId();
    }

    long published() {
        return machine.inspect(onlooker::published);
    }

    /** Takes the place of whatever an offer that was refused or killed has left under that sequence. */
    void attempt(long sequence, History.Message message) {
        messages.subList((int) sequence, messages.size()).clear();
        messages.add(message);
    }

    long timeOf(long sequence) {
        return messages.get((int) sequence).time();
    }

    void checkMessage(long sequence, int type, DirectBuffer payload) {
        check(sequence < published(), "only what was published is delivered", () -> this + ":" + sequence);
        History.Message message = messages.get((int) sequence);
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        check(
                type == Payloads.type(message.id())
                        && (message.time() == MessageHandler.NO_TIME
                                || message.time() == MessageHandler.timeOf(payload))
                        && Arrays.equals(bytes, message.bytes()),
                "a message is delivered as it was published",
                () -> this + ":" + sequence);
    }

    void lookAtNames() {
        for (SubscriberInfo row : machine.inspect(onlooker::info).subscribers()) {
            Hold hold =
                    row.name().equals(Topic.JOURNAL) ? journal : row.name().equals(Topic.FOLLOWER) ? follower : null;
            if (hold != null
                    && (row.state() == SubscriberInfo.State.AWAY || row.state() == SubscriberInfo.State.LIVE)) {
                hold.first = hold.isNamed ? hold.first : published();
                hold.isNamed = true;
                hold.acknowledged = Math.max(hold.acknowledged, row.position());
            }
        }
    }

    void close() {
        onlooker.close();
    }

    @Override
    public String toString() {
        return name;
    }
}
