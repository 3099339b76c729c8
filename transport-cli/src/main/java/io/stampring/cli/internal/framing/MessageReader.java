package io.stampring.cli.internal.framing;

import java.io.IOException;

/** A cursor over the messages of an input. It never waits for more bytes than the next message needs. */
public abstract class MessageReader {
    byte[] array = new byte[0];
    int offset;
    int length;
    int type;

    MessageReader() {}

    /** Moves to the next message. False at the end; {@link BadInput} if it is too long, cut off or malformed. */
    public abstract boolean next() throws IOException;

    /** Where the reader is, such as "line 7". */
    public abstract String place();

    /** The message's own type, or 0 where the framing has none. */
    public final int type() {
        return type;
    }

    public final byte[] array() {
        return array;
    }

    public final int offset() {
        return offset;
    }

    public final int length() {
        return length;
    }
}
