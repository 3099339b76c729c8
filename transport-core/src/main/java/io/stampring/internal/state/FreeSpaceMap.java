package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import java.util.Arrays;
import java.util.BitSet;
import org.agrona.collections.IntArrayList;

/**
 * The writer's private map of the blocks in use. Nothing of it is in the file, so a kill cannot leave it half changed.
 * Small blocks are recycled by size, and fresh ones come from the bottom; large ones come from the top.
 */
final class FreeSpaceMap {
    private static final int LARGEST_SMALL = 256;
    private static final int LARGEST_MARGIN = 4096;

    private final int units;
    /** Units that puts leave free, so that a transaction can remove keys from many paths of a full file. */
    private final int margin;
    /** Its blocks are taken but not used, and so are part of the margin. */
    private final RemovalReserve reserve;
    /** Bit b stands for the unit at which block b would start. Recycled blocks stay taken. */
    private final BitSet taken;

    private final IntArrayList[] recycled = new IntArrayList[LARGEST_SMALL + 1];
    /** Until the reserve has been complete once it keeps nothing, since a part of it would only be in the way. */
    private boolean hasReserve;

    private int used;
    private int low = 1;
    private int high;
    /** A search for this size has failed, and nothing has been freed since. */
    private int knownMissing = Integer.MAX_VALUE;

    FreeSpaceMap(int units, BitSet inUse, RemovalReserve reserve) {
        this.units = units;
        this.reserve = reserve;
        margin = Math.min(units / 8, LARGEST_MARGIN);
        taken = inUse;
        used = inUse.cardinality();
        high = units + 1;
        taken.set(high); // or the set would search for its new end whenever the topmost block is freed
        Arrays.setAll(recycled, size -> new IntArrayList());
        fillReserve();
    }

    long usedBytes() {
        return (long) used * BlockLayout.UNIT;
    }

    /** {@link Blocks#NONE} if there is no such room besides the margin and a complete reserve. */
    int allocateLeavingReserve(int size) {
        return size <= units - used - margin && ((hasReserve && reserve.isExact()) || fillReserve())
                ? allocate(size)
                : Blocks.NONE;
    }

    /** {@link Blocks#NONE} if there is no such room besides what the reserve has now. */
    int allocate(int size) {
        return counted(size <= units - used ? take(size) : Blocks.NONE, size);
    }

    int allocateFromReserve(int size) {
        return counted(reserve.take(size), size);
    }

    /** For units that are known to be free. */
    void allocateAt(int block, int size) {
        taken.set(block, block + size);
        used += size;
    }

    /** The free place that is nearest to either end of the file, or {@link Blocks#NONE}. It stays free. */
    int findNearestEnd(int size) {
        merge();
        int lowest = Blocks.NONE;
        int highest = Blocks.NONE;
        for (int start = taken.nextClearBit(1); start <= units; ) {
            int end = taken.nextSetBit(start);
            if (end - start >= size) {
                lowest = lowest == Blocks.NONE ? start : lowest;
                highest = end - size;
            }
            start = taken.nextClearBit(end);
        }
        return lowest - 1 < units + 1 - highest - size ? lowest : highest;
    }

    void free(int block, int size) {
        if (size <= LARGEST_SMALL) {
            used -= size;
            int kept = hasReserve ? reserve.offer(block, size) : 0;
            if (kept < size) {
                recycle(block + kept, size - kept);
            }
        } else {
            freeRange(block, size);
        }
    }

    /** For units that may be several blocks, or a part of one. */
    void freeRange(int first, int size) {
        used -= size;
        taken.clear(first, first + size);
        high = Math.max(high, first + size);
        knownMissing = Integer.MAX_VALUE;
    }

    /** Takes back what the reserve no longer needs. */
    void trimReserve() {
        for (int size = RemovalReserve.SMALLEST_BRANCH;
                !reserve.isExact() && size <= RemovalReserve.LARGEST_BRANCH;
                size++) {
            while (reserve.missing(size) < 0) {
                recycle(reserve.take(size), size);
            }
        }
    }

    /** Returns whether it is complete. */
    boolean fillReserve() {
        trimReserve();
        if (!hasReserve) {
            reserveSmallPieces();
        }
        for (int size = RemovalReserve.LARGEST_BRANCH; size >= RemovalReserve.SMALLEST_BRANCH; size--) {
            for (int block; reserve.missing(size) > 0 && (block = take(size)) != Blocks.NONE; ) {
                reserve.offer(block, size);
            }
        }
        hasReserve |= reserve.isExact();
        for (int size = RemovalReserve.SMALLEST_BRANCH; !hasReserve && size <= RemovalReserve.LARGEST_BRANCH; size++) {
            for (int block; (block = reserve.take(size)) != Blocks.NONE; ) {
                recycle(block, size);
            }
        }
        return reserve.isExact();
    }

    /** Finds the blocks that the last writer's reserve had among those in use, before any larger piece is split. */
    private void reserveSmallPieces() {
        merge();
        for (int start = taken.nextClearBit(1); start <= units && !reserve.isExact(); ) {
            int end = taken.nextSetBit(start);
            taken.set(start, start + reserve.offer(start, end - start));
            start = taken.nextClearBit(end);
        }
    }

    private int counted(int block, int size) {
        used += block == Blocks.NONE ? 0 : size;
        return block;
    }

    private void recycle(int block, int size) {
        recycled[size].pushInt(block);
        knownMissing = Integer.MAX_VALUE;
    }

    private int take(int size) {
        if (size >= knownMissing) {
            return Blocks.NONE;
        }
        int block = size <= LARGEST_SMALL && !recycled[size].isEmpty() ? recycled[size].popInt() : search(size);
        if (block == Blocks.NONE) {
            merge();
            block = search(size);
        }
        knownMissing = block == Blocks.NONE ? size : knownMissing;
        return block;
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
