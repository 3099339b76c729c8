package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Window;
import org.jspecify.annotations.Nullable;

/**
 * Reads and searches the tree. No block is used before {@link #head} has shown that it lies inside the file, or in the
 * overflow area of the transaction that reads it.
 */
public final class Blocks {
    public static final int NONE = 0;

    private final MappedFile mapped;
    /** Where block 0 would be. */
    private final long origin;

    private final int units;
    private final @Nullable OverflowArea overflow;

    Blocks(MappedFile mapped, StateLayout layout) {
        this.mapped = mapped;
        origin = mapped.address(layout.blocksOffset()) - BlockLayout.UNIT;
        units = (int) (layout.capacity() / BlockLayout.UNIT);
        overflow = null;
    }

    /** The same blocks as one transaction sees them. */
    Blocks(Blocks file, OverflowArea overflow) {
        mapped = file.mapped;
        origin = file.origin;
        units = file.units;
        this.overflow = overflow;
    }

    /** Points a window at the value of a key, and returns its leaf or {@link #NONE}. */
    public int show(int root, Key key, Window window) {
        int leaf = find(root, key);
        if (leaf != NONE) {
            showValue(leaf, window);
        }
        return leaf;
    }

    public boolean isCommitted(int block) {
        return born(block) > 0;
    }

    int units() {
        return units;
    }

    long address(int block) {
        return block > units && overflow != null ? overflow.address(block) : origin + (long) block * BlockLayout.UNIT;
    }

    long head(int block) {
        long head = block > 0 && block <= units ? Memory.getLong(address(block)) : 0;
        if (!BlockLayout.isSound(head) || BlockLayout.units(head) > units - block + 1) {
            return overflowHead(block);
        }
        return head;
    }

    /** The head of a branch's child. Each branch tests a later half-byte than its parent, so no path is endless. */
    long headBelow(long parent, int block) {
        long head = head(block);
        if (!BlockLayout.isLeaf(head) && BlockLayout.index(head) <= BlockLayout.index(parent)) {
            throw damaged(block);
        }
        return head;
    }

    long born(int block) {
        return Memory.getLong(address(block) + BlockLayout.BORN_OFFSET);
    }

    int child(int branch, int place) {
        return Memory.getInt(address(branch) + BlockLayout.childOffset(place));
    }

    void showValue(int leaf, Window window) {
        long head = leafHead(leaf);
        window.show(address(leaf) + BlockLayout.valueOffset(head), BlockLayout.valueLength(head));
    }

    Key keyOf(int leaf, Key into) {
        int length = BlockLayout.keyLength(leafHead(leaf));
        Memory.copyOut(address(leaf) + BlockLayout.BODY_OFFSET, into.bytes, Memory.BYTE_ARRAY_BASE, length);
        return into.terminate(length);
    }

    /** The leaf of exactly this key, or {@link #NONE}. */
    int find(int root, Key key) {
        int leaf = root == NONE ? NONE : descend(root, key, Integer.MAX_VALUE);
        return leaf != NONE && difference(leaf, key) == Integer.MAX_VALUE ? leaf : NONE;
    }

    /** The one block that holds this key and all those under it, or {@link #NONE}. */
    int subtree(int root, Key key) {
        int depth = BlockLayout.subtreeDepth(key.length);
        int top = root == NONE ? NONE : descend(root, key, depth);
        return top != NONE && difference(descend(top, key, Integer.MAX_VALUE), key) >= depth ? top : NONE;
    }

    /** Follows a key to the first leaf, or branch at this depth. Where the key has no child, any other will do. */
    int descend(int from, Key key, int depth) {
        int block = from;
        long head = head(block);
        while (!BlockLayout.isLeaf(head) && BlockLayout.index(head) < depth) {
            int halfByte = key.halfByte(BlockLayout.index(head));
            block = child(block, BlockLayout.hasChild(head, halfByte) ? BlockLayout.place(head, halfByte) : 0);
            head = headBelow(head, block);
        }
        return block;
    }

    /** The index of the first half-byte in which a leaf's key and this one differ, or the largest int. */
    int difference(int leaf, Key key) {
        long head = leafHead(leaf);
        long text = address(leaf) + BlockLayout.BODY_OFFSET;
        int length = BlockLayout.keyLength(head);
        int shorter = Math.min(length, key.length);
        int same = 0;
        while (same < shorter && Memory.getLong(text + same) == key.word(same)) {
            same += Long.BYTES;
        }
        if (same >= shorter && length == key.length) {
            return Integer.MAX_VALUE;
        }
        for (int index = 2 * Math.min(same, shorter); index <= 2 * shorter + 1; index++) {
            if (halfByte(leaf, head, index) != key.halfByte(index)) {
                return index;
            }
        }
        throw damaged(leaf); // its key holds a zero, or its padding does not
    }

    int halfByte(int leaf, long head, int index) {
        boolean inside = index >> 1 < BlockLayout.keyLength(head);
        return inside
                ? BlockLayout.halfByte(Memory.getByte(address(leaf) + BlockLayout.BODY_OFFSET + (index >> 1)), index)
                : 0;
    }

    StampringException damaged(int block) {
        return mapped.damaged("block " + block + " is not what a writer leaves");
    }

    private long overflowHead(int block) {
        long head = overflow != null && overflow.holds(block) ? Memory.getLong(overflow.address(block)) : 0;
        if (!BlockLayout.isSound(head) || BlockLayout.isLeaf(head)) {
            throw damaged(block);
        }
        return head;
    }

    private long leafHead(int leaf) {
        long head = head(leaf);
        if (!BlockLayout.isLeaf(head)) {
            throw damaged(leaf);
        }
        return head;
    }
}
