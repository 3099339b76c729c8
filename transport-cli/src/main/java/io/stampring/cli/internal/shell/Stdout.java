package io.stampring.cli.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.os.Platform;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Buffered standard output that, unlike {@code System.out}, neither hides errors nor takes locks. One thread. */
public final class Stdout extends OutputStream {
    private static final int CAPACITY = 1 << 16;

    private final FileOutputStream stream = new FileOutputStream(FileDescriptor.out);
    private final boolean terminal = Terminal.isAt(1);
    private final byte[] buffer = new byte[CAPACITY];
    private int used;
    private @Nullable Failure failure;

    /** The reader has gone, as {@code head} does. That ends a command, quietly. */
    public static final class Closed extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    public boolean isTerminal() {
        return terminal;
    }

    /** Writes text in UTF-8, whatever the locale, and flushes. */
    public void print(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        write(bytes, 0, bytes.length);
        flush();
    }

    @Override
    public void write(int b) {
        room(1);
        buffer[used++] = (byte) b;
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            int count = room(length - done);
            System.arraycopy(bytes, offset + done, buffer, used, count);
            used += count;
            done += count;
        }
    }

    public void write(DirectBuffer message) {
        int length = message.capacity();
        for (int done = 0; done < length; ) {
            int count = room(length - done);
            message.getBytes(done, buffer, used, count);
            used += count;
            done += count;
        }
    }

    /** Flushes unless {@code length} more bytes fit, so that a kill seldom leaves half a message in the output. */
    public void keepTogether(long length) {
        if (length > CAPACITY - used) {
            flush();
        }
    }

    @Override
    public void flush() {
        if (failure != null) {
            throw failure; // or a second flush would vouch for what the first one lost
        }
        try {
            stream.write(buffer, 0, used);
            used = 0;
        } catch (IOException e) {
            if (String.valueOf(e.getMessage()).contains("Broken pipe")) {
                throw new Closed();
            }
            checkReader();
            failure = new Failure("cannot write to stdout: " + e.getMessage() + "; check where it is redirected to", e);
            throw failure;
        }
    }

    @Override
    public void close() throws IOException {
        flush();
        stream.close();
    }

    /** Throws {@link Closed} if nobody reads any more: for a command that has nothing to write just now. */
    public void checkReader() {
        if (Platform.current().isStdoutAbandoned()) {
            throw new Closed();
        }
    }

    private int room(int wanted) {
        if (used == CAPACITY) {
            flush();
        }
        return Math.min(wanted, CAPACITY - used);
    }
}
