package io.stampring.ring;

import io.stampring.ProcessState;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.ring.Epochs;

/** One of a ring's publishers, as it was at one moment. Immutable. */
public final class PublisherInfo {
    private final Epochs.Epoch epoch;

    PublisherInfo(Epochs.Epoch epoch) {
        this.epoch = epoch;
    }

    /** 1 for a ring's first publisher and one more for each successor, so a change means a restart. 0 for none. */
    public long epoch() {
        return epoch.number();
    }

    /** Whether it is there, and if not, how it ended. */
    public ProcessState state() {
        return switch (epoch.state()) {
            case PublisherBlock.STATE_LIVE -> ProcessState.LIVE;
            case PublisherBlock.STATE_CLOSED -> ProcessState.CLOSED;
            case PublisherBlock.STATE_DEAD -> ProcessState.DEAD;
            default -> ProcessState.NONE;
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
