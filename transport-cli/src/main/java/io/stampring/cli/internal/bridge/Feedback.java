package io.stampring.cli.internal.bridge;

import io.aeron.protocol.StatusMessageFlyweight;
import org.agrona.DirectBuffer;

/** What has come back for one publication to one host. Aeron's threads write it, and the sender's thread reads it. */
final class Feedback {
    private final Report latest = new Report();
    private final Report arriving = new Report();
    private boolean answered;
    private long receiver;
    private volatile boolean reporting;
    private volatile boolean ended;

    /**
     * Returns whether the driver may act on this status message. It may not if that would let a receiver in halfway, for
     * a receiver of release 0.1.0 would take all that it had missed for lost.
     */
    synchronized boolean onStatus(StatusMessageFlyweight status, DirectBuffer datagram, int length) {
        boolean joining = (status.flags() & StatusMessageFlyweight.SEND_SETUP_FLAG) != 0;
        if (answered && (joining || status.receiverId() != receiver)) {
            end();
            return false;
        }
        if (!joining) {
            answered = true;
            receiver = status.receiverId();
            if (arriving.read(datagram, status.frameLength(), length) && !isOvertaken()) {
                latest.copy(arriving);
                reporting = true;
            }
            if ((status.flags() & StatusMessageFlyweight.END_OF_STREAM_FLAG) != 0) {
                end();
            }
        }
        return true;
    }

    void end() {
        ended = true;
    }

    /** Whether the receiver is known to have stopped reading this publication for good. */
    boolean hasEnded() {
        return ended;
    }

    /** Settled by the first status message, and so before the publication is connected. */
    boolean isReporting() {
        return reporting;
    }

    synchronized void copyTo(Report report) {
        report.copy(latest);
    }

    private boolean isOvertaken() {
        return arriving.ring == latest.ring
                && (arriving.position < latest.position || arriving.endedEpoch < latest.endedEpoch);
    }
}
