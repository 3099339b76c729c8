package io.stampring.cli.internal.feed;

import io.stampring.ring.MessageHandler;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.LongSupplier;

/**
 * Reads the lines of a live feed into a sequencer, a datagram from each in turn. While this thread is held up, the packet
 * that fills a hole may be lying in a socket's buffer. So time counts towards the gap wait only as far as every line has
 * been found empty. For one thread.
 */
final class LiveFeed {
    /** The sockets. */
    interface Lines {
        /** Copies a line's next datagram, and returns its length, or -1 if it has none. */
        int receive(int line, byte[] into) throws IOException;

        /** How many datagrams the kernel has dropped before the place that the line has been read to, since last asked. */
        long takeDrops(int line);
    }

    private final Lines lines;
    private final Sequencer sequencer;
    private final LongSupplier clock;
    private final LineCounts[] counts;
    private final byte[] bytes = new byte[PacketPool.LONGEST];
    /** For each line, a time before which all that it brought has been read. */
    private final long[] emptyAt;

    LiveFeed(Lines lines, Sequencer sequencer, LongSupplier clock) {
        this.lines = lines;
        this.sequencer = sequencer;
        this.clock = clock;
        counts = sequencer.lines().toArray(LineCounts[]::new);
        emptyAt = new long[counts.length];
        Arrays.fill(emptyAt, clock.getAsLong());
    }

    /** Returns whether any line had a datagram. */
    boolean turn() throws IOException, InterruptedException {
        long start = clock.getAsLong();
        long readUpTo = start;
        for (long time : emptyAt) {
            readUpTo = time - readUpTo < 0 ? time : readUpTo;
        }
        sequencer.setClock(start, readUpTo);
        boolean any = false;
        for (int line = 0; line < counts.length; line++) {
            int length = lines.receive(line, bytes);
            long drops = lines.takeDrops(line);
            if (drops > 0) {
                counts[line].drops += drops;
                sequencer.lose(drops);
            }
            if (length < 0) {
                emptyAt[line] = start;
            } else {
                if (any || sequencer.isWaiting()) {
                    sequencer.setClock(clock.getAsLong(), readUpTo); // publishing may have held us up
                }
                sequencer.receive(line, MessageHandler.NO_TIME, emptyAt[line], bytes, 0, length);
                any = true;
            }
        }
        return any;
    }
}
