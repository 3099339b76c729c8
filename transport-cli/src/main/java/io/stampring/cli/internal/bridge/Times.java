package io.stampring.cli.internal.bridge;

import io.stampring.ring.MessageHandler;
import org.agrona.collections.LongArrayList;

/** The times that a sender has given last, for the messages that it sends next. */
final class Times {
    private final LongArrayList times = new LongArrayList();
    private long ring;
    private long first;
    /** Whether its messages may have had times that we missed: so it seems until we have heard anything else. */
    private boolean expected = true;

    void load(Envelope envelope) {
        ring = envelope.ring();
        first = envelope.sequence();
        times.clear();
        for (int at = Envelope.HEADER_LENGTH; at + Long.BYTES <= envelope.length; at += Long.BYTES) {
            times.addLong(envelope.bytes.getLong(at));
        }
    }

    /** Comes after each envelope. */
    void onOpened(long ringId) {
        expected = ringId == ring && !times.isEmpty();
    }

    /** Whether the times of an envelope's messages may have been sent, and have not come. */
    boolean areMissing(Envelope envelope) {
        boolean hasMessages = envelope.kind() == Envelope.MESSAGES || envelope.kind() == Envelope.PART;
        return hasMessages && expected && (ring != envelope.ring() || first != envelope.sequence());
    }

    long of(long ringId, long sequence) {
        boolean known = ringId == ring && sequence >= first && sequence - first < times.size();
        return known ? times.getLong((int) (sequence - first)) : MessageHandler.NO_TIME;
    }
}
