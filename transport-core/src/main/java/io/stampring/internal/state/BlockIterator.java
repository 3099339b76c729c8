package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import java.util.Arrays;

/**
 * Visits blocks in the order of their keys, each branch before its children. It keeps its own stack, because a path can
 * have 2,048 branches and a thread's stack may not hold that many calls. It allocates only while that grows. One
 * thread.
 */
final class BlockIterator {
    /** Stands for the parent of the first block. No branch has this head. */
    private static final long NO_PARENT = 0;

    private final Blocks blocks;
    /** For each block still to be visited: its parent's head, and its number. */
    private long[] pending = new long[64];

    private int size;

    int block;
    long head;

    BlockIterator(Blocks blocks) {
        this.blocks = blocks;
    }

    /** From {@link Blocks#NONE} there is nothing to visit. */
    void start(int top) {
        size = 0;
        if (top != Blocks.NONE) {
            push(NO_PARENT, top);
        }
    }

    /** Sets {@link #block} and {@link #head}, or returns false at the end. */
    boolean next() {
        if (size == 0) {
            return false;
        }
        block = (int) pending[--size];
        long parent = pending[--size];
        head = parent == NO_PARENT ? blocks.head(block) : blocks.headBelow(parent, block);
        return true;
    }

    /** Has the children of this block, if any, visited next. Without this call they are skipped. */
    void enter() {
        for (int place = BlockLayout.isLeaf(head) ? -1 : BlockLayout.childCount(head) - 1; place >= 0; place--) {
            push(head, blocks.child(block, place));
        }
    }

    private void push(long parent, int child) {
        if (size == pending.length) {
            pending = Arrays.copyOf(pending, 2 * size);
        }
        pending[size++] = parent;
        pending[size++] = child;
    }
}
