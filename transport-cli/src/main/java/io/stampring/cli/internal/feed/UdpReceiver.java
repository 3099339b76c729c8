package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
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

    private static final long SLEEP_MILLIS = 100;
    private static final long LAST_READS_MILLIS = 500;
    private static final long LAST_WRITES_MILLIS = 2000;

    private final List<DatagramChannel> channels = new ArrayList<>();
    private final List<String> names = new ArrayList<>();
    private final ByteBuffer buffer = ByteBuffer.allocateDirect(PacketPool.LONGEST);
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
            LiveFeed feed = new LiveFeed(new Sockets(), sequencer, System::nanoTime);
            listen(feed, sequencer);
            finish(feed, sequencer);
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

    private void listen(LiveFeed feed, Sequencer sequencer) throws IOException, InterruptedException {
        boolean wasBusy = true;
        long idleSince = 0;
        while (!Thread.interrupted()) {
            boolean busy = feed.turn();
            idleSince = wasBusy && !busy ? System.nanoTime() : idleSince;
            wasBusy = busy;
            if (!busy && System.nanoTime() - idleSince > SPIN_NANOS) {
                selector.select(key -> {}, sequencer.isWaiting() ? 1 : SLEEP_MILLIS);
            }
        }
    }

    private final class Sockets implements LiveFeed.Lines {
        @Override
        public int receive(int line, byte[] into) throws IOException {
            if (channels.get(line).receive(buffer.clear()) == null) {
                return -1;
            }
            buffer.get(0, into, 0, buffer.position());
            return buffer.position();
        }

        @Override
        public long takeDrops(int line) {
            return 0;
        }
    }

    /** A second interrupt ends this if a lossless subscriber does not make room. */
    private void finish(LiveFeed feed, Sequencer sequencer) throws IOException, InterruptedException {
        CompletableFuture<Void> limit = CompletableFuture.runAsync(
                Thread.currentThread()::interrupt, CompletableFuture.delayedExecutor(LAST_WRITES_MILLIS, MILLISECONDS));
        try {
            long start = System.nanoTime();
            boolean more = true;
            while (more && System.nanoTime() - start < MILLISECONDS.toNanos(LAST_READS_MILLIS)) {
                more = feed.turn();
            }
            sequencer.finish();
        } finally {
            limit.cancel(false);
        }
    }
}
