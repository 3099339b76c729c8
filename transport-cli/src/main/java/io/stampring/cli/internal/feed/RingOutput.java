package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Publisher;
import java.util.function.Consumer;

/** Writes packets' messages and gaps into the ring, and counts them. */
final class RingOutput {
    long messages;
    long gaps;
    long lost;

    private final Protocol protocol;
    private final Publisher publisher;
    private final Consumer<String> notes;
    private final int maxMessage;
    private boolean saidTooLong;
    private long gapEnd = -1;

    RingOutput(Protocol protocol, Publisher publisher, Consumer<String> notes) {
        this.protocol = protocol;
        this.publisher = publisher;
        this.notes = notes;
        maxMessage = publisher.maxMessage();
    }

    /** Publishes a packet's messages but for the first {@code skip}. */
    void packet(Packet packet, long skip, long time) throws InterruptedException {
        publisher.useTime(time);
        int at = packet.body;
        for (int index = 0; at < packet.limit; index++) {
            int length = packet.lengthAt(at);
            at += Packet.PREFIX;
            if (index >= skip) {
                message(packet.typeAt(at, length), packet.array, at, length);
            }
            at += length;
        }
    }

    void datagram(Packet packet, int type, long time) throws InterruptedException {
        publisher.useTime(time);
        message(type, packet.array, packet.offset, packet.limit - packet.offset);
    }

    void gap(long count) throws InterruptedException {
        long first = publisher.nextSequence();
        GapPublisher.declare(publisher, count);
        gaps += first == gapEnd ? 0 : 1;
        gapEnd = first + count;
        lost += count;
    }

    String summary() {
        return "published " + Units.count(messages, "message") + ", with "
                + (gaps == 0 ? "no gaps" : Units.count(gaps, "gap") + " of " + Units.count(lost, protocol.unit()));
    }

    private void message(int type, byte[] array, int offset, int length) throws InterruptedException {
        if (length <= maxMessage) {
            publisher.publish(type, array, offset, length);
            messages++;
            return;
        }
        if (!saidTooLong) {
            saidTooLong = true;
            notes.accept("a message of " + length + " bytes does not fit the ring, which takes " + maxMessage
                    + ", so each such message becomes a gap; create the ring with a larger --max-message");
        }
        gap(1);
    }
}
