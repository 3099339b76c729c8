package io.stampring.cli.internal.bridge;

import io.stampring.StampringException;
import io.stampring.cli.internal.tail.RingOrigin;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.RingReader;
import io.stampring.ring.MessageHandler;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BooleanSupplier;

/** What the sender's subscriber has passed and the ring still retains, read again through a mapping of its own. */
final class Backlog implements AutoCloseable {
    /** Copies every message, as a lossy reader does. But unlike one it never gives up a message to get ahead. */
    private static final long LATEST_JOIN_POINT = RingReader.NO_JOIN_POINT - 1;

    private final RingFile ring;
    private final RingReader reader;
    private final boolean follower;
    /** Retained perhaps, but not to be sent. In order. */
    private final Deque<Range> withheld = new ArrayDeque<>();

    private record Range(long first, long end) {}

    Backlog(RingOrigin origin) {
        ring = RingFile.open(origin.path(), MappedFile.Access.READ);
        if (ring.header().file().id() != origin.ring().run().ringId()) {
            close();
            throw new StampringException(
                    StampringException.Reason.NOT_FOUND, origin.path() + " has just been replaced; start again");
        }
        reader = new RingReader(ring, LATEST_JOIN_POINT);
        follower = origin.isFollower();
        withheld.add(new Range(0, origin.floor()));
    }

    RingFile ring() {
        return ring;
    }

    /** A follower's gap may stand for messages that its upstreams never finished. */
    void onGap(long first, long end) {
        if (follower) {
            long oldest = ring.oldest();
            while (!withheld.isEmpty() && withheld.getFirst().end() <= oldest) {
                withheld.removeFirst();
            }
            withheld.add(new Range(first, end));
        }
    }

    /** Delivers the messages that are left of a range of published sequences, for as long as they are wanted. */
    void read(long first, long end, MessageHandler handler, BooleanSupplier wanted) {
        long from = first;
        for (Range range : withheld) {
            readAll(from, Math.min(range.first(), end), handler, wanted);
            from = Math.max(from, range.end());
        }
        readAll(from, end, handler, wanted);
    }

    @Override
    public void close() {
        ring.mapped().discard();
    }

    private void readAll(long first, long end, MessageHandler handler, BooleanSupplier wanted) {
        for (long sequence = first; sequence < end && wanted.getAsBoolean(); ) {
            int type = reader.read(sequence);
            if (type >= 0) {
                handler.onMessage(sequence++, type, reader.message());
            } else if (type == RingReader.NOTHING) {
                throw ring.mapped().damaged("its message " + sequence + " is missing");
            } else {
                sequence = reader.gapEnd();
            }
        }
    }
}
