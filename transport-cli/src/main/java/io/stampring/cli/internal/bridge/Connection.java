package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Publication;
import io.aeron.ReservedValueSupplier;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Waiting;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.status.CountersReader;

/**
 * The sender's side of the link. To one host, a publication serves one receiver, which reads it from its first envelope
 * without a hole. When that receiver stops reading, the connection is no longer <i>open</i> and drops what it is given,
 * until {@link #tryOpen} has a receiver for a new publication. To several hosts, one publication lasts for good.
 */
final class Connection implements AutoCloseable {
    /** How long a sender that was told to stop still waits for its receiver. */
    static final long CLOSE_TIMEOUT_NANOS = SECONDS.toNanos(1);

    private static final long SHORTEST_LIFE_NANOS = MILLISECONDS.toNanos(250);
    /** A driver that could not make an image, or has given one up, ignores that publication but not the next. */
    private static final long UNANSWERED_NANOS = SECONDS.toNanos(10);

    /** Aeron's header and the longest envelope that cannot be split, rounded up to a whole frame. */
    private static final int LEAST_MTU = 96;

    private final Link link;
    private final String channel;
    private final int stream;
    private final boolean toOneHost;
    private final Runnable whileWaiting;
    private final IdleStrategy idle = new BackoffIdleStrategy(10, 20, 1_000, MILLISECONDS.toNanos(5));
    private final ReservedValueSupplier marker = (buffer, offset, length) -> this.mark;

    private ExclusivePublication publication;
    private long addedAt;
    private Feedback feedback;
    /** From the receiver that we last sent to. Its last report counts even after it has gone. */
    private Feedback lastHeard = new Feedback();

    private boolean open;
    private long mark;
    private boolean waits;
    private boolean told;
    private long waitsSince;

    Connection(Link link, String channel, int stream, Runnable whileWaiting) {
        this.link = link;
        this.channel = channel;
        this.stream = stream;
        this.whileWaiting = whileWaiting;
        toOneHost = ChannelCheck.isToOneHost(channel);
        publication = add();
        if (longestEnvelope() < Envelope.POSITION_LENGTH) {
            throw new IllegalArgumentException("the channel's mtu leaves no room for a message; give mtu=" + LEAST_MTU
                    + " or more, or leave it out");
        }
        feedback = watch(publication);
        addedAt = System.nanoTime();
        link.onConnection();
    }

    /** Whether anything is ever sent twice. */
    boolean resends() {
        return toOneHost;
    }

    int longestEnvelope() {
        return publication.maxPayloadLength();
    }

    /** Whether all that was sent since {@link #tryOpen} may still arrive. */
    boolean isOpen() {
        // Silence alone proves nothing, and without reports the publication may hold the only copy of a message.
        if (open && (feedback.hasEnded() || (feedback.isReporting() && !publication.isConnected()))) {
            open = false;
            feedback.end();
        }
        return open;
    }

    boolean isConnected() {
        return isOpen() && publication.isConnected();
    }

    /** Never waits for a receiver. */
    boolean tryOpen() {
        long age = System.nanoTime() - addedAt;
        if (!feedback.hasEnded() && publication.isConnected()) {
            open = true;
            lastHeard = feedback;
            mark = toOneHost ? Envelope.FIRST_MARK : 0;
        } else if (toOneHost
                && age > (feedback.hasEnded() ? SHORTEST_LIFE_NANOS : UNANSWERED_NANOS)
                && !Signals.received()) {
            replacePublication();
        }
        return open;
    }

    /** Returns false, and changes nothing, if the receiver does not report. */
    boolean read(Report report) {
        boolean reporting = lastHeard.isReporting();
        if (reporting) {
            lastHeard.copyTo(report);
        }
        return reporting;
    }

    /** Whether, by this report, the receiver has every envelope. */
    boolean isAllReceived(Report report) {
        return isOpen() && report.received >= publication.position();
    }

    /** Waits for room, as long as the connection is open. */
    void send(Envelope envelope) {
        envelope.seal();
        beginWait();
        for (idle.reset(); isOpen(); pause()) {
            long result = publication.offer(envelope.bytes, 0, envelope.length, marker);
            if (result >= 0) {
                mark = toOneHost ? Envelope.LATER_MARK : 0;
                return;
            }
            if (result == Publication.MAX_POSITION_EXCEEDED && toOneHost) {
                feedback.end();
            } else if (result == Publication.CLOSED || result == Publication.MAX_POSITION_EXCEEDED) {
                link.checkDriver();
                throw new Failure("the Aeron publication has ended; start the bridge again");
            }
        }
    }

    /** The next {@link #pause} is the first of a wait. */
    void beginWait() {
        waits = false;
    }

    /** One step of a wait for the receiver, which is told once if it is long. Throws after Ctrl-C. */
    void pause() {
        link.checkDriver();
        if (Signals.received()) {
            throw new Failure("stopped while waiting for the receiver");
        }
        if (!waits) {
            waits = true;
            told = false;
            waitsSince = System.nanoTime();
        } else if (!told && System.nanoTime() - waitsSince > Waiting.QUIET_NANOS) {
            told = true;
            Stderr.say(
                    isConnected()
                            ? "waiting for the receiver on " + channel + " to take more; see what it says"
                            : "waiting for a receiver on " + channel);
        }
        whileWaiting.run();
        idle.idle();
    }

    /** Without reports our own driver has to stay until the receivers have everything, since it is what resends. */
    @Override
    public void close() {
        Thread.interrupted();
        int counter = publication.positionLimitId();
        boolean connected = isConnected();
        publication.close();
        CountersReader counters = link.aeron().countersReader();
        long start = System.nanoTime();
        while (connected
                && link.ownsDriver()
                && !feedback.hasEnded()
                && counters.getCounterState(counter) == CountersReader.RECORD_ALLOCATED
                && !(Signals.received() && System.nanoTime() - start > CLOSE_TIMEOUT_NANOS)) {
            Thread.interrupted();
            LockSupport.parkNanos(MILLISECONDS.toNanos(10));
        }
    }

    private void replacePublication() {
        if (!publication.isClosed()) {
            feedback.end();
            publication.revoke();
            link.reportsIn().forget(publication.sessionId());
        }
        addedAt = System.nanoTime();
        try {
            publication = add();
            feedback = watch(publication);
        } catch (Failure e) { // the last publication's space or port may not be free yet
            link.checkDriver();
            link.warn(e.getMessage() + " (trying again)");
        }
    }

    private ExclusivePublication add() {
        return link.open(channel, aeron -> aeron.addExclusivePublication(channel, stream));
    }

    private Feedback watch(Publication added) {
        return toOneHost ? link.reportsIn().of(added.sessionId()) : new Feedback();
    }
}
