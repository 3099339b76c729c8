package io.stampring.cli.internal.bridge;

import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Joins the parts of a ring's description. Its memory grows with what has arrived, never with what is claimed. */
final class DescriptionAssembler {
    private final ExpandableArrayBuffer parts = new ExpandableArrayBuffer();
    private final UnsafeBuffer whole = new UnsafeBuffer(0, 0);
    private long ring;
    private long sequence;
    private int filled;

    /** Returns the whole after its last part. A part that does not follow on from the one before is dropped. */
    @Nullable
    DirectBuffer add(Envelope part) {
        if (part.partOffset() == 0) {
            ring = part.ring();
            sequence = part.sequence();
            filled = 0;
        }
        int count = part.bodyLength();
        if (part.ring() != ring
                || part.sequence() != sequence
                || part.partOffset() != filled
                || (long) filled + count > part.wholeLength()) {
            return null;
        }
        parts.putBytes(filled, part.bytes, Envelope.HEADER_LENGTH, count);
        filled += count;
        whole.wrap(parts, 0, filled);
        return filled == part.wholeLength() ? whole : null;
    }
}
