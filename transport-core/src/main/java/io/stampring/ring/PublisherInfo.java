package io.stampring.ring;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;

/** One of a ring's publishers, as it was at one moment. Immutable. */
public final class PublisherInfo {
    /** Judged by the publisher's lock, never by a clock or a process id. */
    public enum State {
        /** The ring has never had a publisher. */
        NONE,
        /** It holds the ring. A stopped or paused process is live. */
        LIVE,
        /** It closed the ring. */
        CLOSED,
        /** It ended without closing. */
        DEAD
    }

    private final Epochs.Epoch epoch;

    PublisherInfo(Epochs.Epoch epoch) {
        this.epoch = epoch;
    }

    /** 1 for a ring's first publisher and one more for each successor, so a change means a restart. 0 for none. */
    public long epoch() {
        return epoch.number();
    }

    /** Whether it is there, and if not, how it ended. */
    public State state() {
        return switch (epoch.state()) {
            case PublisherBlock.STATE_LIVE -> State.LIVE;
            case PublisherBlock.STATE_CLOSED -> State.CLOSED;
            case PublisherBlock.STATE_DEAD -> State.DEAD;
            default -> State.NONE;
        };
    }

    /** Its process id in its own namespace, for display. 0 for none. */
    public long pid() {
        return epoch.pid();
    }

    /** The sequence that it started at. */
    public long firstSequence() {
        return epoch.firstSequence();
    }

    /** The sequence after the last that it published. Final once it is closed or dead. */
    public long endSequence() {
        return epoch.endSequence();
    }

    @Override
    public String toString() {
        return "PublisherInfo[" + state() + ", epoch " + epoch() + ", pid " + pid() + "]";
    }
}
