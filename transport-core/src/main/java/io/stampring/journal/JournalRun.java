package io.stampring.journal;

import io.stampring.internal.journal.format.Source;
import java.util.HexFormat;

/**
 * One ring's messages in a journal or a recording, described by that ring. A re-created ring starts a new run, with new
 * sequences. Immutable.
 */
public sealed class JournalRun permits JournalInfo.Run {
    private final Source source;

    JournalRun(Source source) {
        this.source = source;
    }

    /** The ring's {@linkplain io.stampring.ring.RingInfo#id id}. */
    public long ringId() {
        return source.id();
    }

    /** The longest payload that the ring allowed. */
    public int maxMessage() {
        return source.maxMessage();
    }

    /** The ring's content type, or "". */
    public String contentType() {
        return source.contentType();
    }

    /** A copy of the ring's schema; empty if it had none. */
    public byte[] schema() {
        return source.schema().clone();
    }

    /** Whether the messages' times are the publisher's. If not, they say when the writer received them. */
    public boolean hasTimestamps() {
        return source.timestamps();
    }

    @Override
    public String toString() {
        return "JournalRun[ring " + HexFormat.of().toHexDigits(ringId()) + "]";
    }
}
