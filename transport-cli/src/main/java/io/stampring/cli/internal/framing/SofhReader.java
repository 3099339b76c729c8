package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;

/**
 * Each message behind a Simple Open Framing Header: a length that counts the header, and an encoding. The standard's
 * is big-endian with a length of four bytes. CME's and B3's is little-endian with two. The first header decides which.
 */
final class SofhReader extends MessageReader {
    private static final int SHORT_HEADER = 4;
    private static final int STANDARD_HEADER = 6;
    private static final int SBE_LITTLE_ENDIAN = 0xEB50;
    private static final int SBE_BIG_ENDIAN = 0x5BE0;
    private static final int SBE_CME = 0xCAFE;
    private static final int SBE_TEMPLATE_OFFSET = 2;

    private final InputWindow window;
    private final int maxMessage;
    private int header;
    private long position;
    private long nextPosition;

    SofhReader(InputStream input, int maxMessage) {
        this.maxMessage = maxMessage;
        window = new InputWindow(input, STANDARD_HEADER + maxMessage);
    }

    @Override
    public boolean next() throws IOException {
        position = nextPosition;
        if (!window.require(1)) {
            return false;
        }
        if (header == 0) {
            require(SHORT_HEADER);
            boolean isShort = Bytes.u16(window.bytes, window.start, false) >= SHORT_HEADER
                    && isSbe(Bytes.u16(window.bytes, window.start + Short.BYTES, false));
            header = isShort ? SHORT_HEADER : STANDARD_HEADER;
        }
        require(header);
        boolean standard = header == STANDARD_HEADER;
        long claimed =
                standard ? Bytes.u32(window.bytes, window.start, true) : Bytes.u16(window.bytes, window.start, false);
        int encoding = Bytes.u16(window.bytes, window.start + header - Short.BYTES, standard);
        if (claimed < header || !(isSbe(encoding) || (standard && isOtherEncoding(encoding)))) {
            throw new BadInput("a length of " + claimed + " and the encoding 0x" + Integer.toHexString(encoding)
                    + " are no Simple Open Framing Header; check --framing");
        }
        if (claimed - header > maxMessage) {
            throw BadInput.tooLong(String.valueOf(claimed - header), maxMessage);
        }
        length = (int) claimed - header;
        require(header + length);
        array = window.bytes;
        offset = window.start + header;
        type = isSbe(encoding) && length >= SBE_TEMPLATE_OFFSET + Short.BYTES
                ? Bytes.u16(array, offset + SBE_TEMPLATE_OFFSET, encoding == SBE_BIG_ENDIAN)
                : 0;
        window.start = offset + length;
        nextPosition += claimed;
        return true;
    }

    @Override
    public String place() {
        return "byte offset " + position;
    }

    private static boolean isSbe(int encoding) {
        return encoding == SBE_LITTLE_ENDIAN || encoding == SBE_BIG_ENDIAN || encoding == SBE_CME;
    }

    /** By its first byte: private, Protocol Buffers, later SBE, ASN.1, tag=value, FIXML, JSON, FAST or BSON. */
    private static boolean isOtherEncoding(int encoding) {
        return switch (encoding >> Byte.SIZE) {
            case 0x00 -> encoding != 0;
            case 0x47, 0x5B, 0xEB, 0xA5, 0xF0, 0xF1, 0xF5, 0xFA, 0xFB -> true;
            default -> false;
        };
    }

    private void require(int count) throws IOException {
        if (!window.require(count)) {
            throw new BadInput("the input ends inside a message; check that it is whole and framed as sofh");
        }
    }
}
