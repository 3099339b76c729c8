package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.logbuffer.FragmentHandler;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Waiting;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.layout.Stamps;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Opens envelopes for a {@link Mirror}. It drops a bad one; whatever that held is sent again, or shows as a gap. */
public final class BridgeReceiver {
    private static final int LONGEST_DATAGRAM = 1 << 16;
    /** A sender speaks several times a second, so after this much silence another ring may take its place. */
    private static final long SILENCE_NANOS = SECONDS.toNanos(2);
    /** Nobody answers the last report, and its sender may be waiting for it. */
    private static final int LAST_REPORTS = 20;

    private static final long LAST_REPORT_MILLIS = 10;
    private static final long NOT_HEARD = -1;

    private final Mirror mirror;
    private final NanoClock clock;
    private final Envelope envelope = new Envelope(LONGEST_DATAGRAM);
    private final UnsafeBuffer entry = new UnsafeBuffer(0, 0);
    private final Set<String> said = new HashSet<>();
    private final Map<Long, Long> ignoredSince = new HashMap<>();
    private long mark;
    private boolean senderListens;
    private @Nullable Session heard;
    private long heardAt;
    /** The source's latest epoch when we first heard of it. Earlier endings are history, and do not end a receiver. */
    private long awaitedEpoch = NOT_HEARD;

    private int publisherState = Envelope.LIVE;

    public BridgeReceiver(Mirror mirror, ReportsOut reports) {
        this(mirror, reports, System::nanoTime);
    }

    BridgeReceiver(Mirror mirror, ReportsOut reports, NanoClock clock) {
        this.clock = clock;
        this.mirror = mirror;
        mirror.reportTo(report -> reports.update(report, senderListens));
    }

