package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** The bytes that have been read and not yet consumed: {@code bytes[start, end)}. It grows only when it is full. */
public final class InputWindow {
    private static final int INITIAL_CAPACITY = 1 << 16;

    private final InputStream input;
    private final int longest;
    private boolean ended;

    byte[] bytes = new byte[INITIAL_CAPACITY];
    int start;
    int end;

    /** The caller gives up before it has {@code longest} bytes unconsumed and still wants more. */
    public InputWindow(InputStream input, int longest) {
        this.input = input;
        this.longest = longest;
    }

    public byte[] array() {
        return bytes;
    }

    public int start() {
        return start;
    }

    public void consume(int count) {
        start += count;
    }

    public int size() {
        return end - start;
    }

    /** Reads once, and may move the bytes. False at the end of the input. */
    boolean fill() throws IOException {
        if (start > 0) {
            System.arraycopy(bytes, start, bytes, 0, size());
            end -= start;
            start = 0;
        } else if (end == bytes.length) {
            bytes = Arrays.copyOf(bytes, (int) Math.min(2L * end, longest));
        }
        int count = ended ? -1 : input.read(bytes, end, Math.min(bytes.length - end, INITIAL_CAPACITY));
        ended = count < 0;
        end += Math.max(count, 0);
        return !ended;
    }

    /** Reads until this many bytes are unconsumed. False if the input ends first. */
    public boolean require(int count) throws IOException {
        while (size() < count) {
            if (!fill()) {
                return false;
            }
        }
        return true;
    }
}
