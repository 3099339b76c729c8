package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.MessageHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.agrona.CloseHelper;

/** Reads the lines of a live feed into a {@link Sequencer}, a datagram from each in turn. For one thread. */
public final class UdpReceiver implements AutoCloseable {
    /** Within a burst the next packet comes sooner than a sleeping thread wakes. */
    private static final long SPIN_NANOS = MICROSECONDS.toNanos(50);
    /**
     * The most that one turn counts towards the gap wait. While this thread is held up, the packet that fills a hole
     * may be lying in a socket's buffer.
     */
    private static final long LONGEST_TURN_NANOS = MILLISECONDS.toNanos(1);

    private static final long SLEEP_MILLIS = 100;
    private static final long LAST_READS_MILLIS = 500;
    private static final long LAST_WRITES_MILLIS = 2000;

    private final List<DatagramChannel> channels = new ArrayList<>();
    private final List<String> names = new ArrayList<>();
    private final ByteBuffer buffer = ByteBuffer.allocateDirect(PacketPool.LONGEST);
    private final byte[] bytes = new byte[PacketPool.LONGEST];
    private final Selector selector;
    private int smallestBuffer = Integer.MAX_VALUE;

    /** Opens the sockets, which hold what arrives until {@link #run}. */
    public UdpReceiver(List<UdpLine> lines) throws IOException {
        selector = Selector.open();
        try {
            for (UdpLine line : lines) {
                DatagramChannel channel = line.open();
                channels.add(channel);
                channel.register(selector, SelectionKey.OP_READ);
                names.add(UdpLine.text((InetSocketAddress) channel.getLocalAddress()));
                smallestBuffer = Math.min(smallestBuffer, channel.getOption(StandardSocketOptions.SO_RCVBUF));
            }
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Each line's address and port. */
    public List<String> names() {
        return List.copyOf(names);
    }

    /** Publishes until the thread is interrupted, then publishes what waits, gives the summary and throws. */
    public void run(Sequencer sequencer, Consumer<String> notes) throws InterruptedException {
        if (smallestBuffer < UdpLine.RECEIVE_BUFFER) {
            notes.accept("the kernel grants a receive buffer of " + Units.size(smallestBuffer) + ", not "
                    + Units.size(UdpLine.RECEIVE_BUFFER) + ", so a burst may be lost; raise it with"
                    + " `sysctl -w net.core.rmem_max=" + UdpLine.RECEIVE_BUFFER + "`");
        }
        notes.accept("listening on " + String.join(" and ", names));
        try {
            listen(sequencer);
            finish(sequencer);
        } catch (IOException e) {
            throw new Failure("cannot receive on " + names + ": " + e.getMessage() + "; check the interface", e);
        } finally {
            sequencer.summary().forEach(notes);
        }
        throw new InterruptedException();
    }

    @Override
    public void close() {
        CloseHelper.quietClose(selector);
        CloseHelper.quietCloseAll(channels);
    }

    private void listen(Sequencer sequencer) throws IOException, InterruptedException {
        long before = System.nanoTime();
        long busyAt = before;
        long longestTurn = LONGEST_TURN_NANOS;
        while (!Thread.interrupted()) {
            long now = System.nanoTime();
            sequencer.elapse(Math.min(now - before, longestTurn));
            before = now;
            longestTurn = LONGEST_TURN_NANOS;
            if (receive(sequencer)) {
                busyAt = now;
            } else if (now - busyAt > SPIN_NANOS) {
                long millis = sequencer.hasHole() ? 1 : SLEEP_MILLIS;
                selector.select(key -> {}, millis);
                longestTurn += MILLISECONDS.toNanos(millis);
            }
        }
    }

    /** Returns whether any line had a datagram. */
    private boolean receive(Sequencer sequencer) throws IOException, InterruptedException {
        boolean any = false;
        for (int line = 0; line < channels.size(); line++) {
            if (channels.get(line).receive(buffer.clear()) != null) {
                int length = buffer.position();
                buffer.get(0, bytes, 0, length);
                sequencer.receive(line, MessageHandler.NO_TIME, bytes, 0, length);
                any = true;
            }
        }
        return any;
    }

    /** A second interrupt ends this if a lossless subscriber does not make room. */
    private void finish(Sequencer sequencer) throws IOException, InterruptedException {
        CompletableFuture<Void> limit = CompletableFuture.runAsync(
                Thread.currentThread()::interrupt, CompletableFuture.delayedExecutor(LAST_WRITES_MILLIS, MILLISECONDS));
        try {
            long start = System.nanoTime();
            boolean more = true;
            while (more && System.nanoTime() - start < MILLISECONDS.toNanos(LAST_READS_MILLIS)) {
                more = receive(sequencer);
            }
            sequencer.finish();
        } finally {
            limit.cancel(false);
        }
    }
}
