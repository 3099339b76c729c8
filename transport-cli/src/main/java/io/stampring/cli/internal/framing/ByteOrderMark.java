package io.stampring.cli.internal.framing;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A text without the mark at its start, and in UTF-8 if the mark said UTF-16. It looks no further than the first byte
 * that rules a mark out, so that a short first line does not wait for a second.
 */
final class ByteOrderMark extends BlockInput {
    private static final int LONGEST = 3;

    private final InputStream raw;
    private final byte[] start = new byte[LONGEST];
    private int seen;
    private @Nullable InputStream text;

    ByteOrderMark(InputStream raw) {
        this.raw = raw;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (text == null) {
            text = detect();
        }
        return text.read(target, offset, length);
    }

    private InputStream detect() throws IOException {
        if (startsWith(0xFF, 0xFE)) {
            return new Utf16Input(raw, UTF_16LE);
        }
        if (startsWith(0xFE, 0xFF)) {
            return new Utf16Input(raw, UTF_16BE);
        }
        if (startsWith(0xEF, 0xBB, 0xBF)) {
            return raw;
        }
        InputStream consumed = new ByteArrayInputStream(start, 0, seen);
        return seen == 0 ? consumed : new SequenceInputStream(consumed, raw);
    }

    private boolean startsWith(int... mark) throws IOException {
        for (int i = 0; i < mark.length; i++) {
            if (i == seen && raw.read(start, i, 1) == 1) {
                seen++;
            }
            if (i == seen || start[i] != (byte) mark[i]) {
                return false;
            }
        }
        return true;
    }
}