    /** Returns the exit code. */
    public int run(Link link, String channel, int stream, boolean untilClosed) throws InterruptedException {
        Images images = new Images(link, channel, stream);
        Stderr.chat("listening on " + channel);
        Waiting waiting = Waiting.begin("a sender on " + channel);
        // Copied out first: publishing may wait for longer than Aeron keeps a buffer.
        FragmentHandler copy = (buffer, offset, length, header) -> load(buffer, offset, length, header.reservedValue());
        IdleStrategy idle = new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(1));
        while (!untilClosed || publisherState == Envelope.LIVE) {
            Signals.check();
            Session session = images.poll(copy);
            if (session != null) {
                waiting.end();
                open(session);
                idle.reset();
            } else {
                link.checkDriver();
                idle.idle();
            }
        }
        for (int i = 0; i < LAST_REPORTS && senderListens && link.ownsDriver(); i++) {
            mirror.report();
            Thread.sleep(LAST_REPORT_MILLIS);
        }
        return mirror.hasGaps() || publisherState == Envelope.DEAD ? Exit.INCOMPLETE : Exit.DONE;
    }

    void load(DirectBuffer buffer, int offset, int length, long reservedValue) {
        envelope.length = Math.max(0, Math.min(length, LONGEST_DATAGRAM));
        envelope.bytes.putBytes(0, buffer, offset, envelope.length);
        mark = reservedValue;
    }

    void open(Session session) throws InterruptedException {
        if (!session.admits(mark)) {
            return;
        }
        if (!envelope.isSealed() || envelope.sequence() < 0 || envelope.sequence() > Stamps.SEQUENCE_LIMIT) {
            malformed(session);
        } else if (envelope.version() != Envelope.VERSION) {
            sayOnce("dropping envelopes of another version; run the same release at both ends");
        } else if (envelope.holdsTimes()) {
            session.times.load(envelope);
            if (mirror.follows(envelope.ring()) && !mirror.hasTimestamps()) {
                sayOnce("the mirror has no timestamps, so the source's times are dropped; receive into a new ring");
            }
        } else if (mirror.hasTimestamps() && session.times.areMissing(envelope)) {
            session.onMiss(); // a gap is better than a message with the wrong time
        } else if (mirror.follows(envelope.ring())) {
            if (session.rejectUnlessWhole()) {
                dispatch(session);
            }
        } else if (envelope.kind() == Envelope.SOURCE) {
            source(session);
        } else {
            session.onMiss();
        }
        session.times.onOpened(envelope.ring());
    }

    private void dispatch(Session session) throws InterruptedException {
        senderListens = session.isMarked();
        switch (envelope.kind()) {
            case Envelope.SOURCE -> {}
            case Envelope.MESSAGES -> entries(session);
            case Envelope.PART -> part(session);
            case Envelope.POSITION -> position(session);
            default -> malformed(session);
        }
        mirror.report();
        hear(session); // afterwards, since time spent waiting for room is no silence
    }

    private void source(Session session) throws InterruptedException {
        DirectBuffer whole = envelope.wholeLength() <= Source.MAX_LENGTH ? session.description.add(envelope) : null;
        if (whole == null) {
            return;
        }
        Source source = Source.decode(whole);
        if (source == null || source.id() != envelope.ring()) {
            malformed(session);
        } else if (heard != null
                && heard != session
                && !heard.hasEnded()
                && (clock.nanoTime() - heardAt < SILENCE_NANOS || isRival(source.id()))) {
            ignoredSince.putIfAbsent(source.id(), clock.nanoTime());
            sayOnce("ignoring a second ring on this channel; give each ring its own port or --stream");
        } else if (heard != null && !mirror.accepts(source)) {
            sayOnce("ignoring a ring with another content type or schema; receive it into a new ring");
        } else {
            awaitedEpoch = NOT_HEARD;
            ignoredSince.clear();
            mirror.follow(source.withFlags(envelope.type()));
            hear(session);
        }
    }

    private void entries(Session session) throws InterruptedException {
        long sequence = envelope.sequence();
        boolean fits = true;
        for (int at = Envelope.HEADER_LENGTH; at < envelope.length; sequence++) {
            int start = at + Envelope.ENTRY_HEADER_LENGTH;
            int end =
                    start > envelope.length ? start : start + envelope.bytes.getChar(at + Envelope.ENTRY_LENGTH_OFFSET);
            if (end > envelope.length) {
                malformed(session);
                return;
            }
            entry.wrap(envelope.bytes, start, end - start);
            fits = fits(end - start);
            if (fits) {
                mirror.publish(
                        sequence, envelope.bytes.getChar(at), session.times.of(envelope.ring(), sequence), entry);
            }
            at = end;
        }
        if (!fits) {
            mirror.skipTo(sequence);
        }
    }

    private void part(Session session) throws InterruptedException {
        int offset = envelope.partOffset();
        if (offset < 0 || (long) offset + envelope.bodyLength() > envelope.wholeLength()) {
            malformed(session);
        } else if (fits(envelope.wholeLength())) {
            entry.wrap(envelope.bytes, Envelope.HEADER_LENGTH, envelope.bodyLength());
            long time = session.times.of(envelope.ring(), envelope.sequence());
            mirror.publishPart(envelope.sequence(), envelope.type(), time, envelope.wholeLength(), offset, entry);
        } else {
            mirror.skipTo(envelope.sequence() + 1);
        }
    }

    private void position(Session session) throws InterruptedException {
        mirror.checkFile();
        int state = envelope.state();
        long epoch = envelope.epoch();
        if (state > Envelope.DEAD || epoch < 0 || epoch > envelope.latestEpoch()) {
            malformed(session);
            return;
        }
        if (awaitedEpoch == NOT_HEARD || envelope.latestEpoch() < awaitedEpoch) {
            awaitedEpoch = envelope.latestEpoch();
        }
        if (!mirror.skipTo(envelope.sequence())) {
            return;
        }
        if (state == Envelope.LIVE) {
            mirror.begin(epoch);
            return;
        }
        boolean history = epoch < awaitedEpoch;
        // An ending that the mirror shows already ends a publisher that a restarted receiver has opened since.
        if (!mirror.hasEnded(epoch) || epoch == envelope.latestEpoch()) {
            mirror.end(epoch, state == Envelope.DEAD, history);
        }
        if (!history) {
            publisherState = state;
        }
    }

    private boolean fits(int length) {
        if (length > mirror.maxMessage()) {
            sayOnce("messages of over " + mirror.maxMessage()
                    + " bytes become gaps; use a ring with a larger --max-message");
        }
        return length <= mirror.maxMessage();
    }

    /** Whether the mirrored ring's sender has spoken since this ring was offered, so that a pause does not make it a successor. */
    private boolean isRival(long ring) {
        Long since = ignoredSince.get(ring);
        return since != null && heardAt - since > 0;
    }

    private void hear(Session session) {
        heard = session;
        heardAt = clock.nanoTime();
    }

    private void malformed(Session session) {
        session.onMiss();
        sayOnce("dropping malformed envelopes; check what else sends to this channel and stream");
    }

    private void sayOnce(String warning) {
        if (said.add(warning)) {
            Stderr.say(warning);
        }
    }
}
