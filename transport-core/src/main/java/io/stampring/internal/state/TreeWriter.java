package io.stampring.internal.state;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.StampringException;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * The one writer of a state file. Its threads work on working copies side by side, and take its lock to change
 * anything.
 */
public final class TreeWriter {
    /** From {@link #commit}. */
    public static final long CONFLICT = -1;

    /** Bounded, because another transaction may be waiting for the very thread that waits for it. */
    private static final long LONGEST_WAIT_NANOS = SECONDS.toNanos(2);

    /** Fair, so that no thread starves. */
    private final ReentrantLock lock = new ReentrantLock(true);
    /** Signalled when the last working copy ends, and when a thread stops waiting for that. */
    private final Condition idle = lock.newCondition();

    private final StateFile file;
    private final Blocks blocks;
    private final Commit latest = new Commit();
    private final List<WorkingCopy> workingCopies = new ArrayList<>();
    private final Reclaimer reclaimer;
    private final FreeSpaceMap space;
    private final Allocator allocator;
    private final Notifier notifier;
    /** Threads in {@link #makeRoom}. No working copy starts meanwhile. */
    private int waiting;

    private volatile boolean closed;

    /** Takes over from whatever the last writer left. Blocks that it had not committed are simply not in use. */
    public TreeWriter(StateFile file) {
        this.file = file;
        blocks = file.blocks();
        SharedFile shared = file.mapped().shared();
        if (!shared.tryClaim(StateLayout.WRITER_ROLE)) {
            throw new StampringException(
                    StampringException.Reason.IN_USE,
                    file.path() + " already has a writer: " + file.writer().holder()
                            + "; stop that one first, or write to another file");
        }
        shared.checkLinked();
        file.mapped().mapping().preTouch();
        file.readLatest(latest);
        RemovalReserve reserve = new RemovalReserve();
        reclaimer = new Reclaimer(file, latest, workingCopies, reserve);
        allocator = new Allocator(file, latest, reclaimer, reserve);
        space = reclaimer.space();
        file.storeUsed(space.usedBytes());
        file.writer().enter();
        notifier = new Notifier(file.doorbell());
        notifier.reset();
    }

    public WorkingCopy newWorkingCopy() {
        return new WorkingCopy(this, new Editor(allocator, blocks));
    }

    /** Reentrant. A thread that holds it from a working copy's start to its commit cannot conflict. */
    public void lock() {
        lock.lock();
        if (closed) {
            lock.unlock();
            checkOpen();
        }
    }

    public void unlock() {
        lock.unlock();
    }

    public void checkOpen() {
        if (closed) {
            throw new IllegalStateException("the writer of " + file.path() + " is closed");
        }
    }

    public void start(WorkingCopy workingCopy) {
        lock();
        try {
            while (waiting > 0 && lock.getHoldCount() == 1) {
                idle.awaitUninterruptibly();
                checkOpen();
            }
            workingCopy.start(latest);
            workingCopies.add(workingCopy);
        } finally {
            unlock();
        }
    }

    /** Ends a working copy, and returns the version that holds its changes, or {@link #CONFLICT}. */
    public long commit(WorkingCopy workingCopy) {
        lock();
        try {
            if (workingCopy.base.version != latest.version) {
                if (workingCopy.conflictsWith(latest)) {
                    return CONFLICT;
                }
                workingCopy.rebase(latest);
            }
            if (workingCopy.changes(latest)) {
                publish(workingCopy);
            }
            return latest.version;
        } catch (StampringException e) {
            workingCopy.needsRoom = e.reason() == StampringException.Reason.FULL && workingCopies.size() > 1;
            throw e;
        } finally {
            try {
                end(workingCopy);
            } finally {
                unlock();
            }
        }
    }

    /** Ends a working copy without a trace. */
    public void abort(WorkingCopy workingCopy) {
        lock.lock();
        try {
            if (!closed) {
                end(workingCopy);
            }
        } finally {
            unlock();
        }
    }

    /**
     * For a working copy that {@linkplain WorkingCopy#needsRoom needed room} and has ended. Waits until the other
     * working copies have ended too, and so hold no space. If the lone key is then in the way, commits the same tree
     * with that key at an end of the file. The caller holds the lock from before this until its next commit.
     */
    public void makeRoom(WorkingCopy workingCopy) {
        awaitNoWorkingCopies();
        checkOpen();
        // The next run may read something else, and ask for more.
        if (workingCopy.refused != 0
                && workingCopies.isEmpty()
                && allocator.canMakeRoomForLargest(workingCopy.refused)) {
            start(workingCopy);
            try {
                copyLoneKey(workingCopy);
            } finally {
                end(workingCopy);
            }
        }
    }

    /** Frees all that can be freed, and then looks at the file. */
    public <T> T afterReclaiming(Supplier<T> inspection) {
        lock();
        try {
            reclaimer.reclaim(true);
            return inspection.get();
        } finally {
            unlock();
        }
    }

    public void close() {
        lock.lock();
        try {
            if (!closed) {
                closed = true;
                idle.signalAll();
                file.close(fresh -> {
                    fresh.writer().leave();
                    new Notifier(fresh.doorbell()).reset();
                });
            }
        } finally {
            unlock();
        }
    }

    boolean mayMakeRoomFor(WorkingCopy workingCopy, long head) {
        boolean overlapped = workingCopies.size() > 1 || workingCopy.base.version != latest.version;
        return overlapped ? allocator.isGuaranteed(head) : allocator.canMakeRoomFor(head);
    }

    StampringException noRoomFor(long head) {
        return allocator.noRoomFor(head);
    }

    private void awaitNoWorkingCopies() {
        waiting++;
        try {
            for (long left = LONGEST_WAIT_NANOS; left > 0 && !workingCopies.isEmpty() && !closed; ) {
                left = idle.awaitNanos(left);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt(); // the transaction takes its chance now
        } finally {
            waiting--;
            idle.signalAll();
        }
    }

    private void copyLoneKey(WorkingCopy workingCopy) {
        long head = blocks.head(latest.root);
        if (workingCopy.editor.putLone(blocks.keyOf(latest.root, new Key()), head, 0)) {
            int offset = BlockLayout.valueOffset(head);
            Memory.copy(
                    null,
                    blocks.address(latest.root) + offset,
                    blocks.address(workingCopy.editor.root) + offset,
                    BlockLayout.valueLength(head));
            publish(workingCopy);
        }
    }

    private void publish(WorkingCopy workingCopy) {
        Editor editor = workingCopy.editor;
        editor.leaveOverflow();
        editor.assignVersion(latest.version + 1);
        latest.version++;
        latest.root = editor.root;
        latest.keys = editor.keys;
        workingCopy.applyPosition(latest);
        file.publish(latest);
        notifier.signal();
        for (int i = 0; i < editor.replaced.size(); i++) {
            allocator.retire(editor.replaced.getInt(i));
        }
    }

    private void end(WorkingCopy workingCopy) {
        workingCopies.remove(workingCopy);
        if (waiting > 0 && workingCopies.isEmpty()) {
            idle.signalAll();
        }
        workingCopy.editor.abandon();
        space.trimReserve();
        reclaimer.reclaimIfDue();
        file.storeUsed(space.usedBytes());
    }
}
