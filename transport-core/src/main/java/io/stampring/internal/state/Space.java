package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import java.util.Arrays;
import java.util.BitSet;
import org.agrona.collections.IntArrayList;

/**
 * The writer's private map of the blocks in use. Nothing of it is in the file, so a kill cannot leave it half changed.
 * Small blocks are recycled by size, and fresh ones come from the bottom; large ones come from the top.
 */
final class Space {
    private static final int LARGEST_SMALL = 256;
    private static final int MOST_RESERVED = 4096;

    private final int units;
    /** Kept back for removals, which have to copy a path before they can free anything. */
    private final int reserve;
    /** Bit b stands for the unit at which block b would start. Recycled blocks stay taken. */
    private final BitSet taken;

    private final IntArrayList[] recycled = new IntArrayList[LARGEST_SMALL + 1];
    private int used;
    private int low = 1;
    private int high;

    Space(int units, BitSet inUse) {
        this.units = units;
        reserve = Math.min(units / 8, MOST_RESERVED);
        taken = inUse;
        used = inUse.cardinality();
        high = units + 1;
        taken.set(high); // or the set would search for its new end whenever the topmost block is freed
        Arrays.setAll(recycled, size -> new IntArrayList());
    }

    long usedBytes() {
        return (long) used * BlockLayout.UNIT;
    }

    /** {@link Blocks#NONE} if there is no such room. */
    int allocate(int size, boolean forRemoval) {
        if (size > units - used - (forRemoval ? 0 : reserve)) {
            return Blocks.NONE;
        }
        int block = size <= LARGEST_SMALL && !recycled[size].isEmpty() ? recycled[size].popInt() : search(size);
        if (block == Blocks.NONE) {
            merge();
            block = search(size);
        }
        used += block == Blocks.NONE ? 0 : size;
        return block;
    }

    void free(int block, int size) {
        if (size <= LARGEST_SMALL) {
            used -= size;
            recycled[size].pushInt(block);
        } else {
            freeRange(block, size);
        }
    }

    /** For units that may be several blocks, or a part of one. */
    void freeRange(int first, int size) {
        used -= size;
        taken.clear(first, first + size);
        high = Math.max(high, first + size);
    }

    private int search(int size) {
        int block = size <= LARGEST_SMALL ? searchUp(size) : searchDown(size);
        if (block != Blocks.NONE) {
            taken.set(block, block + size);
        }
        return block;
    }

    private int searchUp(int size) {
        for (int start = taken.nextClearBit(low); start + size <= units + 1; start = taken.nextClearBit(start + 1)) {
            int end = start;
            while (end < start + size && !taken.get(end)) {
                end++;
            }
            if (end == start + size) {
                low = end;
                return start;
            }
            start = end;
        }
        return Blocks.NONE;
    }

    private int searchDown(int size) {
        for (int end = taken.previousClearBit(high - 1) + 1; end - size >= 1; ) {
            int blocker = end - 1;
            while (blocker >= end - size && !taken.get(blocker)) {
                blocker--;
            }
            if (blocker < end - size) {
                high = end - size;
                return high;
            }
            end = taken.previousClearBit(blocker) + 1;
        }
        return Blocks.NONE;
    }

    /** Lets the recycled blocks join their free neighbours, and starts both searches afresh. */
    private void merge() {
        for (int size = 1; size <= LARGEST_SMALL; size++) {
            while (!recycled[size].isEmpty()) {
                int block = recycled[size].popInt();
                taken.clear(block, block + size);
            }
        }
        low = 1;
        high = units + 1;
    }
}
