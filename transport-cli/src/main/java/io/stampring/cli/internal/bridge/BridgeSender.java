package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Publication;
import io.stampring.ProcessState;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Source;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.status.CountersReader;

/** Puts what a tail reads into envelopes. It waits for a receiver; if the ring laps it meanwhile, that is a gap. */
public final class BridgeSender implements Sink, AutoCloseable {
    /** Announcements take no more of the link than a megabyte a second. */
    private static final long NANOS_PER_ANNOUNCED_BYTE = 1_000;

    private static final long FAREWELL_NANOS = SECONDS.toNanos(1);

    private final Link link;
    private final ExclusivePublication publication;
    private final Envelope envelope;
    private final IdleStrategy idle = new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(5));
    private DirectBuffer source = new UnsafeBuffer(0, 0);
    private long ring;
    private long next;
    private int publisherState;
    private boolean packing;
    private long lastAnnouncement;

    public BridgeSender(Link link, String channel, int stream) {
        this.link = link;
        publication = link.open(channel, aeron -> aeron.addExclusivePublication(channel, stream));
        envelope = new Envelope(publication.maxPayloadLength());
    }

    @Override
    public void begin(Source described) {
        flush();
        source = described.encode();
        ring = described.id();
        next = 0;
        publisherState = Envelope.LIVE;
        if (!publication.isConnected()) {
            Stderr.chat("waiting for a receiver");
        }
        announce();
    }

    @Override
    public Duration longestPause() {
        return Duration.ofMillis(1);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        int size = Envelope.ENTRY_HEADER_LENGTH + message.capacity();
        if (sequence != next || size > envelope.room()) {
            flush();
        }
        if (!packing) {
            envelope.begin(Envelope.MESSAGES, 0, ring, sequence);
        }
        packing = size <= envelope.room();
        if (packing) {
            envelope.putEntry(type, message);
        } else {
            sendInParts(Envelope.PART, type, sequence, message);
        }
        next = sequence + 1;
        publisherState = Envelope.LIVE;
    }

    @Override
    public void onGap(long first, long count) {
        flush();
        next = first + count;
        publisherState = Envelope.LIVE;
        sendPosition();
    }

    @Override
    public void onQuiet(long position, ProcessState state) {
        flush();
        next = position;
        publisherState = switch (state) {
            case CLOSED -> Envelope.CLOSED;
            case DEAD -> Envelope.DEAD;
            default -> Envelope.LIVE;
        };
    }

    @Override
    public void flush() {
        if (packing) {
            send();
            packing = false;
        }
    }

    /** Tells receivers that have joined since what the ring is, and how far it has got. */
    @Override
    public void check() {
        link.checkDriver();
        flush();
        if (publication.isConnected()) {
            if (System.nanoTime() - lastAnnouncement > NANOS_PER_ANNOUNCED_BYTE * source.capacity()) {
                announce();
            }
            sendPosition();
        }
    }

    /** Our own driver has to stay until the receivers have everything, since it is what resends. */
    @Override
    public void close() {
        Thread.interrupted();
        if (source.capacity() > 0 && !packing && publication.isConnected() && !Signals.received()) {
            announce(); // for a receiver that has only just joined
            sendPosition();
        }
        int counter = publication.positionLimitId();
        boolean connected = publication.isConnected();
        publication.close();
        CountersReader counters = link.aeron().countersReader();
        long start = System.nanoTime();
        while (connected
                && link.ownsDriver()
                && counters.getCounterState(counter) == CountersReader.RECORD_ALLOCATED
                && !(Signals.received() && System.nanoTime() - start > FAREWELL_NANOS)) {
            Thread.interrupted();
            LockSupport.parkNanos(MILLISECONDS.toNanos(10));
        }
    }

    private void announce() {
        sendInParts(Envelope.SOURCE, 0, 0, source);
        lastAnnouncement = System.nanoTime();
    }

    private void sendPosition() {
        envelope.begin(Envelope.POSITION, publisherState, ring, next);
        send();
    }

    private void sendInParts(int kind, int type, long sequence, DirectBuffer whole) {
        for (int offset = 0; offset < whole.capacity(); ) {
            envelope.begin(kind, type, ring, sequence);
            offset = envelope.putPart(whole, offset);
            send();
        }
    }

    private void send() {
        envelope.seal();
        idle.reset();
        for (long result; (result = publication.offer(envelope.bytes, 0, envelope.length)) < 0; idle.idle()) {
            link.checkDriver();
            if (Signals.received() || result == Publication.CLOSED || result == Publication.MAX_POSITION_EXCEEDED) {
                throw new Failure("the Aeron publication has ended; start the bridge again");
            }
        }
    }
}
