package io.stampring.cli.internal.feed;

import io.stampring.internal.ring.FeedPosition;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The ways in which a datagram holds messages. {@link Packet} has their layouts. */
public enum Protocol {
    IEX_TP,
    MOLDUDP64,
    CME_MDP3,
    /** Each datagram is one message, and has no number. */
    UDP;

    /** The protocol with this name on the command line, or null. */
    public static @Nullable Protocol named(String name) {
        for (Protocol protocol : values()) {
            if (protocol.toString().equals(name)) {
                return protocol;
            }
        }
        return null;
    }

    /** The one protocol that a datagram is certainly of, or null. Never {@link #UDP}. Not for hot paths. */
    public static @Nullable Protocol recognise(byte[] array, int offset, int length) {
        Protocol found = null;
        for (Protocol protocol : values()) {
            if (protocol.isCertain(array, offset, length)) {
                if (found != null) {
                    return null;
                }
                found = protocol;
            }
        }
        return found;
    }

    /** Whether a datagram is well formed, and its header has values that other traffic would not have by chance. */
    public boolean isCertain(byte[] array, int offset, int length) {
        Packet packet = new Packet(this);
        return packet.wrap(array, offset, length) && packet.isTypical();
    }

    /** The protocol that a ring's feed position names, or null if its messages have no numbers. */
    public static @Nullable Protocol ofCode(int code) {
        for (Protocol protocol : values()) {
            if (protocol != UDP && protocol.code() == code) {
                return protocol;
            }
        }
        return null;
    }

    /** The session in a ring's feed position, as the exchange would write it. */
    public String sessionOf(FeedPosition.Place place) {
        ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES + Short.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        bytes.putLong(place.session()).putShort((short) place.sessionRest());
        return switch (this) {
            case IEX_TP -> Integer.toUnsignedString(bytes.getInt(Short.BYTES + Integer.BYTES));
            case MOLDUDP64 -> new String(bytes.array(), StandardCharsets.ISO_8859_1);
            default -> "";
        };
    }

    /** Stands for it in a ring's feed position. */
    int code() {
        return switch (this) {
            case IEX_TP -> 1;
            case MOLDUDP64 -> 2;
            case CME_MDP3 -> 3;
            case UDP -> FeedPosition.COUNTED;
        };
    }

    /** What the protocol numbers, and so what a gap counts. */
    String unit() {
        return this == CME_MDP3 ? "packet" : "message";
    }

    boolean hasSendTimes() {
        return this == IEX_TP || this == CME_MDP3;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
