package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.ring.MessageHandler;
import io.stampring.testing.Payloads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.agrona.DirectBuffer;

/**
 * The oracle's record of what was published, and of what the ring may have dropped. A call that is under way, or was
 * killed, may or may not have published; so there are two ends, until a publisher says what its next sequence is.
 */
final class History {
    private final Program.Geometry geometry;
    private final NavigableMap<Long, Message> messages = new TreeMap<>();
    /** The first sequence and the end of each declared gap. */
    private final NavigableMap<Long, Long> gaps = new TreeMap<>();

    private final List<Reservation> spilled = new ArrayList<>();
    private long certainEnd;
    private long possibleEnd;
    private long observedEnd;
    private long droppedAtMost;
    private long ids;
    private long time;

    /** No two have the same bytes, so what an abort or a kill left cannot pass for what came after. */
    record Message(long id, int length, long time) {
        int type() {
            return Payloads.type(id);
        }

        byte[] bytes() {
            return Payloads.of(id, length);
        }
    }

    private record Reservation(long sequence, int bytes) {}

    History(Program.Geometry geometry) {
        this.geometry = geometry;
    }

    long certainEnd() {
        return certainEnd;
    }

    long possibleEnd() {
        return possibleEnd;
    }

    Collection<Long> messagesIn(long first, long end) {
        return messages.subMap(first, end).keySet();
    }

    boolean hasGapAfter(long sequence) {
        return !gaps.isEmpty() && gaps.lastEntry().getValue() > sequence;
    }

    /** A new time, for the messages that are attempted from here on. Now and then it steps back. */
    long tick() {
        time = 2 * ids - (ids % 7 == 0 ? 21 : 0);
        return time;
    }

    long time() {
        return time;
    }

    /** Whether this sequence is a message, and its time is before that one. */
    boolean isMessageBefore(long sequence, long limit) {
        Message message = messages.get(sequence);
        return message != null && message.time() < limit;
    }

    /** A message is about to be offered, in a space of this size. */
    Message attempt(int length, int reserved) {
        Message message = new Message(ids++, length, geometry.timestamps() ? time : MessageHandler.NO_TIME);
        if (reserved > geometry.inlineLimit()) {
            reserveSpill(reserved);
        }
        messages.put(possibleEnd++, message);
        return message;
    }

    void attemptGap(long count) {
        gaps.put(possibleEnd, possibleEnd + count);
        possibleEnd += count;
    }

    /** What was attempted has taken its slots, whether or not it is ever published. */
    void takeSlots() {
        droppedAtMost = Math.max(droppedAtMost, possibleEnd - geometry.slots());
    }

    /** A publisher has said what its next sequence is. */
    void settle(long next) {
        Map.Entry<Long, Long> gap = gaps.lowerEntry(next);
        check(
                next >= Math.max(certainEnd, observedEnd)
                        && next <= possibleEnd
                        && (gap == null || gap.getValue() <= next),
                "the sequence goes on from what was published",
                () -> "it is " + next + ", after " + certainEnd + " published and " + observedEnd + " read");
        messages.tailMap(next).clear();
        gaps.tailMap(next).clear();
        certainEnd = next;
        possibleEnd = next;
    }

    void checkMessage(long sequence, int type, DirectBuffer payload) {
        checkMessage(sequence, type, payload, true);
    }

    /** A journal gives a time of its own to a message that has none. */
    void checkJournaled(long sequence, int type, DirectBuffer payload) {
        checkMessage(sequence, type, payload, geometry.timestamps());
    }

    private void checkMessage(long sequence, int type, DirectBuffer payload, boolean withTime) {
        Message message = messages.get(sequence);
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        check(
                message != null
                        && type == message.type()
                        && (!withTime || MessageHandler.timeOf(payload) == message.time())
                        && Arrays.equals(bytes, message.bytes()),
                "a message is delivered as it was published",
                () -> "message " + sequence);
        observeUpTo(sequence + 1);
    }

    void observeUpTo(long end) {
        check(end <= possibleEnd, "only what was published can be lost", () -> end + " is past " + possibleEnd);
        observedEnd = Math.max(observedEnd, end);
    }

    /** Holds the ring's own idea of its oldest message to its slots and spill bytes. */
    long checkOldest(long oldest) {
        long most = Math.max(droppedAtMost, possibleEnd - geometry.slots());
        check(oldest <= most, "a ring retains what it has room for", () -> "it starts at " + oldest + ", not " + most);
        return oldest;
    }

    /** A payload is contiguous, so the end of the area may go unused. Up to 1% is cleared ahead of need. */
    private void reserveSpill(int bytes) {
        spilled.add(new Reservation(possibleEnd, (bytes + 63) & -64));
        long used = 0;
        long unused = 0;
        for (int i = spilled.size() - 1; i >= 0; i--) {
            used += spilled.get(i).bytes();
            if (used + unused > geometry.spillSize() * 0.99) {
                droppedAtMost = Math.max(droppedAtMost, spilled.get(i).sequence() + 1);
                return;
            }
            unused = Math.max(unused, spilled.get(i).bytes());
        }
    }
}
