package io.stampring.cli.internal.tail;

import io.stampring.ring.RingInfo;

/** What is known of the ring that messages come from, which is enough to make another like it. */
@SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
public record Source(long id, int maxMessage, String contentType, byte[] schema) {
    static Source of(RingInfo ring) {
        return new Source(ring.id(), ring.maxMessage(), ring.contentType(), ring.schema());
    }
}
