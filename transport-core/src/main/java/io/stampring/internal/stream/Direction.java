package io.stampring.internal.stream;

import static java.util.concurrent.TimeUnit.MICROSECONDS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.Presence;
import io.stampring.internal.file.Probe;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.stream.StreamLayout;
import io.stampring.internal.os.Memory;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.locks.StampedLock;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * One side's end of one of the two byte rings. It owns one counter and watches the peer's. Reading and writing are the
 * same steps: wait until the peer's counter allows some bytes, copy them, advance our counter, ring. Each direction has
 * doorbells of its own, so a waiting writer never swallows a reader's wake-up.
 *
 * <p>Thread-safe. A call holds the lock from its start to its end, as {@code ByteChannel} asks. Only {@link #close} and
 * the checks need none.
 */
public abstract class Direction {
    /** From {@link #await}: the peer has finished, and what is there now is all there will be. */
    static final int ENDED = -1;
    /** From {@link #lock}: another thread kept the lock until the time was up. */
    static final long NOT_LOCKED = -1;

    /** Longer than a wake-up takes, or two sides that have both slept once would go on sleeping in turn. */
    private static final long SPIN_NANOS =
            Runtime.getRuntime().availableProcessors() > 1 ? MICROSECONDS.toNanos(60) : 0;
    /** A wake-up can put both sides on one CPU, where spinning only keeps the peer from answering. */
    private static final long YIELD_NANOS = MICROSECONDS.toNanos(8);
    /** A death takes a system call to see, so it is looked for only when the peer has stood still for this long. */
    private static final long PROBE_NANOS = MILLISECONDS.toNanos(70);
    /** The counter is advanced this often in a long copy, so that the peer can work at the same time. */
    private static final int LONGEST_STEP = 1 << 15;

    final StreamFile file;
    final Presence peer;
    final int size;
    final Notifier notifier;

    private final long buffer;
    private final long ownCounter;
    private final long peerCounter;
    /** How far our counter may be ahead of the peer's: the buffer for a writer, and nothing for a reader. */
    private final int lead;

    /** Only ever locked for writing. It records no owner, which makes it cheaper than a ReentrantLock. */
    private final StampedLock mutex = new StampedLock();

    private final Sleeper sleeper;
    private long count;
    private long limit;
    private long limitAtLastCheck = -1;
    private long lastCheck;
    private boolean peerDead;
    private volatile boolean closed;

    Direction(StreamFile file, int side, boolean writing) {
        int other = 1 - side;
        int producer = writing ? side : other;
        this.file = file;
        peer = file.presence(other);
        size = file.layout().bufferSize(producer);
        buffer = file.mapped().address(file.layout().bufferOffset(producer));
        ownCounter = file.word(side, writing ? StreamLayout.PRODUCED_OFFSET : StreamLayout.CONSUMED_OFFSET);
        peerCounter = file.word(other, writing ? StreamLayout.CONSUMED_OFFSET : StreamLayout.PRODUCED_OFFSET);
        notifier = new Notifier(
                file.word(side, writing ? StreamLayout.DATA_DOORBELL_OFFSET : StreamLayout.ROOM_DOORBELL_OFFSET));
        sleeper = new Sleeper(
                file.mapped(),
                file.word(other, writing ? StreamLayout.ROOM_DOORBELL_OFFSET : StreamLayout.DATA_DOORBELL_OFFSET),
                new Probe(PROBE_NANOS, this::probeForFailure));
        lead = writing ? size : 0;
    }

    /** Wakes the peer, once this side has arrived. */
    public final void wakePeer() {
        notifier.reset();
    }

    /** From any thread: an operation under way ends with an exception. */
    public final void close() {
        closed = true;
        sleeper.close();
    }

    /** Whether the peer has said that it will not advance its counter again. */
    abstract boolean hasPeerFinished();

    abstract void copy(long address, byte @Nullable [] array, long offset, int length);

    /**
     * Returns what is left of the timeout, or {@link #NOT_LOCKED}. A close ends this wait too: it ends the call of the
     * thread that has the lock, and then of each that gets it.
     */
    final long lock(long timeoutNanos) throws IOException {
        if (mutex.tryWriteLock() != 0) {
            return timeoutNanos;
        }
        return timeoutNanos == 0 ? NOT_LOCKED : awaitLock(timeoutNanos);
    }

    final void unlock() {
        mutex.tryUnlockWrite();
    }

    /** How many bytes can be moved now. The peer's counter is read only if we know of fewer than are wanted. */
    final int ready(int wanted) throws IOException {
        if (limit - count < wanted && (lead == 0 || limit > 0 || peer.recorded() != ProcessState.NONE)) {
            long fresh = Memory.getLongAcquire(peerCounter) + lead; // pairs with the release in move
            if (fresh < Math.max(limit, lead) || fresh > count + size) {
                checkStillOpen(); // pages that a close took away look like damage
                throw failure(file.mapped()
                        .damaged("its peer's counter went from " + (limit - lead) + " to " + (fresh - lead)));
            }
            limit = fresh;
        }
        return (int) (limit - count);
    }

    /** Waits until {@code needed} bytes can be moved. Returns how many can be, 0 on timeout, or {@link #ENDED}. */
    final int await(int needed, int wanted, long timeoutNanos) throws IOException {
        int ready = ready(wanted);
        long start = ready < needed ? System.nanoTime() : 0;
        for (long now = start; ready < needed; now = System.nanoTime()) {
            long waited = now - start;
            boolean maySleep = waited >= SPIN_NANOS && waited < timeoutNanos;
            if (maySleep) {
                sleeper.announce();
            }
            boolean finished = hasPeerFinished();
            boolean dead = !finished && hasPeerDied(now);
            ready = ready(wanted); // after the peer's state, since it may have moved bytes and then ended
            checkStillOpen();
            if (ready >= needed) {
                return ready;
            } else if (dead) {
                throw died();
            } else if (finished || waited >= timeoutNanos) {
                return finished ? ENDED : 0;
            }
            pause(maySleep, waited, timeoutNanos);
            ready = ready(wanted); // before raising the flag again, which would cost the peer another wake-up
            if (ready >= needed) {
                return ready;
            }
        }
        return ready;
    }

    /**
     * Moves bytes that {@link #ready} has allowed. Unless they must go {@code together}, the peer sees them in steps.
     */
    final void move(ByteBuffer bytes, int length, boolean together) throws IOException {
        byte[] array = bytes.isDirect() ? null : BufferUtil.array(bytes);
        long offset = bytes.position()
                + (array == null ? BufferUtil.address(bytes) : Memory.BYTE_ARRAY_BASE + BufferUtil.arrayOffset(bytes));
        for (int done = 0; done < length; ) {
            int at = (int) count & (size - 1);
            int step = Math.min(Math.min(length - done, size - at), LONGEST_STEP);
            copy(buffer + at, array, offset + done, step);
            done += step;
            count += step;
            if (!together || done == length) {
                Memory.putLongRelease(ownCounter, count); // pairs with ready: the peer may now use those bytes
                notifier.signal();
            }
        }
        checkStillOpen(); // or else the bytes may have come from, or gone to, pages that were taken away
        bytes.position(bytes.position() + length);
        Reference.reachabilityFence(this);
    }

    /** Probes the peer's lock if its counter has stood still, or if we have not looked for a while. */
    final boolean hasPeerDied(long now) throws IOException {
        long since = now - lastCheck;
        if (limitAtLastCheck < 0 || since >= PROBE_NANOS) {
            ready(Integer.MAX_VALUE);
            if (limitAtLastCheck >= 0 && (limit == limitAtLastCheck || since >= PROBE_NANOS + Sleeper.BOUND_NANOS)) {
                probe();
            }
            limitAtLastCheck = limit;
            lastCheck = now;
        }
        return peerDead;
    }

    final IOException died() {
        return failure(new StampringException(
                StampringException.Reason.PEER_ENDED,
                "the peer on " + file.path() + " (process " + peer.pid() + ") died; listen and connect again"));
    }

    final void checkOpen() throws ClosedChannelException {
        if (closed) {
            throw new ClosedChannelException();
        }
    }

    final void checkFits(ByteBuffer bytes) {
        if (bytes.remaining() > size) {
            throw new IllegalArgumentException(bytes.remaining() + " bytes cannot pass at once through a buffer of "
                    + size + "; listen with a larger one");
        }
    }

    private long awaitLock(long timeoutNanos) throws IOException {
        long start = System.nanoTime();
        try {
            if (mutex.tryWriteLock(timeoutNanos, NANOSECONDS) == 0) {
                checkStillOpen();
                return NOT_LOCKED;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw interrupted();
        }
        if (closed) {
            unlock();
            throw new AsynchronousCloseException();
        }
        return Math.max(0, timeoutNanos - (System.nanoTime() - start));
    }

    private InterruptedIOException interrupted() {
        return new InterruptedIOException("interrupted while waiting on " + file.path());
    }

    private void probe() throws IOException {
        try {
            file.mapped().checkLength();
            peerDead = peer.probed() == ProcessState.DEAD;
        } catch (StampringException | IllegalStateException e) {
            checkStillOpen();
            throw failure(e);
        }
    }

    /** On a watcher's thread. */
    private long probeForFailure() {
        file.mapped().checkLength();
        return peer.probed() == ProcessState.DEAD ? 1 : Probe.NO_FAILURE;
    }

    private void pause(boolean maySleep, long waited, long timeoutNanos) throws InterruptedIOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
        if (maySleep) {
            sleeper.idleAt(limit).sleep(timeoutNanos - waited);
        } else if (waited >= YIELD_NANOS) {
            Thread.yield();
        } else {
            Thread.onSpinWait();
        }
    }

    private void checkStillOpen() throws AsynchronousCloseException {
        if (closed) {
            throw new AsynchronousCloseException();
        }
    }

    private static IOException failure(RuntimeException cause) {
        return new IOException(cause.getMessage(), cause);
    }
}
