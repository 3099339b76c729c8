package io.stampring.cli.internal.capture;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Puts the interfaces of one capture in time order, and keeps the order within each. A frame waits until every other
 * interface has shown a later one, or for two seconds of the capture, or until 64 MiB wait. The frames of a capture with
 * one interface are neither held nor copied.
 */
final class InterfaceMerge {
    private static final long LONGEST_WAIT = 2 * CaptureReader.NANOS_PER_SECOND;
    private static final int MOST_BYTES = 64 << 20;
    private static final int CHUNK = 1 << 16;
    /** Time, number, length, link type and two flags. */
    private static final int HEADER = 2 * Long.BYTES + Integer.BYTES + Character.BYTES + 2;

    private final CaptureReader reader;
    private final List<Backlog> backlogs = new ArrayList<>();
    /** Those that hold a frame. */
    private final PriorityQueue<Backlog> waiting = new PriorityQueue<>();

    private final ArrayDeque<ByteBuffer> spare = new ArrayDeque<>();
    private final Frame released = new Frame();
    private long heldBytes;
    private long frames;
    private boolean steppedBack;
    private boolean ended;
    /** Thrown once all that came before it has been given out. */
    private @Nullable IOException failure;

    /** One interface's frames. Each chunk has some between its position and its limit. */
    private static final class Backlog implements Comparable<Backlog> {
        final ArrayDeque<ByteBuffer> chunks = new ArrayDeque<>();
        long firstTime;
        long firstNumber;
        long lastTime = Long.MIN_VALUE;

        @Override
        public int compareTo(Backlog other) {
            int byTime = Long.compare(firstTime, other.firstTime);
            return byTime != 0 ? byTime : Long.compare(firstNumber, other.firstNumber);
        }
    }

    InterfaceMerge(CaptureReader reader) {
        this.reader = reader;
    }

    /** Null at the end. It fails as {@link CaptureReader#next} does. */
    @Nullable
    Frame next() throws IOException {
        while (!ended && !isDue()) {
            try {
                ended = !reader.next();
            } catch (IOException e) {
                failure = e;
                ended = true;
            }
            if (!ended) {
                if (reader.interfaces() == 1 && waiting.isEmpty()) {
                    return reader;
                }
                hold();
            }
        }
        if (failure != null && waiting.isEmpty()) {
            throw failure;
        }
        return waiting.isEmpty() ? null : release();
    }

    private boolean isDue() {
        return !waiting.isEmpty()
                && (steppedBack
                        || waiting.size() >= reader.interfaces()
                        || heldBytes >= MOST_BYTES
                        || Frame.isLater(reader.time, waiting.element().firstTime, LONGEST_WAIT));
    }

    private void hold() {
        while (backlogs.size() <= reader.interfaceId) {
            backlogs.add(new Backlog());
        }
        Backlog backlog = backlogs.get(reader.interfaceId);
        steppedBack = Frame.isLater(backlog.lastTime, reader.time, LONGEST_WAIT);
        backlog.lastTime = reader.time;
        int size = HEADER + reader.length;
        ByteBuffer chunk = backlog.chunks.peekLast();
        boolean wasEmpty = chunk == null;
        if (chunk == null || chunk.capacity() - chunk.limit() < size) {
            chunk = size > CHUNK || spare.isEmpty() ? ByteBuffer.allocate(Math.max(size, CHUNK)) : spare.pop();
            backlog.chunks.add(chunk.limit(0));
            heldBytes += chunk.capacity();
        }
        int first = chunk.position();
        int at = chunk.limit();
        chunk.limit(at + size).position(at);
        chunk.putLong(reader.time).putLong(frames++).putInt(reader.length).putChar((char) reader.linkType);
        chunk.put((byte) (reader.snapped ? 1 : 0)).put((byte) (reader.corrupt ? 1 : 0));
        chunk.put(reader.array, reader.offset, reader.length).position(first);
        if (wasEmpty) {
            enlist(backlog);
        }
    }

    @SuppressWarnings("ByteBufferBackingArray") // each chunk is a whole array
    private Frame release() {
        Backlog backlog = waiting.remove();
        ByteBuffer chunk = backlog.chunks.element();
        released.time = backlog.firstTime;
        released.length = chunk.position(chunk.position() + 2 * Long.BYTES).getInt();
        released.linkType = chunk.getChar();
        released.snapped = chunk.get() != 0;
        released.corrupt = chunk.get() != 0;
        released.array = chunk.array();
        released.offset = chunk.position();
        if (!chunk.position(released.offset + released.length).hasRemaining()) {
            heldBytes -= backlog.chunks.remove().capacity();
            if (chunk.capacity() == CHUNK) {
                spare.push(chunk);
            }
        }
        if (!backlog.chunks.isEmpty()) {
            enlist(backlog);
        }
        return released;
    }

    private void enlist(Backlog backlog) {
        ByteBuffer chunk = backlog.chunks.element();
        backlog.firstTime = chunk.getLong(chunk.position());
        backlog.firstNumber = chunk.getLong(chunk.position() + Long.BYTES);
        waiting.add(backlog);
    }
}
