package io.stampring.cli.internal.framing;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A stream whose start can be looked at before it is read. A failure met while looking is kept until the reading gets
 * there, so that what lies before it is not lost.
 */
public final class Lookahead extends BlockInput {
    private static final int HEAD = 4096;

    private final InputStream input;
    private byte[] held = new byte[HEAD];
    private int size;
    private int position;
    private boolean ended;
    private @Nullable IOException failure;

    public Lookahead(InputStream input) {
        this.input = input;
    }

    /** The byte at this index, once it has come, or -1 if the input ends before it. */
    int peek(int index) {
        return holds(index) ? held[index] & 0xFF : -1;
    }

    /** Whether the input has fewer bytes than this. It waits for them. */
    public boolean endsBefore(int count) {
        return !holds(count - 1);
    }

    /** The first bytes: as many as came at once, up to 4 KiB. */
    byte[] head() {
        return holds(0) ? Arrays.copyOf(held, Math.min(size, HEAD)) : new byte[0];
    }

    /** Up to {@code limit} bytes from the start, which will all be read again. */
    public InputStream preview(int limit) {
        return new BlockInput() {
            private int seen;

            @Override
            public int read(byte[] target, int offset, int length) {
                if (seen >= limit || !holds(seen)) {
                    return -1;
                }
                int count = Math.min(length, Math.min(size, limit) - seen);
                System.arraycopy(held, seen, target, offset, count);
                seen += count;
                return count;
            }
        };
    }

    /** Throws what went wrong before the first byte, if anything did. */
    void checkStart() throws IOException {
        if (!holds(0) && failure != null) {
            throw failure;
        }
    }

    /** Whether a reader has asked for more than there was. */
    boolean isExhausted() {
        return ended && position == size;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (position < size || length == 0) {
            int count = Math.min(length, size - position);
            System.arraycopy(held, position, target, offset, count);
            position += count;
            return count;
        }
        if (failure != null) {
            throw failure;
        }
        int count = ended ? -1 : input.read(target, offset, length);
        ended = count < 0;
        return count;
    }

    @Override
    public void close() throws IOException {
        input.close();
    }

    private boolean holds(int index) {
        while (index >= size && !ended && failure == null) {
            if (size == held.length) {
                held = Arrays.copyOf(held, 2 * size);
            }
            try {
                int count = input.read(held, size, held.length - size);
                ended = count < 0;
                size += Math.max(count, 0);
            } catch (IOException e) {
                failure = e;
            }
        }
        return index < size;
    }
}
