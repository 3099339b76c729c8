package io.stampring.ring;

import java.util.HexFormat;

/**
 * Describes a run: the messages of one ring, live or stored. A ring that is made again starts a new run, with new
 * sequences. Immutable.
 */
public class RunInfo {
    private final long ringId;
    private final int maxMessage;
    private final String contentType;
    private final byte[] schema;
    private final boolean timestamps;

    /** For a source of your own, or a test. */
    public RunInfo(long ringId, int maxMessage, String contentType, byte[] schema, boolean timestamps) {
        this.ringId = ringId;
        this.maxMessage = maxMessage;
        this.contentType = contentType;
        this.schema = schema.clone();
        this.timestamps = timestamps;
    }

    /** The ring's {@linkplain RingInfo#id id}. */
    public long ringId() {
        return ringId;
    }

    /** The longest payload that the ring allowed. */
    public int maxMessage() {
        return maxMessage;
    }

    /** The ring's content type, or "". */
    public String contentType() {
        return contentType;
    }

    /** A copy of the ring's schema; empty if it had none. */
    public byte[] schema() {
        return schema.clone();
    }

    /** Whether the messages' times are the publisher's. If not, a stored message's time says when it was received. */
    public boolean hasTimestamps() {
        return timestamps;
    }

    @Override
    public String toString() {
        return "RunInfo[ring " + HexFormat.of().toHexDigits(ringId) + "]";
    }
}
