package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;

/**
 * Nasdaq's ITCH files: each message behind a big-endian length. Where that is 0, the type gives it, by ITCH 5.0. A length
 * of 0 with no type after it ends a session, and another may follow.
 */
final class ItchReader extends MessageReader {
    private static final int PREFIX = 2;

    private final InputWindow window;
    private final int maxMessage;
    private long position;
    private long nextPosition;

    ItchReader(InputStream input, int maxMessage) {
        this.maxMessage = maxMessage;
        window = new InputWindow(input, PREFIX + Character.MAX_VALUE);
    }

    /** 0 for a type that ITCH 5.0 does not have. */
    static int lengthOf(int type) {
        return switch (type) {
            case 'S', 'W' -> 12;
            case 'B', 'D' -> 19;
            case 'N', 'Y' -> 20;
            case 'h' -> 21;
            case 'X' -> 23;
            case 'H' -> 25;
            case 'L' -> 26;
            case 'K' -> 28;
            case 'E' -> 31;
            case 'J', 'U', 'V' -> 35;
            case 'A', 'C' -> 36;
            case 'R' -> 39;
            case 'F', 'Q' -> 40;
            case 'P' -> 44;
            case 'O' -> 48;
            case 'I' -> 50;
            default -> 0;
        };
    }

    @Override
    public boolean next() throws IOException {
        position = nextPosition;
        if (!window.require(PREFIX + 1) && (window.size() == 0 || (window.size() == PREFIX && prefix() == 0))) {
            return false;
        }
        // Only one end mark, and only after a message: a longer run of zeros is a hole in the file.
        if (position > 0 && window.size() > PREFIX && prefix() == 0 && window.bytes[window.start + PREFIX] == 0) {
            window.consume(PREFIX);
            nextPosition += PREFIX;
            position = nextPosition;
        }
        if (!window.require(PREFIX + 1)) {
            throw cutOff();
        }
        type = window.bytes[window.start + PREFIX] & 0xFF;
        length = prefix() == 0 ? lengthOf(type) : prefix();
        if (length == 0 || type > 'z' || !Character.isLetter(type)) {
            throw new BadInput("0x" + Integer.toHexString(type) + " is no type of ITCH 5.0; check --framing");
        }
        if (length > maxMessage) {
            throw BadInput.tooLong(String.valueOf(length), maxMessage);
        }
        if (!window.require(PREFIX + length)) {
            throw cutOff();
        }
        array = window.bytes;
        offset = window.start + PREFIX;
        window.start = offset + length;
        nextPosition += PREFIX + length;
        return true;
    }

    @Override
    public String place() {
        return "byte offset " + position;
    }

    private int prefix() {
        return Bytes.u16(window.bytes, window.start, true);
    }

    private static BadInput cutOff() {
        return new BadInput("the input ends inside a message; check that it is whole and framed as itch");
    }
}
