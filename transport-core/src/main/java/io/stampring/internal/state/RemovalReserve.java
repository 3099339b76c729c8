package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/**
 * Free blocks that are set aside, so that one removal can copy its path however deep that is and however small the
 * pieces of the other free space are.
 *
 * <p>A path has at most one branch for each index of a half-byte, and a removal never makes a branch larger. So it is
 * enough to keep, for each index, one block of each size up to that of the largest branch that tests it. Each block
 * that a removal takes from here replaces one that is at least as large, and that one is offered here when it is freed.
 */
final class RemovalReserve {
    /** In units. */
    static final int SMALLEST_BRANCH = BlockLayout.units(BlockLayout.branch(0, 0b11));

    static final int LARGEST_BRANCH = BlockLayout.units(BlockLayout.branch(0, 0xFFFF));

    private static final int SIZES = LARGEST_BRANCH + 1;

    /** By index and size: the branches of the latest tree and of the transactions under way. */
    private final int[] branches = new int[2 * BlockLayout.MAX_KEY * SIZES];

    private final int[] wanted = new int[SIZES];
    private final IntArrayList[] kept = new IntArrayList[SIZES];
    private boolean exact = true;

    RemovalReserve() {
        Arrays.setAll(kept, size -> new IntArrayList());
    }

    /** Notes that a block has come (1) or gone (-1). Leaves do not count. */
    void count(long head, int change) {
        if (BlockLayout.isLeaf(head)) {
            return;
        }
        int row = BlockLayout.index(head) * SIZES;
        int cell = row + BlockLayout.units(head);
        if (branches[cell] > 0 && branches[cell] + change > 0) {
            branches[cell] += change;
        } else {
            want(row, -1);
            branches[cell] += change;
            want(row, 1);
            updateExact();
        }
    }

    /** Whether it has neither too few nor too many of any size. */
    boolean isExact() {
        return exact;
    }

    /** Negative if it has too many. */
    int missing(int size) {
        return wanted[size] - kept[size].size();
    }

    /** Keeps the start of a free block if it lacks one of that size or less. Returns how many units it kept. */
    int offer(int block, int units) {
        for (int size = units; !exact && size <= LARGEST_BRANCH && size >= SMALLEST_BRANCH; size--) {
            if (missing(size) > 0) {
                kept[size].pushInt(block);
                updateExact();
                return size;
            }
        }
        return 0;
    }

    /** {@link Blocks#NONE} if it has no block of this size. */
    int take(int size) {
        int block = kept[size].isEmpty() ? Blocks.NONE : kept[size].popInt();
        updateExact();
        return block;
    }

    private void want(int row, int change) {
        boolean needed = false;
        for (int size = LARGEST_BRANCH; size >= SMALLEST_BRANCH; size--) {
            needed |= branches[row + size] > 0;
            wanted[size] += needed ? change : 0;
        }
    }

    private void updateExact() {
        exact = true;
        for (int size = SMALLEST_BRANCH; size <= LARGEST_BRANCH; size++) {
            exact &= missing(size) == 0;
        }
    }
}
