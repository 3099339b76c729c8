package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;

/** A message per line, in hexadecimal, with or without blanks between bytes. An empty line is an empty message. */
final class HexReader extends MessageReader {
    private static final int LONGEST_LINE = Integer.MAX_VALUE - 16;
    private static final int SPARE_BLANKS = 256;

    private final LineReader lines;
    private final int maxMessage;

    HexReader(InputStream input, int maxMessage) {
        int longestLine = (int) Math.min(3L * maxMessage + SPARE_BLANKS, LONGEST_LINE);
        lines = new LineReader(input, longestLine, maxMessage, LineReader.Mode.KEEP_EMPTY);
        this.maxMessage = maxMessage;
    }

    @Override
    public boolean next() throws IOException {
        if (!lines.next()) {
            return false;
        }
        array = lines.array; // decoded in place: the bytes are shorter than their digits
        offset = lines.offset;
        length = 0;
        int column = 0;
        while (column < lines.length) {
            byte b = array[offset + column];
            if (b == ' ' || b == '\t') {
                column++;
            } else {
                byte decoded = (byte) (digit(column) << 4 | digit(column + 1));
                array[offset + length++] = decoded;
                column += 2;
            }
        }
        if (length > maxMessage) {
            throw BadInput.tooLong(String.valueOf(length), maxMessage);
        }
        return true;
    }

    @Override
    public String place() {
        return lines.place();
    }

    private int digit(int column) throws BadInput {
        if (column == lines.length || !HexFormat.isHexDigit(array[offset + column])) {
            throw new BadInput("column " + (column + 1) + " needs a hex digit; write two digits for each byte");
        }
        return HexFormat.fromHexDigit(array[offset + column]);
    }
}
