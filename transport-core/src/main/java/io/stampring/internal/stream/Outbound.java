package io.stampring.internal.stream;

import io.stampring.ProcessState;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.os.Memory;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import org.jspecify.annotations.Nullable;

/** The writing half of a stream. */
public final class Outbound extends Direction {
    private final long shutWord;
    private boolean shut;

    public Outbound(StreamFile file, int side) {
        super(file, side, true);
        shutWord = file.word(side, StreamLayout.SHUT_OFFSET);
    }

    /** Writes until all is written or the time is up, and returns how much that was. */
    public int write(ByteBuffer source, long timeoutNanos) throws IOException {
        checkOpen();
        long left = lock(timeoutNanos);
        if (left == NOT_LOCKED) {
            return 0;
        }
        int first = source.position();
        try {
            writeLocked(source, left);
            return source.position() - first;
        } catch (InterruptedIOException e) {
            e.bytesTransferred = source.position() - first;
            throw e;
        } finally {
            unlock();
        }
    }

    /** Writes all of the source with one store of the counter, so that even a kill leaves all or nothing. */
    public boolean send(ByteBuffer source, long timeoutNanos) throws IOException {
        checkOpen();
        checkFits(source);
        long left = lock(timeoutNanos);
        if (left == NOT_LOCKED) {
            return false;
        }
        try {
            begin();
            int wanted = source.remaining();
            boolean fits = room(wanted, wanted, left) >= wanted;
            if (fits) {
                move(source, wanted, true);
            }
            return fits;
        } finally {
            unlock();
        }
    }

    /** Waits for a write that is under way. */
    public void shut() throws IOException {
        checkOpen();
        lock(Long.MAX_VALUE);
        try {
            shut = true;
            Memory.putLongRelease(shutWord, 1); // pairs with Inbound.hasPeerFinished: the last count is visible
            notifier.signal();
        } finally {
            unlock();
        }
    }

    @Override
    boolean hasPeerFinished() {
        return peer.recorded() == ProcessState.CLOSED;
    }

    @Override
    void copy(long address, byte @Nullable [] array, long offset, int length) {
        Memory.copy(array, offset, address, length);
    }

    private void writeLocked(ByteBuffer source, long timeoutNanos) throws IOException {
        long start = begin();
        for (long left = timeoutNanos; source.hasRemaining(); ) {
            int room = room(1, source.remaining(), left);
            if (room == 0) {
                break;
            }
            move(source, Math.min(room, source.remaining()), false);
            left = source.hasRemaining() ? timeoutNanos - (System.nanoTime() - start) : 0;
            if (left <= 0) {
                break;
            }
        }
    }

    /** Room in the buffer is no reason to go on writing to nobody. Returns the time. */
    private long begin() throws IOException {
        if (shut) {
            throw new ClosedChannelException();
        }
        if (hasPeerFinished()) {
            throw brokenPipe();
        }
        long now = System.nanoTime();
        if (hasPeerDied(now)) {
            throw died();
        }
        return now;
    }

    private int room(int needed, int wanted, long timeoutNanos) throws IOException {
        int room = await(needed, wanted, timeoutNanos);
        if (room == ENDED) {
            throw brokenPipe();
        }
        return room;
    }

    private IOException brokenPipe() {
        return new IOException("the peer has closed " + file.path() + ", and reads no more");
    }
}
