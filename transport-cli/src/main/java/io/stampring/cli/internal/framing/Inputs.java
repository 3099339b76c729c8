package io.stampring.cli.internal.framing;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.internal.journal.format.GzipInput;
import io.stampring.internal.os.FileErrors;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens what a command reads from. An interrupt ends a read that waits on a pipe or a terminal. */
public final class Inputs {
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
        if (Signature.byName(file.toString()) != Signature.GZIP) {
            return openRaw(file);
        }
        Lookahead input = new Lookahead(openRaw(file));
        if (Signature.of(input) == Signature.GZIP) {
            return new GzipInput(input);
        }
        try (input) {
            input.checkStart();
        } catch (IOException e) {
            throw FileErrors.of("read", file, e);
        }
        throw new Failure(file + " is not in gzip format; rename it, or pass it on stdin");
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

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
