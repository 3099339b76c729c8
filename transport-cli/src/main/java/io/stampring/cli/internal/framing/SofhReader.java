package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;

/**
 * Each message behind a Simple Open Framing Header: a length that counts the header, and an encoding. The standard's
 * has a length of four bytes, in either byte order. CME's and B3's is little-endian with two. The first header decides
 * which.
 */
final class SofhReader extends MessageReader {
    private static final int SHORT_HEADER = 4;
    private static final int STANDARD_HEADER = 6;
    private static final int SBE_LITTLE_ENDIAN = 0xEB50;
    private static final int SBE_BIG_ENDIAN = 0x5BE0;
    private static final int SBE_2_LITTLE_ENDIAN = 0xEB51;
    private static final int SBE_2_BIG_ENDIAN = 0x5BE1;
    private static final int SBE_CME = 0xCAFE;
    private static final int SBE_TEMPLATE_OFFSET = 2;

    private final InputWindow window;
    private final int maxMessage;
    private int header;
    private boolean bigEndian;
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
            chooseHeader();
        }
        require(header);
        long claimed = claimed(header, bigEndian);
        int encoding = encoding(header, bigEndian);
        if (!isHeader(header, bigEndian)) {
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
                ? Bytes.u16(array, offset + SBE_TEMPLATE_OFFSET, isBigEndianSbe(encoding))
                : 0;
        window.start = offset + length;
        nextPosition += claimed;
        return true;
    }

    @Override
    public String place() {
        return "byte offset " + position;
    }

    /** Where the bytes can be read in two ways, the standard's SBE goes first, and else the shorter message. */
    private void chooseHeader() throws IOException {
        require(SHORT_HEADER);
        if (isHeader(SHORT_HEADER, false)
                && !(claimed(SHORT_HEADER, false) >= STANDARD_HEADER
                        && window.require(STANDARD_HEADER)
                        && isSbe(encoding(STANDARD_HEADER, true)))) {
            header = SHORT_HEADER;
            return;
        }
        require(STANDARD_HEADER);
        header = STANDARD_HEADER;
        bigEndian =
                !isHeader(header, false) || (isHeader(header, true) && claimed(header, true) <= claimed(header, false));
    }

    private boolean isHeader(int size, boolean big) {
        int encoding = encoding(size, big);
        return claimed(size, big) >= size
                && (isSbe(encoding) || (size == STANDARD_HEADER && isOtherEncoding(encoding)));
    }

    private long claimed(int size, boolean big) {
        return size == STANDARD_HEADER
                ? Bytes.u32(window.bytes, window.start, big)
                : Bytes.u16(window.bytes, window.start, big);
    }

    private int encoding(int size, boolean big) {
        return Bytes.u16(window.bytes, window.start + size - Short.BYTES, big);
    }

    private static boolean isSbe(int encoding) {
        return encoding == SBE_LITTLE_ENDIAN
                || encoding == SBE_2_LITTLE_ENDIAN
                || encoding == SBE_CME
                || isBigEndianSbe(encoding);
    }

    private static boolean isBigEndianSbe(int encoding) {
        return encoding == SBE_BIG_ENDIAN || encoding == SBE_2_BIG_ENDIAN;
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
