package io.stampring.stream;

import io.stampring.internal.stream.Inbound;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;

/** A channel as the JDK's streams. Those of {@code Channels} would let a blocked read hold up a write. */
final class ChannelStreams {
    private ChannelStreams() {}

    /** Keeps the wrapper of the last array, since callers nearly always pass the same one. */
    @SuppressWarnings("ByteBufferBackingArray") // it is our own wrapper
    private static ByteBuffer wrap(ByteBuffer last, byte[] array, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, array.length);
        return (last.array() == array ? last : ByteBuffer.wrap(array))
                .limit(offset + length)
                .position(offset);
    }

    static final class Input extends InputStream {
        private final StreamChannel channel;
        private final Inbound inbound;
        private final byte[] one = new byte[1];
        private ByteBuffer wrapper = ByteBuffer.wrap(one);

        Input(StreamChannel channel, Inbound inbound) {
            this.channel = channel;
            this.inbound = inbound;
        }

        @Override
        public int read() throws IOException {
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
        }

        @Override
        public int read(byte[] target, int offset, int length) throws IOException {
            wrapper = wrap(wrapper, target, offset, length);
            return channel.read(wrapper);
        }

        @Override
        public int available() throws IOException {
            return inbound.available();
        }

        @Override
        public void close() {
            channel.close();
        }
    }

    static final class Output extends OutputStream {
        private final StreamChannel channel;
        private final byte[] one = new byte[1];
        private ByteBuffer wrapper = ByteBuffer.wrap(one);

        Output(StreamChannel channel) {
            this.channel = channel;
        }

        @Override
        public void write(int b) throws IOException {
            one[0] = (byte) b;
            write(one, 0, 1);
        }

        @Override
        public void write(byte[] source, int offset, int length) throws IOException {
            wrapper = wrap(wrapper, source, offset, length);
            channel.write(wrapper);
        }

        @Override
        public void close() {
            channel.close();
        }
    }
}
