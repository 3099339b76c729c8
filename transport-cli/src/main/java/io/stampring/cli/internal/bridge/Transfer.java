package io.stampring.cli.internal.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.RingOrigin;
import io.stampring.internal.journal.format.Source;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;

/**
 * A sender's time on one ring file. Each time the connection opens, it sends again what lies between the mirror's
 * position and its own, and so a jump in what it sends is always something that the ring no longer has. If the receiver
 * does not report the mirror's position, it sends all that the ring retains, and the receiver drops the repeats.
 */
final class Transfer implements AutoCloseable {
    private static final long REMINDER_NANOS = MILLISECONDS.toNanos(400);
    private static final long HELD_BACK_NANOS = SECONDS.toNanos(1);
    /** Longer than a receiver waits before it takes another ring. */
    private static final long IGNORED_NANOS = SECONDS.toNanos(5);

    private static final long UNKNOWN = -1;

    private final Link link;
    private final Connection connection;
    private final boolean lossless;
    private final RingOrigin origin;
    private final Backlog backlog;
    private final Endings endings;
    private final Encoder encoder;
    private final Report report = new Report();
    /** The subscriber has passed all before this sequence. */
    private long next;

    private long confirmed = UNKNOWN;
    private long confirmedEpoch;
    private long startedAt;

    Transfer(Link link, Connection connection, boolean lossless, RingOrigin origin) {
        this.link = link;
        this.origin = origin;
        this.connection = connection;
        this.lossless = lossless;
        backlog = new Backlog(origin);
        next = Math.min(origin.position(), backlog.ring().published());
        endings = new Endings(backlog.ring(), Math.min(origin.floor(), next), origin.lastEpoch());
        encoder = new Encoder(connection, endings, Source.of(backlog.ring().header()));
    }

    /** Waits for a receiver. */
    void begin() {
        if (connection.isOpen()) {
            start();
        }
        awaitOpen();
    }

    void onMessage(long sequence, int type, DirectBuffer message) {
        if (sequence != next) {
            advanceTo(sequence);
        }
        awaitOpen();
        encoder.onMessage(sequence, type, message);
        next = sequence + 1;
    }

    /** Nothing more will come before the subscriber's position, whether or not a gap was reported. */
    void catchUp() {
        advanceTo(origin.position());
    }

    void advanceTo(long position) {
        long end = position > next ? Math.min(position, backlog.ring().published()) : next;
        if (end > next) {
            backlog.onGap(next, end);
            next = end;
        }
    }

    /** Waits for room, but not for a receiver that is known to have gone. */
    void flush() {
        endings.watch();
        if (connection.isOpen() || tryResume()) {
            encoder.flush();
            if (connection.isConnected()) {
                encoder.advanceTo(next);
            }
        }
        confirmed();
    }

    /** Tells receivers that have joined since what the ring is, and how far it has got. */
    void remind() {
        endings.probe();
        flush();
        if (connection.isConnected()) {
            if (mirrorPosition() == UNKNOWN && encoder.isAnnouncementDue()) {
                encoder.announce();
            }
            encoder.sendPosition();
            if (connection.read(report)
                    && report.ring != encoder.ring()
                    && report.ring != 0
                    && !report.heldBack
                    && System.nanoTime() - startedAt > IGNORED_NANOS) {
                link.warn("the receiver mirrors another ring, and has not taken this one yet; see what it says");
            }
        }
    }

    /** Keeps the endings that the ring's log would forget during a long wait. */
    void whileWaiting() {
        endings.watch();
    }

    /** A lossless sender takes the receiver's word for it if it can. Otherwise what Aeron has taken counts. */
    long confirmed() {
        if (lossless && connection.read(report)) {
            if (report.ring == encoder.ring()) {
                confirmed = Math.max(confirmed, report.position);
                confirmedEpoch = report.endedEpoch;
            }
        } else if (connection.isOpen()) {
            confirmed = encoder.sent();
            confirmedEpoch = endings.isDue(confirmed) ? 0 : Long.MAX_VALUE;
        }
        return confirmed;
    }

    void finish() {
        if (Signals.received()) {
            awaitLastReport();
        } else if (lossless && connection.resends()) {
            awaitConfirmation();
        } else {
            flush();
            if (connection.isConnected() && mirrorPosition() == UNKNOWN) {
                encoder.announce(); // for a receiver that has only just joined
            }
            remind();
        }
    }

    @Override
    public void close() {
        backlog.close();
    }

    private void awaitOpen() {
        connection.beginWait();
        while (!connection.isOpen() && !tryResume()) {
            connection.pause();
        }
    }

    private boolean tryResume() {
        if (connection.tryOpen()) {
            start();
        }
        return connection.isOpen();
    }

    private void start() {
        startedAt = System.nanoTime();
        confirmed = UNKNOWN;
        long mirror = mirrorPosition();
        long from = connection.resends() ? Math.max(mirror, 0) : next;
        endings.probe();
        endings.seek(
                mirror == UNKNOWN ? Math.max(from, Math.min(next, backlog.ring().oldest())) : mirror);
        if (mirror == UNKNOWN) {
            encoder.announce();
        }
        encoder.startAt(from);
        backlog.read(from, next, encoder, connection::isOpen);
    }

    private long mirrorPosition() {
        return connection.read(report) && report.ring == encoder.ring() ? report.position : UNKNOWN;
    }

    private boolean isAllConfirmed() {
        return confirmed() > next || (confirmed == next && confirmedEpoch >= endings.lastAt(next));
    }

    /** Subscribers of the mirror may stay away for good, so what they hold up is left with the receiver. */
    private void awaitConfirmation() {
        remind();
        long remindedAt = System.nanoTime();
        long movedAt = remindedAt;
        connection.beginWait();
        for (long before = confirmed; !isAllConfirmed(); connection.pause()) {
            long now = System.nanoTime();
            if (confirmed != before || mirrorPosition() == UNKNOWN || !report.heldBack) {
                before = confirmed;
                movedAt = now;
            }
            boolean heldBack = now - movedAt > HELD_BACK_NANOS;
            if (heldBack && connection.isAllReceived(report)) {
                Stderr.say("the mirror waits for its subscribers at sequence " + confirmed
                        + "; the receiver holds the rest");
                confirmed = next;
                return;
            }
            if (now - remindedAt > REMINDER_NANOS && !heldBack) {
                remindedAt = now;
                remind();
            }
            flush();
        }
    }

    private void awaitLastReport() {
        long start = System.nanoTime();
        while (connection.isConnected()
                && confirmed() < next
                && System.nanoTime() - start < Connection.CLOSE_TIMEOUT_NANOS) {
            Thread.interrupted();
            LockSupport.parkNanos(MILLISECONDS.toNanos(1));
        }
    }
}
