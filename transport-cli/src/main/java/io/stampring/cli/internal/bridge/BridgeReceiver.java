package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.Source;
import java.util.HashSet;
import java.util.Set;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;

/** Opens envelopes for a {@link Mirror}. It drops a bad one; whatever that held then shows as a gap. */
public final class BridgeReceiver {
    private static final int LONGEST_DATAGRAM = 1 << 16;
    /** A sender speaks several times a second, so after this much silence another ring may take its place. */
    private static final long SILENCE_NANOS = SECONDS.toNanos(2);

    private final Mirror mirror;
    private final Envelope envelope = new Envelope(LONGEST_DATAGRAM);
    private final Assembly sources = new Assembly();
    private final Assembly messages = new Assembly();
    private final UnsafeBuffer entry = new UnsafeBuffer(0, 0);
    private final Set<String> said = new HashSet<>();
    private int session;
    private boolean heard;
    private int heardSession;
    private long heardAt;
    private int publisherState = Envelope.LIVE;

    public BridgeReceiver(Mirror mirror) {
        this.mirror = mirror;
    }

    /** Returns the exit code. */
    public int run(Link link, String channel, int stream, boolean untilClosed) throws InterruptedException {
        Subscription subscription = link.open(channel, aeron -> aeron.addSubscription(channel, stream));
        Stderr.chat("listening on " + channel);
        // Copied out first: publishing may wait for longer than Aeron keeps a buffer.
        FragmentHandler copy = (buffer, offset, length, header) -> load(buffer, offset, length, header.sessionId());
        IdleStrategy idle = new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(1));
        while (!untilClosed || publisherState == Envelope.LIVE) {
            Signals.check();
            int count = subscription.poll(copy, 1);
            if (count > 0) {
                open();
            } else {
                link.checkDriver();
            }
            idle.idle(count);
        }
        return mirror.hasGaps() || publisherState == Envelope.DEAD ? Exit.INCOMPLETE : Exit.DONE;
    }

    void load(DirectBuffer buffer, int offset, int length, int sessionId) {
        envelope.length = Math.max(0, Math.min(length, LONGEST_DATAGRAM));
        envelope.bytes.putBytes(0, buffer, offset, envelope.length);
        session = sessionId;
    }

    void open() throws InterruptedException {
        if (!envelope.isSealed() || envelope.sequence() < 0 || envelope.sequence() > Mirror.LAST_SEQUENCE) {
            malformed();
        } else if (envelope.version() != Envelope.VERSION) {
            sayOnce("dropping envelopes of another version; run the same release at both ends");
        } else if (envelope.kind() == Envelope.SOURCE) {
            source();
        } else if (mirror.follows(envelope.ring())) {
            switch (envelope.kind()) {
                case Envelope.MESSAGES -> entries();
                case Envelope.PART -> part();
                case Envelope.POSITION -> position();
                default -> malformed();
            }
            hear(); // afterwards, since time spent waiting for room is no silence
        }
    }

    private void source() throws InterruptedException {
        DirectBuffer whole = envelope.wholeLength() <= Source.MAX_LENGTH ? sources.add(envelope) : null;
        if (whole == null || mirror.follows(envelope.ring())) {
            return;
        }
        Source source = Source.decode(whole);
        if (source == null || source.id() != envelope.ring()) {
            malformed();
        } else if (heard && session != heardSession && System.nanoTime() - heardAt < SILENCE_NANOS) {
            sayOnce("ignoring a second ring on this channel; give each ring its own port or --stream");
        } else if (heard && !mirror.accepts(source)) {
            sayOnce("ignoring a ring with another content type or schema; receive it into a new ring");
        } else {
            mirror.follow(source);
            hear();
        }
    }

    private void entries() throws InterruptedException {
        long sequence = envelope.sequence();
        for (int at = Envelope.HEADER_LENGTH; at < envelope.length; sequence++) {
            int start = at + Envelope.ENTRY_HEADER_LENGTH;
            int end =
                    start > envelope.length ? start : start + envelope.bytes.getChar(at + Envelope.ENTRY_LENGTH_OFFSET);
            if (end > envelope.length) {
                malformed();
                return;
            }
            entry.wrap(envelope.bytes, start, end - start);
            if (fits(end - start)) {
                mirror.publish(sequence, envelope.bytes.getChar(at), entry);
            }
            at = end;
        }
    }

    private void part() throws InterruptedException {
        DirectBuffer whole = fits(envelope.wholeLength()) ? messages.add(envelope) : null;
        if (whole != null) {
            mirror.publish(envelope.sequence(), envelope.type(), whole);
        }
    }

    private void position() throws InterruptedException {
        mirror.checkFile();
        if (envelope.type() > Envelope.DEAD) {
            malformed();
        } else if (mirror.skipTo(envelope.sequence())) {
            publisherState = envelope.type();
            if (publisherState == Envelope.CLOSED) {
                mirror.close();
            } else if (publisherState == Envelope.DEAD) {
                mirror.reportDeath();
            }
        }
    }

    private boolean fits(int length) {
        if (length > mirror.maxMessage()) {
            sayOnce("messages of over " + mirror.maxMessage()
                    + " bytes become gaps; use a ring with a larger --max-message");
        }
        return length <= mirror.maxMessage();
    }

    private void hear() {
        heard = true;
        heardSession = session;
        heardAt = System.nanoTime();
    }

    private void malformed() {
        sayOnce("dropping malformed envelopes; check what else sends to this channel and stream");
    }

    private void sayOnce(String warning) {
        if (said.add(warning)) {
            Stderr.say(warning);
        }
    }
}
