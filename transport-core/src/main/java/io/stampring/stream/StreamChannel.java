package io.stampring.stream;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.stream.Inbound;
import io.stampring.internal.stream.Outbound;
import io.stampring.internal.stream.StreamFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * One end of a duplex byte pipe between two processes: a local socket in shared memory.
 *
 * <pre>{@code
 * try (StreamChannel server = StreamChannel.listen(path)) {   // in the other process: StreamChannel.connect(path)
 *     while (server.read(buffer.clear()) >= 0) {
 *         server.write(buffer.flip());
 *     }
 * }
 * }</pre>
 *
 * <p>What is read is always a prefix of what the peer wrote. Its close is the end of the stream, after all its bytes.
 * Its death is an {@link IOException} after the bytes that it had completed, whose cause is a {@link
 * StampringException} with the reason {@code PEER_ENDED}. A timeout of 0 makes a call non-blocking. An interrupt ends a
 * wait with {@link java.io.InterruptedIOException}, stays set, and leaves the stream open. No call allocates.
 *
 * <p>Thread-safe. One thread can read while another writes; a second reader or writer waits for the first. That
 * wait counts towards its timeout, and an interrupt or a close ends it like any other.
 */
public final class StreamChannel implements ByteChannel {
    private final StreamFile file;
    private final int side;
    private final Inbound inbound;
    private final Outbound outbound;
    /** Keeps {@link #info} off a file that is being closed. */
    private final ReentrantLock closing = new ReentrantLock();

    private volatile boolean closed;

    private StreamChannel(StreamFile file, int side) {
        this.file = file;
        this.side = side;
        file.mapped().mapping().preTouch();
        inbound = new Inbound(file, side);
        outbound = new Outbound(file, side);
        file.presence(side).enter();
        inbound.wakePeer();
        outbound.wakePeer();
    }

    /** Listens with the {@linkplain StreamConfig#defaults defaults}. */
    public static StreamChannel listen(Path path) {
        return listen(path, StreamConfig.defaults());
    }

    /**
     * Makes a stream for one connector, and returns at once. Reads and writes wait for it. A stream whose listener has
     * gone is replaced, and closing removes the file.
     *
     * @throws StampringException if someone is listening there, or the path holds anything but a stream
     */
    public static StreamChannel listen(Path path, StreamConfig config) {
        StreamFile file = StreamFile.listen(path, config.layout, config.mode);
        return file.mapped().handTo(() -> new StreamChannel(file, StreamLayout.LISTENER));
    }

    /**
     * Connects to a listener.
     *
     * @throws StampringException if nobody is listening, or the stream has or had a connector
     */
    public static StreamChannel connect(Path path) {
        StreamFile file = StreamFile.connect(path);
        return file.mapped().handTo(() -> new StreamChannel(file, StreamLayout.CONNECTOR));
    }

    /**
     * The same, but waits this long for a listener that is free. One that has or had a connector may yet listen again.
     *
     * @throws StampringException with what stood in the way when the time was up; at once if waiting cannot mend it
     */
    public static StreamChannel connect(Path path, long timeout, TimeUnit unit) throws InterruptedException {
        long start = System.nanoTime();
        while (true) {
            try {
                return connect(path);
            } catch (StampringException e) {
                boolean mayPass = e.reason() == StampringException.Reason.NOT_FOUND
                        || e.reason() == StampringException.Reason.IN_USE;
                if (!mayPass || !Backoff.sleep(start, nanos(timeout, unit))) {
                    throw e;
                }
            }
        }
    }

    /** Looks at a stream. Needs only read permission, and changes nothing. */
    public static StreamInfo inspect(Path path) {
        StreamFile file = StreamFile.open(path, MappedFile.Access.READ);
        return file.mapped().useOnce(() -> new StreamInfo(file));
    }

    /** Waits for at least one byte, and reads what is there. Returns how many, or -1 at the end of the stream. */
    @Override
    public int read(ByteBuffer target) throws IOException {
        return inbound.read(target, Long.MAX_VALUE);
    }

    /** The same, but returns 0 if nothing comes in this time. */
    public int read(ByteBuffer target, long timeout, TimeUnit unit) throws IOException {
        return inbound.read(target, nanos(timeout, unit));
    }

    /**
     * Fills the target, or on timeout reads nothing and returns false. It must not be larger than the peer's buffer.
     *
     * @throws java.io.EOFException if the stream ends first; what is left can still be {@linkplain #read read}
     */
    public boolean receive(ByteBuffer target, long timeout, TimeUnit unit) throws IOException {
        return inbound.receive(target, nanos(timeout, unit));
    }

    /** Writes everything, waiting for room. Even with nothing to write, it throws if the peer has closed or died. */
    @Override
    public int write(ByteBuffer source) throws IOException {
        return outbound.write(source, Long.MAX_VALUE);
    }

    /** Writes as much as there is room for in this time, and returns how much that was. */
    public int write(ByteBuffer source, long timeout, TimeUnit unit) throws IOException {
        return outbound.write(source, nanos(timeout, unit));
    }

    /**
     * Writes everything, or on timeout nothing and returns false. The peer gets all of it or none, even if this process
     * is killed. It must not be larger than this side's buffer.
     */
    public boolean send(ByteBuffer source, long timeout, TimeUnit unit) throws IOException {
        return outbound.send(source, nanos(timeout, unit));
    }

    /**
     * Ends the stream for the peer's reads, after any write under way. This side can go on reading. If an interrupt
     * ends the wait for that write, the output stays open.
     */
    public void shutdownOutput() throws IOException {
        outbound.shut();
    }

    /** A view for reading, for one thread at a time. As with a socket, closing it closes the channel. */
    public InputStream inputStream() {
        return new ChannelStreams.Input(this, inbound);
    }

    /** An unbuffered view for writing, for one thread at a time. As with a socket, closing it closes the channel. */
    public OutputStream outputStream() {
        return new ChannelStreams.Output(this);
    }

    /** The stream as it is now. Allocates, and makes system calls. */
    public StreamInfo info() {
        closing.lock();
        try {
            if (closed) {
                throw new IllegalStateException("this end of " + file.path() + " is closed");
            }
            return new StreamInfo(file);
        } finally {
            closing.unlock();
        }
    }

    @Override
    public boolean isOpen() {
        return !closed;
    }

    /**
     * Closes both directions. The peer still gets every write that has returned. A call under way on another thread
     * throws {@link java.nio.channels.AsynchronousCloseException}.
     */
    @Override
    public void close() {
        closing.lock();
        try {
            if (!closed) {
                closed = true;
                inbound.close();
                outbound.close();
                file.close(side);
            }
        } finally {
            closing.unlock();
        }
    }

    private static long nanos(long timeout, TimeUnit unit) {
        return Math.max(0, unit.toNanos(timeout));
    }
}
