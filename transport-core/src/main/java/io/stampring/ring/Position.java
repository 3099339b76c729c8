package io.stampring.ring;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.Stamps;
import java.util.HexFormat;

/**
 * A sequence of one ring. Save this, and not a bare sequence: a ring that is made again, as after a reboot, has another
 * id and counts from 0. Its text is {@code ID:SEQ}, with the id in 16 hexadecimal digits.
 *
 * @param ringId the ring's {@linkplain RingInfo#id id}
 * @param sequence from 0
 */
public record Position(long ringId, long sequence) {
    /** Refuses a sequence that no ring can have. */
    public Position {
        RingGeometry.checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
    }

    /**
     * Reads what {@link #toString} wrote.
     *
     * @throws IllegalArgumentException if the text is anything else
     */
    public static Position parse(String text) {
        if (!text.matches("[0-9a-fA-F]{16}:[0-9]{1,19}")) {
            throw new IllegalArgumentException("a position is a ring's id and a sequence, as in 3f2a9c0d5e7b1a64:1200,"
                    + " not '" + text.replaceAll("\\p{Cc}", "?") + "'");
        }
        int colon = text.indexOf(':');
        return new Position(
                HexFormat.fromHexDigitsToLong(text, 0, colon), Long.parseUnsignedLong(text.substring(colon + 1)));
    }

    @Override
    public String toString() {
        return HexFormat.of().toHexDigits(ringId) + ":" + sequence;
    }
}
