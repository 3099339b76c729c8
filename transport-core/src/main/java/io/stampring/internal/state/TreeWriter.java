package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Memory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/** The one writer of a state file. Its threads work on drafts side by side, and take its lock to change anything. */
public final class TreeWriter {
    /** From {@link #commit}. */
    public static final long CONFLICT = -1;

    /** Fair, so that no thread starves. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private final StateFile file;
    private final Blocks blocks;
    private final Commit latest = new Commit();
    private final List<Draft> drafts = new ArrayList<>();
    private final Reclaimer reclaimer;
    private final Space space;
    private final Allocator allocator;
    private final Notifier notifier;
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
     * Commits the same tree again, with its lone key at an end of the file. The draft must have ended, since its
     * transaction may have been shown the key where it lies now. Does nothing if others have come in the way since.
     */
    public void moveLoneKey(Draft draft) {
        lock();
        try {
            if (drafts.isEmpty() && allocator.canMakeRoomFor(draft.refused)) {
                start(draft);
                try {
                    copyLoneKey(draft);
                } finally {
                    end(draft);
                }
            }
        } finally {
            unlock();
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
                file.close(fresh -> {
                    fresh.writer().leave();
                    new Notifier(fresh.doorbell()).reset();
                });
            }
        } finally {
            unlock();
        }
    }

    boolean canMakeRoomFor(long head) {
        return drafts.size() == 1 && allocator.canMakeRoomFor(head);
    }

    StampringException noRoomFor(long head) {
        return allocator.noRoomFor(head);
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
        draft.editor.abandon();
        space.trimReserve();
        reclaimer.reclaimIfDue();
        file.showUsed(space.usedBytes());
    }
}
