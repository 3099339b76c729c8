package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Table;
import java.io.InputStream;

/** The ways to mark where a message ends that can be both read and written. {@link InputFraming} has more to read. */
public enum ReadWriteFraming {
    LINES(0, false),
    HEX(0, false),
    U16LE(2, false),
    U16BE(2, true),
    U32LE(4, false),
    U32BE(4, true);

    private final int prefixLength;
    private final boolean bigEndian;

    ReadWriteFraming(int prefixLength, boolean bigEndian) {
        this.prefixLength = prefixLength;
        this.bigEndian = bigEndian;
    }

    /** 0 for the framings that use lines. */
    public int prefixLength() {
        return prefixLength;
    }

    /** Where in a length the prefix's byte of this index belongs. */
    public int shift(int index) {
        return Byte.SIZE * (bigEndian ? prefixLength - 1 - index : index);
    }

    /** With {@code exact}, lines end at LF alone and nothing is dropped or converted. */
    public MessageReader reader(InputStream input, int maxMessage, boolean exact) {
        return switch (this) {
            case LINES ->
                exact
                        ? new LineReader(input, maxMessage, LineReader.Mode.EXACT)
                        : new LineReader(new ByteOrderMark(input), maxMessage, LineReader.Mode.SKIP_EMPTY);
            case HEX -> new HexReader(new ByteOrderMark(input), maxMessage);
            default -> new PrefixedReader(input, maxMessage, this);
        };
    }

    @Override
    public String toString() {
        return Table.word(this);
    }
}
