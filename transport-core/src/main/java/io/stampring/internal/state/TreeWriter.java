package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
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
        reclaimer = new Reclaimer(file, latest, drafts);
        space = reclaimer.space();
        file.showUsed(space.usedBytes());
        file.writer().enter();
        notifier = new Notifier(file.doorbell());
        notifier.reset();
    }

    public Draft newDraft() {
        return new Draft(this, blocks);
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

    int allocate(int units, boolean forRemoval) {
        int block = space.allocate(units, forRemoval);
        if (block == Blocks.NONE) {
            reclaimer.reclaim(true);
            block = space.allocate(units, forRemoval);
        }
        if (block == Blocks.NONE) {
            throw full(units);
        }
        return block;
    }

    void free(int block) {
        space.free(block, BlockLayout.units(blocks.head(block)));
    }

    private void publish(Draft draft) {
        Editor editor = draft.editor;
        editor.stamp(latest.version + 1);
        latest.version++;
        latest.root = editor.root;
        latest.keys = editor.keys;
        draft.applyPosition(latest);
        file.publish(latest);
        notifier.signal();
        for (int i = 0; i < editor.replaced.size(); i++) {
            reclaimer.retire(editor.replaced.getInt(i), latest.version);
        }
    }

    private void end(Draft draft) {
        drafts.remove(draft);
        draft.editor.abandon();
        reclaimer.reclaimIfDue();
        file.showUsed(space.usedBytes());
    }

    private StampringException full(int units) {
        StringJoiner pins = new StringJoiner(", ").setEmptyValue("no reader pins an older version");
        for (int row = 0; row < file.layout().rows(); row++) {
            for (int pin = 0; pin < StateLayout.PINS; pin++) {
                long version = file.pinnedVersion(row, pin);
                if (version >= 0 && version < latest.version) {
                    pins.add("process " + file.reader(row).pid() + " pins version " + version);
                }
            }
        }
        return new StampringException(
                StampringException.Reason.FULL,
                file.path() + " has no room for a block of " + (long) units * BlockLayout.UNIT + " bytes: "
                        + space.usedBytes() + " of "
                        + file.layout().capacity() + " are in use at version " + latest.version + ", and " + pins
                        + "; release snapshots, remove keys, or use a larger file");
    }
}
