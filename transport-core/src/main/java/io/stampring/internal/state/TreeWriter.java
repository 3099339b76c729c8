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

/** The one writer of a state file. Its threads work on drafts side by side, and take its lock to change anything. */
public final class TreeWriter {
    /** From {@link #commit}. */
    public static final long CONFLICT = -1;

    /** Bounded, because another transaction may be waiting for the very thread that waits for it. */
    private static final long LONGEST_WAIT_NANOS = SECONDS.toNanos(2);

    /** Fair, so that no thread starves. */
    private final ReentrantLock lock = new ReentrantLock(true);
    /** Signalled when the last draft ends, and when a thread stops waiting for that. */
    private final Condition quiet = lock.newCondition();

    private final StateFile file;
    private final Blocks blocks;
    private final Commit latest = new Commit();
    private final List<Draft> drafts = new ArrayList<>();
    private final Reclaimer reclaimer;
    private final Space space;
    private final Allocator allocator;
    private final Notifier notifier;
    /** Threads in {@link #makeRoom}. No draft starts meanwhile. */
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
        Reserve reserve = new Reserve();
        reclaimer = new Reclaimer(file, latest, drafts, reserve);
        allocator = new Allocator(file, latest, reclaimer, reserve);
        space = reclaimer.space();
        file.showUsed(space.usedBytes());
        file.writer().enter();
        notifier = new Notifier(file.doorbell());
        notifier.reset();
    }

    public Draft newDraft() {
        return new Draft(this, new Editor(allocator, blocks));
    }

    /** Reentrant. A thread that holds it from a draft's start to its commit cannot conflict. */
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

    public void start(Draft draft) {
        lock();
        try {
            while (waiting > 0 && lock.getHoldCount() == 1) {
                quiet.awaitUninterruptibly();
                checkOpen();
            }
            draft.start(latest);
            drafts.add(draft);
        } finally {
            unlock();
        }
    }

    /** Ends a draft, and returns the version that holds its changes, or {@link #CONFLICT}. */
    public long commit(Draft draft) {
        lock();
        try {
            if (draft.base.version != latest.version) {
                if (draft.conflictsWith(latest)) {
                    return CONFLICT;
                }
                draft.moveOnto(latest);
            }
            if (draft.changes(latest)) {
                publish(draft);
            }
            return latest.version;
        } catch (StampringException e) {
            draft.needsRoom = e.reason() == StampringException.Reason.FULL && drafts.size() > 1;
            throw e;
        } finally {
            try {
                end(draft);
            } finally {
                unlock();
            }
        }
    }

    /** Ends a draft without a trace. */
    public void abort(Draft draft) {
        lock.lock();
        try {
            if (!closed) {
                end(draft);
            }
        } finally {
            unlock();
        }
    }

    /**
     * For a draft that {@linkplain Draft#needsRoom needed room} and has ended. Waits until the other drafts have ended
     * too, and so hold no space. If the lone key is then in the way, commits the same tree with that key at an end of the
     * file. The caller holds the lock from before this until its next commit.
     */
    public void makeRoom(Draft draft) {
        awaitNoDrafts();
        checkOpen();
        // The next run may read something else, and ask for more.
        if (draft.refused != 0 && drafts.isEmpty() && allocator.canMakeRoomForLargest(draft.refused)) {
            start(draft);
            try {
                copyLoneKey(draft);
            } finally {
                end(draft);
            }
        }
    }

    /** Frees all that can be freed, and then looks at the file. */
    public <T> T settled(Supplier<T> look) {
        lock();
        try {
            reclaimer.reclaim(true);
            return look.get();
        } finally {
            unlock();
        }
    }

    public void close() {
        lock.lock();
        try {
            if (!closed) {
                closed = true;
                quiet.signalAll();
                file.close(fresh -> {
                    fresh.writer().leave();
                    new Notifier(fresh.doorbell()).reset();
                });
            }
        } finally {
            unlock();
        }
    }

    boolean mayMakeRoomFor(Draft draft, long head) {
        boolean overlapped = drafts.size() > 1 || draft.base.version != latest.version;
        return overlapped ? allocator.isPromised(head) : allocator.canMakeRoomFor(head);
    }

    StampringException noRoomFor(long head) {
        return allocator.noRoomFor(head);
    }

    private void awaitNoDrafts() {
        waiting++;
        try {
            for (long left = LONGEST_WAIT_NANOS; left > 0 && !drafts.isEmpty() && !closed; ) {
                left = quiet.awaitNanos(left);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt(); // the transaction takes its chance now
        } finally {
            waiting--;
            quiet.signalAll();
        }
    }

    private void copyLoneKey(Draft draft) {
        long head = blocks.head(latest.root);
        if (draft.editor.putLone(blocks.keyOf(latest.root, new Key()), head, 0)) {
            int offset = BlockLayout.valueOffset(head);
            Memory.copy(
                    null,
                    blocks.address(latest.root) + offset,
                    blocks.address(draft.editor.root) + offset,
                    BlockLayout.valueLength(head));
            publish(draft);
        }
    }

    private void publish(Draft draft) {
        Editor editor = draft.editor;
        editor.leaveOverflow();
        editor.stamp(latest.version + 1);
        latest.version++;
        latest.root = editor.root;
        latest.keys = editor.keys;
        draft.applyPosition(latest);
        file.publish(latest);
        notifier.signal();
        for (int i = 0; i < editor.replaced.size(); i++) {
            allocator.retire(editor.replaced.getInt(i));
        }
    }

    private void end(Draft draft) {
        drafts.remove(draft);
        if (waiting > 0 && drafts.isEmpty()) {
            quiet.signalAll();
        }
        draft.editor.abandon();
        space.trimReserve();
        reclaimer.reclaimIfDue();
        file.showUsed(space.usedBytes());
    }
}
