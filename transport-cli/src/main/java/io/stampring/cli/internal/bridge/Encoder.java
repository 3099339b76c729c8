package io.stampring.cli.internal.bridge;

import io.stampring.internal.journal.format.Source;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs.Epoch;
import io.stampring.ring.MessageHandler;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Puts one ring's messages into envelopes, with each of its publishers' endings in its place between them. */
final class Encoder implements MessageHandler {
    /** Announcements take no more of the link than a megabyte a second. */
    private static final long NANOS_PER_ANNOUNCED_BYTE = 1_000;

    /** A second Aeron frame's header, and the padding of two. */
    private static final int FRAMING = 96;

    private final Connection connection;
    private final Endings endings;
    private final Envelope envelope;
    /** Goes before the envelope, if the ring has timestamps. */
    private final @Nullable Envelope times;

    private final DirectBuffer source;
    private final int sourceFlags;
    private final long ring;
    private long position;
    private long latestAtStart;
    private boolean packing;
    private long lastAnnouncement;

    Encoder(Connection connection, Endings endings, Source described) {
        this.connection = connection;
        this.endings = endings;
        envelope = new Envelope(connection.longestEnvelope());
        times = described.timestamps() ? new Envelope(connection.longestEnvelope()) : null;
        source = described.encode();
        sourceFlags = described.flags();
        ring = described.id();
    }

    long ring() {
        return ring;
    }

    /** Forgets what was under way, and tells the receiver where we start. Messages before that are passed over. */
    void startAt(long sequence) {
        packing = false;
        position = sequence;
        latestAtStart = endings.latest();
        sendPosition();
    }

    /** All before this sequence has been given to the connection. */
    long sent() {
        return packing ? envelope.sequence() : position;
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        if (sequence < position) {
            return;
        }
        int size = Envelope.ENTRY_HEADER_LENGTH + message.capacity();
        if (endings.isDue(sequence) || sequence != position || size > room()) {
            flush();
            sendEndingsUpTo(sequence);
        }
        if (!packing) {
            envelope.begin(Envelope.MESSAGES, 0, ring, sequence);
        }
        if (times != null) {
            if (!packing) {
                times.beginTimes(ring, sequence);
            }
            times.putTime(MessageHandler.timeOf(message));
        }
        packing = size <= envelope.room();
        if (packing) {
            envelope.putEntry(type, message);
        } else {
            sendTimes();
            sendInParts(Envelope.PART, type, sequence, message);
        }
        position = sequence + 1;
    }

    /** Sends all that comes before this sequence, so that what was not given is lost. */
    void advanceTo(long sequence) {
        flush();
        sendEndingsUpTo(sequence);
        if (sequence > position) {
            position = sequence;
            sendPosition();
        }
    }

    void flush() {
        if (packing) {
            sendTimes();
            connection.send(envelope);
            packing = false;
        }
    }

    void announce() {
        packing = false;
        sendInParts(Envelope.SOURCE, sourceFlags, 0, source);
        lastAnnouncement = System.nanoTime();
    }

    boolean isAnnouncementDue() {
        return System.nanoTime() - lastAnnouncement > NANOS_PER_ANNOUNCED_BYTE * source.capacity();
    }

    /** Says how far we have got, and how the publisher is there. Comes after a flush. */
    void sendPosition() {
        Epoch last = endings.lastTaken();
        if (last != null && last.number() == endings.latest() && last.endSequence() == position) {
            sendEnding(last);
        } else {
            sendPosition(position, endings.current(), Envelope.LIVE);
        }
    }

    /** For one more message, such that the envelope and its times can share a datagram. */
    private int room() {
        return times == null ? envelope.room() : envelope.room() - times.length - Long.BYTES - FRAMING;
    }

    private void sendTimes() {
        if (times != null) {
            connection.send(times);
        }
    }

    private void sendEndingsUpTo(long sequence) {
        while (endings.isDue(sequence)) {
            sendEnding(endings.take());
        }
    }

    private void sendEnding(Epoch epoch) {
        int state = epoch.state() == PublisherBlock.STATE_CLOSED ? Envelope.CLOSED : Envelope.DEAD;
        sendPosition(epoch.endSequence(), epoch.number(), state);
    }

    private void sendPosition(long sequence, long epoch, int state) {
        // Release 0.1.0 reads only the type, and under --until-closed it would stop at an ending that is history.
        envelope.begin(Envelope.POSITION, epoch < latestAtStart ? Envelope.LIVE : state, ring, sequence);
        envelope.putEpoch(epoch, endings.latest(), state);
        connection.send(envelope);
    }

    private void sendInParts(int kind, int type, long sequence, DirectBuffer whole) {
        for (int offset = 0; offset < whole.capacity() && connection.isOpen(); ) {
            envelope.begin(kind, type, ring, sequence);
            offset = envelope.putPart(whole, offset);
            connection.send(envelope);
        }
    }
}
