package io.stampring.cli.internal.framing;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** A message per line. A CR ends its line at once; the LF that may follow is dropped when it comes. */
final class LineReader extends MessageReader {
    enum Mode {
        /** Only LF ends a line. */
        EXACT,
        KEEP_EMPTY,
        SKIP_EMPTY
    }

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, LITTLE_ENDIAN);

    private final InputWindow window;
    private final int longestLine;
    private final int maxMessage;
    private final Mode mode;
    private final byte otherEnd;
    private long line;
    private boolean afterCr;

    LineReader(InputStream input, int maxMessage, Mode mode) {
        this(input, maxMessage, maxMessage, mode);
    }

    LineReader(InputStream input, int longestLine, int maxMessage, Mode mode) {
        window = new InputWindow(input, longestLine + 1);
        this.longestLine = longestLine;
        this.maxMessage = maxMessage;
        this.mode = mode;
        otherEnd = (byte) (mode == Mode.EXACT ? '\n' : '\r');
    }

    @Override
    public boolean next() throws IOException {
        while (nextLine()) {
            if (length > 0 || mode != Mode.SKIP_EMPTY) {
                return true;
            }
        }
        return false;
    }

    @Override
    public String place() {
        return "line " + line;
    }

    private boolean nextLine() throws IOException {
        line++;
        if (afterCr && window.require(1) && window.bytes[window.start] == '\n') {
            window.start++;
        }
        int scanned = 0;
        do {
            scanned = findEnd(window.bytes, window.start + scanned, window.end) - window.start;
            if (scanned > longestLine) {
                throw BadInput.tooLong("more than " + maxMessage, maxMessage);
            }
        } while (scanned == window.size() && window.fill());
        boolean terminated = scanned < window.size();
        array = window.bytes;
        offset = window.start;
        length = scanned;
        afterCr = terminated && array[offset + length] == '\r';
        window.start += terminated ? length + 1 : length;
        return terminated || length > 0;
    }

    private int findEnd(byte[] bytes, int from, int to) {
        for (int i = from; i < to; i++) {
            for (; i < to - Long.BYTES; i += Long.BYTES) {
                long candidates = LineEnds.candidates((long) WORDS.get(bytes, i));
                if (candidates != 0) {
                    i += Long.numberOfTrailingZeros(candidates) / Byte.SIZE;
                    break;
                }
            }
            if (bytes[i] == '\n' || bytes[i] == otherEnd) {
                return i;
            }
        }
        return to;
    }
}
