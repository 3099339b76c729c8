package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;

/** The whole input as one message. */
final class WholeReader extends MessageReader {
    private final InputWindow window;
    private final int maxMessage;
    private boolean taken;

    WholeReader(InputStream input, int maxMessage) {
        this.maxMessage = maxMessage;
        window = new InputWindow(input, maxMessage + 1);
    }

    @Override
    public boolean next() throws IOException {
        if (taken) {
            return false;
        }
        taken = true;
        if (window.require(maxMessage + 1)) {
            throw BadInput.tooLong("more than " + maxMessage, maxMessage);
        }
        array = window.bytes;
        offset = window.start;
        length = window.size();
        return true;
    }

    @Override
    public String place() {
        return "as a whole";
    }
}
