package io.stampring.internal.journal.format;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.stampring.internal.os.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A file that is read and written at given offsets. An interrupt closes a channel, so each call opens it again if need
 * be, and leaves the interrupt for the caller. A reader that then finds the file gone sees it as empty. One thread, but
 * for {@link #close}.
 */
public final class DiskFile implements AutoCloseable {
    private enum Operation {
        READ("read"),
        WRITE("write to"),
        SIZE("measure"),
        TRUNCATE("truncate"),
        SYNC("sync");

        private final String action;

        Operation(String action) {
            this.action = action;
        }
    }

    private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

    private final Path path;
    private final OpenOption access;
    private volatile FileChannel channel;
    private volatile boolean closed;

    private DiskFile(Path path, OpenOption access, FileChannel channel) {
        this.path = path;
        this.access = access;
        this.channel = channel;
    }

    public static DiskFile forReading(Path path) {
        return open("read", path, READ);
    }

    /** Null if there is no such file. */
    static @Nullable DiskFile forReadingIfPresent(Path path) {
        try {
            return new DiskFile(path, READ, FileChannel.open(path, READ));
        } catch (NoSuchFileException e) {
            return null;
        } catch (IOException e) {
            throw FileErrors.of("read", path, e);
        }
    }

    public static DiskFile forWriting(Path path) {
        return open("write to", path, WRITE);
    }

    /** Empties a file that is there already. */
    public static DiskFile create(Path path) {
        return open("create", path, WRITE, CREATE, TRUNCATE_EXISTING);
    }

    public Path path() {
        return path;
    }

    String name() {
        return path.toString();
    }

    /** As {@link Input#read}. */
    public int read(ByteBuffer into, long offset) {
        return (int) run(Operation.READ, into, offset);
    }

    /** Writes all that remains in the buffer. */
    public void write(ByteBuffer from, long offset) {
        for (long at = offset; from.hasRemaining(); ) {
            at += run(Operation.WRITE, from, at);
        }
    }

    long size() {
        return Math.max(0, run(Operation.SIZE, NO_BYTES, 0));
    }

    public void truncate(long size) {
        run(Operation.TRUNCATE, NO_BYTES, size);
    }

    /** The data and the length, or a directory's names. */
    public void sync() {
        run(Operation.SYNC, NO_BYTES, 0);
    }

    /** The file from its start. Closing the stream closes this. */
    public InputStream asStream() {
        return new InputStream() {
            private long offset;

            @Override
            public int read() {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] into, int from, int length) {
                int count = DiskFile.this.read(ByteBuffer.wrap(into, from, length), offset);
                offset += Math.max(count, 0);
                return count;
            }

            @Override
            public void close() {
                DiskFile.this.close();
            }
        };
    }

    @Override
    public void close() {
        closed = true;
        try {
            channel.close();
        } catch (IOException e) {
            throw FileErrors.of("close", path, e);
        }
    }

    private static DiskFile open(String action, Path path, OpenOption... options) {
        try {
            return new DiskFile(path, options[0], FileChannel.open(path, options));
        } catch (IOException e) {
            throw FileErrors.of(action, path, e);
        }
    }

    private long run(Operation operation, ByteBuffer bytes, long offset) {
        boolean interrupted = false;
        int position = bytes.position();
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                try {
                    return attempt(operation, bytes, offset);
                } catch (ClosedChannelException e) {
                    bytes.position(position);
                    reopen();
                }
            }
        } catch (IOException e) {
            if (e instanceof NoSuchFileException && access == READ && operation != Operation.SYNC) {
                return -1;
            }
            throw FileErrors.of(operation.action, path, e);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private long attempt(Operation operation, ByteBuffer bytes, long offset) throws IOException {
        if (operation == Operation.READ) {
            return channel.read(bytes, offset);
        } else if (operation == Operation.WRITE) {
            return channel.write(bytes, offset);
        } else if (operation == Operation.SIZE) {
            return channel.size();
        } else if (operation == Operation.TRUNCATE) {
            channel.truncate(offset);
        } else {
            channel.force(access == READ);
        }
        return 0;
    }

    private void reopen() throws IOException {
        if (!closed) {
            channel = FileChannel.open(path, access);
        }
        if (closed) { // read after the store to the channel, as close stores before it reads that
            channel.close();
            throw new IllegalStateException(path + " is closed");
        }
    }
}
