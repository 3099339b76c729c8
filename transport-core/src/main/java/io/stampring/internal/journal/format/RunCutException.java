package io.stampring.internal.journal.format;

import io.stampring.StampringException;
import io.stampring.ring.Position;

/** What a reader is told as it leaves a run that was cut. */
public final class RunCutException extends StampringException {
    private static final long serialVersionUID = 1L;

    private final long ringId;

    public RunCutException(Position end) {
        super(
                StampringException.Reason.CUT_SHORT,
                "a run of the journal was cut at " + end + ": its ring may have had more messages, which nobody can"
                        + " count; stop the publisher and let the writer finish before a reboot, and replace a ring"
                        + " with `stampring roll`");
        ringId = end.ringId();
    }

    public long ringId() {
        return ringId;
    }
}
