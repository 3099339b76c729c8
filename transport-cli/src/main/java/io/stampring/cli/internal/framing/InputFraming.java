package io.stampring.cli.internal.framing;

import java.io.InputStream;
import java.util.Locale;

/** What {@code publish} can read: each {@link ReadWriteFraming}, further framings of bytes, and those of packets. */
public enum InputFraming {
    LINES,
    HEX,
    U16LE,
    U16BE,
    U32LE,
    U32BE,
    ITCH,
    SOFH,
    WHOLE,
    IEX_TP,
    MOLDUDP64,
    CME_MDP3,
    UDP;

    public boolean isForPackets() {
        return this == IEX_TP || this == MOLDUDP64 || this == CME_MDP3 || this == UDP;
    }

    boolean isLengthPrefixed() {
        return this == U16LE || this == U16BE || this == U32LE || this == U32BE;
    }

    public boolean hasOwnTypes() {
        return this == ITCH || this == SOFH || (isForPackets() && this != UDP);
    }

    /** For the framings of bytes. */
    public MessageReader reader(InputStream input, int maxMessage, boolean exact) {
        return switch (this) {
            case ITCH -> new ItchReader(input, maxMessage);
            case SOFH -> new SofhReader(input, maxMessage);
            case WHOLE -> new WholeReader(input, maxMessage);
            default -> ReadWriteFraming.valueOf(name()).reader(input, maxMessage, exact);
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
