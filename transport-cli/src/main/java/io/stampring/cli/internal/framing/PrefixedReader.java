package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;

/** Each message behind its length. */
final class PrefixedReader extends MessageReader {
    private final InputWindow window;
    private final int maxMessage;
    private final ReadWriteFraming framing;
    private final int prefix;
    private long position;
    private long nextPosition;

    PrefixedReader(InputStream input, int maxMessage, ReadWriteFraming framing) {
        this.maxMessage = maxMessage;
        this.framing = framing;
        prefix = framing.prefixLength();
        window = new InputWindow(input, prefix + maxMessage);
    }

    @Override
    public boolean next() throws IOException {
        position = nextPosition;
        if (!window.require(prefix)) {
            if (window.size() == 0) {
                return false;
            }
            throw cutOff("a length prefix");
        }
        long claimed = 0;
        for (int i = 0; i < prefix; i++) {
            claimed |= (window.bytes[window.start + i] & 0xFFL) << framing.shift(i);
        }
        if (claimed > maxMessage) {
            throw BadInput.tooLong(String.valueOf(claimed), maxMessage);
        }
        length = (int) claimed;
        if (!window.require(prefix + length)) {
            throw cutOff("a message of " + length + " bytes");
        }
        array = window.bytes;
        offset = window.start + prefix;
        window.start = offset + length;
        nextPosition += prefix + length;
        return true;
    }

    @Override
    public String place() {
        return "byte offset " + position;
    }

    private BadInput cutOff(String inside) {
        return new BadInput("the input ends inside " + inside + "; check that it is whole and framed as " + framing);
    }
}
