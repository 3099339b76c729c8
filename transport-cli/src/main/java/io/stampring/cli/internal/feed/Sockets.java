package io.stampring.cli.internal.feed;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The sockets of a feed's lines. Each is bound to its address, so other groups on the port stay out. */
abstract class Sockets implements LiveFeed.Lines, AutoCloseable {
    static final int RECEIVE_BUFFER = 16 << 20;

    /** What these sockets cannot do, for stderr. */
    final List<String> limits = new ArrayList<>();

    int smallestBuffer = RECEIVE_BUFFER;

    /** Opens the next line, and returns its port. */
    abstract int add(UdpLine line) throws IOException;

    abstract boolean countsDrops();

    /**
     * All that the kernel has dropped on a line, for any thread. Drops that no datagram follows reach {@link #takeDrops}
     * only after this.
     */
    abstract long sampleDrops(int line);

    /** Sleeps until a line has a datagram, at most this long. */
    abstract void await(int millis) throws IOException;

    @Override
    public abstract void close();
}
