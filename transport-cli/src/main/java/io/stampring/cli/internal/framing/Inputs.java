package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.os.FileErrors;
import java.io.EOFException;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Opens what a command reads from. An interrupt ends a read that waits on a pipe or a terminal. */
public final class Inputs {
    private static final int GZIP_BUFFER = 1 << 16;

    private Inputs() {}

    public static InputStream stdin() {
        return new ChannelInput(new FileInputStream(FileDescriptor.in).getChannel());
    }

    /** The file's bytes as they are. */
    public static InputStream openRaw(Path file) {
        if (Files.isDirectory(file)) {
            throw new Failure(file + " is a directory; name a file");
        }
        try {
            return new ChannelInput(FileChannel.open(file));
        } catch (IOException e) {
            throw FileErrors.of("read", file, e);
        }
    }

    /** Unpacks a file whose name ends in {@code .gz}. */
    public static InputStream open(Path file) {
        InputStream input = openRaw(file);
        try {
            return isNamedGzip(file.toString()) ? new GZIPInputStream(input, GZIP_BUFFER) : input;
        } catch (ZipException | EOFException e) {
            throw new Failure(file + " is not in gzip format; rename it, or pass it on stdin", e);
        } catch (IOException e) {
            throw FileErrors.of("read", file, e);
        }
    }

    static boolean isNamedGzip(String file) {
        return file.toLowerCase(Locale.ROOT).endsWith(".gz");
    }

    private static final class ChannelInput extends BlockInput {
        private final FileChannel channel;
        private ByteBuffer wrapped = ByteBuffer.allocate(0);

        ChannelInput(FileChannel channel) {
            this.channel = channel;
        }

        @Override
        @SuppressWarnings("ByteBufferBackingArray") // it wraps a whole array
        public int read(byte[] target, int offset, int length) throws IOException {
            if (wrapped.array() != target) {
                wrapped = ByteBuffer.wrap(target);
            }
            return channel.read(wrapped.limit(offset + length).position(offset));
        }

        /** Makes gzip look for another member after each one, instead of dropping the rest of a joined file. */
        @Override
        public int available() {
            return 1;
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
