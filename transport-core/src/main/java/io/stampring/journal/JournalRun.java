package io.stampring.journal;

import io.stampring.ring.RunInfo;
import java.util.HexFormat;

/** A run as a journal or a recording describes it. Immutable. */
public sealed class JournalRun extends RunInfo permits JournalInfo.Run {
    JournalRun(RunInfo run) {
        super(run.ringId(), run.maxMessage(), run.contentType(), run.schema(), run.hasTimestamps());
    }

    @Override
    public String toString() {
        return "JournalRun[ring " + HexFormat.of().toHexDigits(ringId()) + "]";
    }
}
