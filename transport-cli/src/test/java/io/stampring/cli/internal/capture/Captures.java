package io.stampring.cli.internal.capture;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.stream.Stream;

/** Writes packets and captures for tests. IPv4 goes to 239.1.1.1, and IPv6 to ff05::1. */
public final class Captures {
    static final String MACS = "01005e010101 020000000001";
    public static final long SECONDS = 1_500_000_000;

    private Captures() {}

    public static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits.replace(" ", ""));
    }

    public static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Stream.of(parts).forEach(all::writeBytes);
        return all.toByteArray();
    }

    public static byte[] mold(long sequence, String... messages) {
        byte[] packet = ByteBuffer.allocate(20)
                .put("SESSION001".getBytes(US_ASCII))
                .putLong(sequence)
                .putShort((short) messages.length)
                .array();
        for (String message : messages) {
            packet = join(packet, new byte[] {0, (byte) message.length()}, message.getBytes(US_ASCII));
        }
        return packet;
    }

    static byte[] udp(int port, byte[] payload) {
        return ByteBuffer.allocate(8 + payload.length)
                .putShort((short) 9)
                .putShort((short) port)
                .putShort((short) (8 + payload.length))
                .putShort((short) 0)
                .put(payload)
                .array();
    }

    static byte[] ipv4(int protocol, int fragment, int optionWords, byte[] content) {
        int header = 20 + 4 * optionWords;
        return ByteBuffer.allocate(header + content.length)
                .put(0, (byte) (0x45 + optionWords))
                .putShort(2, (short) (header + content.length))
                .putShort(6, (short) fragment)
                .put(9, (byte) protocol)
                .put(12, hex("0a000001 ef010101"))
                .put(header, content)
                .array();
    }

    static byte[] ipv6(int next, byte[] content) {
        return ByteBuffer.allocate(40 + content.length)
                .put(0, (byte) 0x60)
                .putShort(4, (short) content.length)
                .put(6, (byte) next)
                .putShort(24, (short) 0xFF05)
                .put(39, (byte) 1)
                .put(40, content)
                .array();
    }

    public static byte[] ethernet(int port, byte[] payload) {
        return join(hex(MACS + "0800"), ipv4(17, 0x4000, 0, udp(port, payload)));
    }

    /** Ethernet frames, a tenth of a second apart. */
    public static byte[] pcap(byte[]... frames) {
        byte[] file = pcapHeader(LITTLE_ENDIAN, 0xA1B2C3D4, 1);
        for (int i = 0; i < frames.length; i++) {
            file = join(file, record(LITTLE_ENDIAN, i * 100_000, frames[i], frames[i].length));
        }
        return file;
    }

    static byte[] pcapHeader(ByteOrder order, int magic, int linkType) {
        return ByteBuffer.allocate(24)
                .order(order)
                .putInt(magic)
                .putShort((short) 2)
                .putShort((short) 4)
                .putInt(16, 65_535)
                .putInt(20, linkType)
                .array();
    }

    public static byte[] record(ByteOrder order, int fraction, byte[] frame, int captured) {
        return ByteBuffer.allocate(16 + captured)
                .order(order)
                .putInt((int) SECONDS)
                .putInt(fraction)
                .putInt(captured)
                .putInt(frame.length)
                .put(frame, 0, captured)
                .array();
    }

    static byte[] block(ByteOrder order, int type, byte[] body) {
        int total = 12 + ((body.length + 3) & ~3);
        return ByteBuffer.allocate(total)
                .order(order)
                .putInt(type)
                .putInt(total)
                .put(body)
                .putInt(total - 4, total)
                .array();
    }

    static byte[] section(ByteOrder order) {
        ByteBuffer body = ByteBuffer.allocate(16).order(order);
        return block(
                order,
                0x0A0D0D0A,
                body.putInt(0x1A2B3C4D).putShort((short) 1).putLong(8, -1).array());
    }

    /** With a name of odd length before the options that matter. */
    static byte[] describeInterface(ByteOrder order, int linkType, int resolution, long offsetSeconds) {
        ByteBuffer body = ByteBuffer.allocate(40).order(order);
        body.putShort((short) linkType).putShort((short) 0).putInt(0);
        body.putShort((short) 2).putShort((short) 3).put(hex("656e3000"));
        body.putShort((short) 9).putShort((short) 1).put((byte) resolution).put(new byte[3]);
        body.putShort((short) 14).putShort((short) 8).putLong(offsetSeconds);
        return block(order, 1, body.array());
    }

    /** With a comment of odd length before its flags. */
    static byte[] flaggedPacket(int source, long ticks, byte[] frame, int captured, int flags) {
        int options = 20 + ((captured + 3) & ~3);
        ByteBuffer body = ByteBuffer.allocate(options + 20).order(LITTLE_ENDIAN);
        body.putInt(source).putInt((int) (ticks >>> 32)).putInt((int) ticks);
        body.putInt(captured).putInt(frame.length).put(frame, 0, captured);
        body.position(options).put(hex("0100 0100 78000000 0200 0400")).putInt(flags);
        return block(LITTLE_ENDIAN, 6, body.array());
    }

    static byte[] packet(ByteOrder order, int source, long ticks, byte[] frame) {
        ByteBuffer body = ByteBuffer.allocate(20 + frame.length).order(order);
        body.putInt(source).putInt((int) (ticks >>> 32)).putInt((int) ticks);
        return block(
                order,
                6,
                body.putInt(frame.length).putInt(frame.length).put(frame).array());
    }
}
