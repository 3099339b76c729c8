package io.stampring.cli.internal.feed;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** Writes the exchanges' packets. */
public final class Datagrams {
    public static final long TIME = 1_493_132_598_000_000_000L;
    static final int TYPE = 'T';

    private Datagrams() {}

    /** Messages of 16 bytes that end in their ids, and have {@link #TYPE} as type byte and as template id. */
    public static List<byte[]> messages(long firstId, int count) {
        return LongStream.range(firstId, firstId + count)
                .mapToObj(id -> ByteBuffer.allocate(16)
                        .order(LITTLE_ENDIAN)
                        .put(0, (byte) TYPE)
                        .putShort(2, (short) TYPE)
                        .putLong(8, id)
                        .array())
                .toList();
    }

    public static byte[] of(Protocol protocol, int session, long first, long sendTime, List<byte[]> messages) {
        int payload = messages.stream().mapToInt(message -> message.length + 2).sum();
        ByteBuffer out = ByteBuffer.allocate(40 + payload);
        switch (protocol) {
            case IEX_TP ->
                out.order(LITTLE_ENDIAN)
                        .putShort((short) 1)
                        .putShort((short) 0x8004)
                        .putInt(1)
                        .putInt(session)
                        .putShort((short) payload)
                        .putShort((short) messages.size())
                        .putLong(0)
                        .putLong(first)
                        .putLong(sendTime);
            case MOLDUDP64 ->
                out.put(("SESSION" + (100 + session)).getBytes(US_ASCII))
                        .putLong(first)
                        .putShort((short) messages.size());
            case CME_MDP3 -> out.order(LITTLE_ENDIAN).putInt((int) first).putLong(sendTime);
            case UDP -> throw new IllegalArgumentException("udp has no header");
        }
        for (byte[] message : messages) {
            out.putShort((short) (message.length + (protocol == Protocol.CME_MDP3 ? 2 : 0)))
                    .put(message);
        }
        return Arrays.copyOf(out.array(), out.position());
    }
}
