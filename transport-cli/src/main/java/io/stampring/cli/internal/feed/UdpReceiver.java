package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.os.UdpSocket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Reads the lines of a live feed into a {@link Sequencer}, a datagram from each in turn. For one thread. */
public final class UdpReceiver implements AutoCloseable {
    /** Within a burst the next packet comes sooner than a sleeping thread wakes. */
    private static final long SPIN_NANOS = MICROSECONDS.toNanos(50);

    private static final int SLEEP_MILLIS = 100;
    private static final long LAST_READS_MILLIS = 500;
    private static final long LAST_WRITES_MILLIS = 2000;

    final Sockets sockets;
    private final List<String> names = new ArrayList<>();

    /** Opens the sockets, which hold what arrives until {@link #run}. */
    public UdpReceiver(List<UdpLine> lines) throws IOException {
        this(lines, UdpSocket.isAvailable() ? new LinuxSockets(lines.size()) : new PortableSockets());
    }

    UdpReceiver(List<UdpLine> lines, Sockets sockets) {
        this.sockets = sockets;
        try {
            for (UdpLine line : lines) {
                boolean isShared = line.interfaceName() != null
                        && lines.stream()
                                        .filter(other -> other.name().equals(line.name()))
                                        .count()
                                > 1;
                names.add(line.name(open(line)) + (isShared ? " on " + line.interfaceName() : ""));
            }
        } catch (RuntimeException e) {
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
        if (sockets.smallestBuffer < Sockets.RECEIVE_BUFFER) {
            notes.accept("the kernel grants a receive buffer of " + Units.size(sockets.smallestBuffer) + ", not "
                    + Units.size(Sockets.RECEIVE_BUFFER) + ", so a burst may be lost; raise it with"
                    + " `sysctl -w net.core.rmem_max=" + Sockets.RECEIVE_BUFFER + "`");
        }
        if (!sockets.countsDrops()) {
            notes.accept("this platform does not tell when the kernel drops a datagram, so only a feed's own numbers"
                    + " can show such a loss");
        }
        sockets.limits.forEach(notes);
        notes.accept("listening on " + String.join(" and ", names));
        boolean isDrained = false;
        try {
            LiveFeed feed = new LiveFeed(sockets, sequencer, System::nanoTime);
            listen(feed, sequencer);
            isDrained = finish(feed, sequencer);
        } catch (IOException e) {
            throw new Failure("cannot receive on " + names + ": " + e.getMessage() + "; check the interface", e);
        } finally {
            if (!isDrained) {
                noteUnread(notes);
            }
            for (int line = 0; line < names.size(); line++) {
                sequencer.lines().get(line).drops = sockets.sampleDrops(line); // also those that were not read up to
            }
            sequencer.summary().forEach(notes);
        }
        throw new InterruptedException();
    }

    @Override
    public void close() {
        sockets.close();
    }

    private int open(UdpLine line) {
        try {
            return sockets.add(line);
        } catch (IOException | UnsupportedOperationException e) {
            throw new Failure(
                    "cannot listen on " + line.name() + ": " + e.getMessage()
                            + "; give a multicast group or an address of this host, and a port that is free",
                    e);
        }
    }

    private void listen(LiveFeed feed, Sequencer sequencer) throws IOException, InterruptedException {
        boolean wasBusy = true;
        long idleSince = 0;
        while (!Thread.interrupted()) {
            boolean busy = feed.turn();
            idleSince = wasBusy && !busy ? System.nanoTime() : idleSince;
            wasBusy = busy;
            if (!busy && System.nanoTime() - idleSince > SPIN_NANOS) {
                sockets.await(sequencer.isWaiting() ? 1 : SLEEP_MILLIS);
            }
        }
    }

    private void noteUnread(Consumer<String> notes) {
        byte[] bytes = new byte[PacketPool.LONGEST];
        for (int line = 0; line < names.size(); line++) {
            long start = System.nanoTime();
            long unread = 0;
            try {
                while (System.nanoTime() - start < MILLISECONDS.toNanos(LAST_READS_MILLIS) / names.size()
                        && sockets.receive(line, bytes) >= 0) {
                    unread++;
                }
            } catch (IOException e) {
                notes.accept(names.get(line) + ": what was left unread cannot be counted");
            }
            if (unread > 0) {
                notes.accept(names.get(line) + ": stopped with " + Units.count(unread, "packet") + " unread");
            }
        }
    }

    /** Returns whether the sockets ran dry. A second interrupt ends this if a lossless subscriber does not make room. */
    private boolean finish(LiveFeed feed, Sequencer sequencer) throws IOException, InterruptedException {
        CompletableFuture<Void> limit = CompletableFuture.runAsync(
                Thread.currentThread()::interrupt, CompletableFuture.delayedExecutor(LAST_WRITES_MILLIS, MILLISECONDS));
        try {
            long start = System.nanoTime();
            boolean more = true;
            while (more && System.nanoTime() - start < MILLISECONDS.toNanos(LAST_READS_MILLIS)) {
                for (int line = 0; line < names.size(); line++) {
                    sockets.sampleDrops(line);
                }
                more = feed.turn();
            }
            sequencer.finish();
            return !more;
        } finally {
            limit.cancel(false);
        }
    }
}
