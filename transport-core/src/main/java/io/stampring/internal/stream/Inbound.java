package io.stampring.internal.stream;

import io.stampring.ProcessState;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.os.Memory;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The reading half of a stream. */
public final class Inbound extends Direction {
    private final long peerShut;

    public Inbound(StreamFile file, int side) {
        super(file, side, false);
        peerShut = file.word(1 - side, StreamLayout.SHUT_OFFSET);
    }

    /** Returns how many bytes it read: 0 on timeout, and -1 at the end. */
    public int read(ByteBuffer target, long timeoutNanos) throws IOException {
        int wanted = begin(target);
        long left = wanted == 0 ? NOT_LOCKED : lock(timeoutNanos);
        if (left == NOT_LOCKED) {
            return 0;
        }
        try {
            int count = Math.min(wanted, await(1, wanted, left));
            if (count > 0) {
                move(target, count, false);
            }
            return count;
        } finally {
            unlock();
        }
    }

    /** Fills the target, or reads nothing. */
    public boolean receive(ByteBuffer target, long timeoutNanos) throws IOException {
        int wanted = begin(target);
        checkFits(target);
        long left = lock(timeoutNanos);
        if (left == NOT_LOCKED) {
            return false;
        }
        try {
            int ready = await(wanted, wanted, left);
            if (ready == ENDED) {
                throw new EOFException(file.path() + " has ended with " + ready(wanted) + " bytes left, not " + wanted);
            }
            if (ready >= wanted) {
                move(target, wanted, false);
            }
            return ready >= wanted;
        } finally {
            unlock();
        }
    }

    /** Never waits. While another thread has the lock, no byte can be read without waiting. */
    public int available() throws IOException {
        checkOpen();
        if (lock(0) == NOT_LOCKED) {
            return 0;
        }
        try {
            return ready(size);
        } finally {
            unlock();
        }
    }

    @Override
    boolean hasPeerFinished() {
        return Memory.getLongAcquire(peerShut) != 0
                || peer.recorded() == ProcessState.CLOSED; // pairs with Outbound.shut
    }

    @Override
    void copy(long address, byte @Nullable [] array, long offset, int length) {
        Memory.copyOut(address, array, offset, length);
    }

    private int begin(ByteBuffer target) throws IOException {
        checkOpen();
        if (target.isReadOnly()) {
            throw new IllegalArgumentException("cannot read into a read-only buffer");
        }
        return target.remaining();
    }
}
