package io.stampring.cli.internal.feed;

import io.stampring.internal.ring.FeedPosition;
import io.stampring.ring.MessageHandler;
import java.util.concurrent.TimeUnit;
import java.util.zip.CRC32C;

/** What a later publisher needs to know the numbering that is being published, when it meets it again. */
final class Marks {
    private final Protocol protocol;
    private final CRC32C crc = new CRC32C();

    /** Stands for the input's first packet and its time, so that a load that is run again is known. 0 if it is live. */
    long input;
    /** How many numberings this input has begun. */
    int laps;

    long session;
    int sessionRest;
    long start;
    /** The {@link #timeOf} its lowest packet. */
    long since;

    Marks(Protocol protocol) {
        this.protocol = protocol;
    }

    void begin(Packet lowest, long first, long time) {
        if (laps++ == 0 && time != MessageHandler.NO_TIME) {
            input = (checksum(lowest.array, lowest.offset, lowest.limit - lowest.offset) << Integer.SIZE ^ time) | 1;
        }
        session = lowest.session;
        sessionRest = lowest.sessionRest;
        start = first;
        since = timeOf(lowest, time);
    }

    /** The send time, or else the time of the capture, or else now. */
    long timeOf(Packet packet, long time) {
        if (protocol.hasSendTimes()) {
            return packet.sendTime;
        }
        return time != MessageHandler.NO_TIME ? time : TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
    }

    /** Stands for a packet: its send time, or else its first sequence and the checksum of that message. */
    long last(Packet packet) {
        return protocol.hasSendTimes()
                ? packet.sendTime
                : packet.first << Integer.SIZE
                        | checksum(packet.array, packet.body, Packet.PREFIX + packet.lengthAt(packet.body));
    }

    /** The feed's sequence takes {@code span} of the ring's from {@code ringSequence} on, and each later one takes one. */
    void store(FeedPosition position, long sequence, long ringSequence, int span) {
        position.store(protocol.code(), session, sessionRest, input, laps, since, sequence, ringSequence, span);
    }

    private long checksum(byte[] array, int offset, int length) {
        crc.reset();
        crc.update(array, offset, length);
        return crc.getValue();
    }
}
