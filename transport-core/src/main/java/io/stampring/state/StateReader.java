package io.stampring.state;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.LockWait;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.Probe;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.Cleanup;
import io.stampring.internal.state.Commit;
import io.stampring.internal.state.Key;
import io.stampring.internal.state.StateFile;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/**
 * Takes snapshots of a state tree, in any process. It needs write permission on the file, to pin its versions.
 *
 * <pre>{@code
 * try (StateReader reader = StateReader.open(path); Snapshot snapshot = reader.snapshot()) {
 *     byte[] bid = snapshot.get("iex/MSFT/bid");
 * }
 * }</pre>
 *
 * <p>One thread at a time may use it and its snapshots. Any thread may call {@link #close}.
 */
public final class StateReader implements AutoCloseable {
    private final StateFile file;
    private final int row;
    private final Sleeper sleeper;
    private final Key key = new Key();
    private final PinPool pins = new PinPool(this);
    private volatile boolean closed;

    private StateReader(StateFile file) {
        this.file = file;
        file.version(); // refuses a damaged file before anything is written
        row = claimRow(file);
        file.mapped().shared().checkLinked();
        file.unpinAll(row);
        file.reader(row).enter();
        file.mapped().mapping().preTouch();
        sleeper = new Sleeper(file.mapped(), file.doorbell(), Probe.NONE);
    }

    /**
     * Opens a state file that exists. It need not have a writer.
     *
     * @throws StampringException if it is not a sound state file, or has all the readers that it can take
     */
    public static StateReader open(Path path) {
        StateFile file = StateFile.open(path, MappedFile.Access.CONTROL);
        return file.mapped().handTo(() -> new StateReader(file));
    }

    /** Looks at a state file. Needs only read permission, and changes nothing. */
    public static StateInfo inspect(Path path) {
        StateFile file = StateFile.open(path, MappedFile.Access.READ);
        return file.mapped().useOnce(() -> new StateInfo(file));
    }

    /** The latest version of the whole tree, in constant time. A reader can have 15 snapshots open at once. */
    public Snapshot snapshot() {
        return snapshot("");
    }

    /** The same for one subtree, whose keys are then relative to this one. */
    public Snapshot snapshot(String subtree) {
        key.set(subtree, "");
        int pin = pins.findFree();
        Commit commit = new Commit();
        file.pin(row, pin, commit);
        checkOpen();
        return new Snapshot(this, file.blocks(), key, subtree, pins.acquire(pin), commit);
    }

    /** The latest version. */
    public long version() {
        long version = file.version();
        checkOpen();
        return version;
    }

    /** Sleeps until there is a version after this one. False on timeout. */
    public boolean awaitVersionAfter(long version, long timeout, TimeUnit unit) throws InterruptedException {
        for (long start = System.nanoTime(); version() <= version; ) {
            Backoff.checkInterrupt();
            long waited = System.nanoTime() - start;
            if (waited >= unit.toNanos(timeout)) {
                return false;
            }
            sleeper.announce();
            if (version() <= version) {
                sleeper.idleAt(version).sleep(unit.toNanos(timeout) - waited);
            }
        }
        return true;
    }

    /** Whether the file has been deleted or replaced. This reader stays on the old one. Makes a system call. */
    public boolean isUnlinked() {
        return file.mapped().shared().isUnlinked();
    }

    /** Releases its snapshots too. A call under way on another thread throws {@link IllegalStateException}. */
    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            sleeper.close();
            file.close(fresh -> {
                fresh.unpinAll(row);
                fresh.reader(row).leave();
            });
        }
    }

    synchronized ProcessState writerState() {
        checkOpen();
        return file.writer().probed();
    }

    void release(PinPool.Pin pin) {
        pins.release(pin);
        if (!closed) {
            file.unpin(row, pin.index());
        }
        Reference.reachabilityFence(this);
    }

    /** On the cleaner's thread, for a snapshot that was collected unclosed. */
    synchronized void releaseAbandoned(int pin) {
        if (!closed) {
            file.unpin(row, pin);
            pins.recover(pin);
            Cleanup.warn("a snapshot of " + file.path() + " was never closed, and has been collected; it kept its"
                    + " version's space until now, so close it when you are done");
        }
    }

    void checkOpen() {
        if (closed) {
            throw new IllegalStateException("this reader of " + file.path() + " is closed");
        }
    }

    private static int claimRow(StateFile file) {
        LockWait lockWait = new LockWait();
        int rows = file.layout().rows();
        boolean inTransition;
        do {
            inTransition = false;
            for (int row = 0; row < rows; row++) {
                if (file.mapped().shared().tryClaim(Locks.rowRole(row))) {
                    return row;
                }
                inTransition |= file.reader(row).probed() != ProcessState.LIVE;
            }
        } while (inTransition && lockWait.pause());
        throw new StampringException(
                StampringException.Reason.FULL,
                "all " + rows + " reader rows of " + file.path()
                        + " are taken; close a reader, or create the file with more rows");
    }
}
