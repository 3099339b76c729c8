package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.os.Memory;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * A transaction's own copy of the tree, and what it has read and removed. Since a change copies every block above it, a
 * key or a subtree is unchanged exactly if it is still the same block. Belongs to one thread from its start to its end.
 */
public final class WorkingCopy {
    final Commit base = new Commit();
    final Editor editor;

    private final TreeWriter writer;
    private final Blocks blocks;
    private final KeyLog reads = new KeyLog();
    private final KeyLog removals = new KeyLog();
    private final IntArrayList leaves = new IntArrayList();
    private final Key scratch = new Key();
    private boolean readPosition;
    /** Whether it has found no room, but may find some after {@link TreeWriter#makeRoom}. */
    boolean needsRoom;
    /** The head of the lone leaf that it found no room for, or 0. */
    long refused;

    private long ring;
    private long position;

    WorkingCopy(TreeWriter writer, Editor editor) {
        this.writer = writer;
        this.editor = editor;
        blocks = editor.blocks;
    }

    /** What its roots must be looked up in. */
    public Blocks blocks() {
        return blocks;
    }

    /** Notes that the outcome depends on this key, and returns the root to look it up in. */
    public int read(Key key, boolean withSubtree) {
        reads.add(key, withSubtree);
        return editor.root;
    }

    /** The version that it started from, with the position as it stands now. */
    public void readCommit(Commit into, boolean forPosition) {
        readPosition |= forPosition && position < 0;
        into.copy(base);
        applyPosition(into);
    }

    /** Returns the address of the new value's bytes. */
    public long claim(Key key, int length) {
        writer.lock();
        try {
            int leaf;
            if (editor.hasNoKeyBut(key)) {
                leaf = putLone(key, length, 0);
            } else {
                leaf = editor.newLeaf(key, length);
                editor.insert(key, leaf);
            }
            return blocks.address(leaf) + BlockLayout.valueOffset(BlockLayout.leaf(key.length, length));
        } finally {
            writer.unlock();
        }
    }

    /** The source may be a value of this working copy, if the caller holds the writer's lock. */
    public void put(Key key, byte @Nullable [] array, long source, int length) {
        if (array != null || !editor.isInOwnLoneLeaf(source) || !editor.hasNoKeyBut(key)) {
            Memory.copy(array, source, claim(key, length), length);
            return;
        }
        writer.lock();
        try {
            putLone(key, length, source);
        } finally {
            writer.unlock();
        }
    }

    public boolean needsRoom() {
        return needsRoom;
    }

    public void remove(Key key, boolean withSubtree) {
        writer.lock();
        try {
            editor.remove(key, withSubtree);
            removals.add(key, withSubtree);
        } finally {
            writer.unlock();
        }
    }

    public long overwrites() {
        return editor.overwrites;
    }

    public void position(long ringId, long sequence) {
        ring = ringId;
        position = sequence;
    }

    void start(Commit latest) {
        base.copy(latest);
        editor.start(latest);
        reads.clear();
        removals.clear();
        readPosition = false;
        needsRoom = false;
        refused = 0;
        position = -1;
    }

    boolean conflictsWith(Commit latest) {
        for (int entry = 0; reads.has(entry); entry = reads.after(entry)) {
            reads.key(entry, scratch);
            boolean subtree = reads.isSubtree(entry);
            if (locate(base.root, subtree) != locate(latest.root, subtree)) {
                return true;
            }
        }
        return readPosition && (base.position != latest.position || base.ring != latest.ring);
    }

    /** Makes the same changes to a later tree: the removals, and then the new values that survived them. */
    void rebase(Commit latest) {
        editor.freeBranches(leaves);
        base.copy(latest); // lets go of the blocks that only the old base held
        editor.start(latest);
        for (int entry = 0; removals.has(entry); entry = removals.after(entry)) {
            editor.remove(removals.key(entry, scratch), removals.isSubtree(entry));
        }
        while (!leaves.isEmpty()) {
            int leaf = leaves.popInt();
            editor.insert(blocks.keyOf(leaf, scratch), leaf);
        }
    }

    boolean changes(Commit latest) {
        return editor.root != latest.root || (position >= 0 && (position != latest.position || ring != latest.ring));
    }

    void applyPosition(Commit commit) {
        if (position >= 0) {
            commit.ring = ring;
            commit.position = position;
        }
    }

    private int putLone(Key key, int length, long source) {
        long head = BlockLayout.leaf(key.length, length);
        if (!editor.putLone(key, head, source)) {
            if (writer.mayMakeRoomFor(this, head)) {
                needsRoom = true;
                refused = head;
            }
            throw writer.noRoomFor(head);
        }
        return editor.root;
    }

    private int locate(int root, boolean subtree) {
        return subtree ? blocks.subtree(root, scratch) : blocks.find(root, scratch);
    }
}
