package io.stampring.cli.internal.feed;

/** Where a packet stands in its feed by its own header, whatever a capture's clock says. Reusable. */
public final class PacketPlace {
    private final Protocol protocol;
    private final Packet packet;

    public PacketPlace(Protocol protocol) {
        this.protocol = protocol;
        packet = new Packet(protocol);
    }

    /** False if the datagram is not of the protocol. */
    public boolean read(byte[] array, int offset, int length) {
        return packet.wrap(array, offset, length);
    }

    /** A hash of the session. */
    public long session() {
        return packet.session * 31 + packet.sessionRest;
    }

    /** Grows within a session. It is the send time if there is one, since that outlasts a restart. */
    public long place() {
        return protocol.hasSendTimes() ? packet.sendTime : packet.first;
    }

    public boolean isHeartbeat() {
        return packet.isHeartbeat();
    }
}
