package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import java.util.StringJoiner;

/**
 * Decides which space a new block may have, and says why if there is none. Only under the writer's lock.
 *
 * <p>A lone key, the only one in its tree, can always be given a value of up to {@link #LONE_PERCENT} of the capacity.
 * So its leaf must leave that much in one piece on one side. A small leaf does so anywhere, and a large one goes as
 * near to an end of the file as it can. If pinned versions hold both ends it may lie across the middle, but only where
 * it has room to be copied to an end once they have gone.
 */
final class Allocator {
    private static final int LONE_PERCENT = 45;

    private final StateFile file;
    private final Blocks blocks;
    private final Commit latest;
    private final Reclaimer reclaimer;
    private final FreeSpaceMap space;
    private final RemovalReserve reserve;
    private final int largestLoneValue;

    Allocator(StateFile file, Commit latest, Reclaimer reclaimer, RemovalReserve reserve) {
        this.file = file;
        this.latest = latest;
        this.reclaimer = reclaimer;
        this.reserve = reserve;
        blocks = file.blocks();
        space = reclaimer.space();
        largestLoneValue = (int) Math.min(file.layout().capacity() * LONE_PERCENT / 100, BlockLayout.MAX_VALUE);
    }

    /** For a put. It leaves what removals need, also in the tree that has this block. */
    int forPut(long head) {
        int size = BlockLayout.units(head);
        reserve.count(head, 1);
        int block = space.allocateLeavingReserve(size);
        if (block == Blocks.NONE) {
            reclaimer.reclaim(true);
            block = space.allocateLeavingReserve(size);
        }
        if (block == Blocks.NONE) {
            reserve.count(head, -1);
            throw noRoomFor(head);
        }
        return block;
    }

    /** For a branch that a removal copies: in the file on the terms of a put, or else in the overflow. */
    int forRemoval(long head, OverflowArea overflow) {
        int size = BlockLayout.units(head);
        reserve.count(head, 1);
        int block = overflow.isUsed() ? Blocks.NONE : space.allocateLeavingReserve(size);
        return block == Blocks.NONE ? overflow.allocate(size) : block;
    }

    /** Before {@link #forCommit}, which must not split the blocks that the reserve is waiting for. */
    void refillReserve() {
        if (!reserve.isExact()) {
            reclaimer.reclaim(true);
            space.fillReserve();
        }
    }

    /** For a branch that is still in the overflow at the commit. The reserve is for transactions that only remove. */
    int forCommit(long head, boolean onlyRemoves) {
        int size = BlockLayout.units(head);
        int block = anywhere(size);
        if (block == Blocks.NONE && onlyRemoves) {
            block = space.allocateFromReserve(size);
        }
        if (block == Blocks.NONE) {
            throw full(
                    "the branches above the keys that this transaction leaves",
                    "release snapshots, remove fewer keys in each transaction, or remove them all in one");
        }
        reserve.count(head, 1);
        return block;
    }

    /**
     * For a lone key's leaf, which needs nothing kept for its removal. It may overlap the uncommitted leaf that it
     * replaces, if there is one. That is freed, unless the result is {@link Blocks#NONE}.
     */
    int forLoneKey(long head, int replaced) {
        int size = BlockLayout.units(head);
        int replacedSize = replaced == Blocks.NONE ? 0 : BlockLayout.units(blocks.head(replaced));
        int block = size <= blocks.units() - 2 * guaranteedUnits(head) ? anywhere(size) : Blocks.NONE;
        if (block != Blocks.NONE) {
            if (replaced != Blocks.NONE) {
                space.free(replaced, replacedSize);
            }
            return block;
        }
        reclaimer.reclaim(true);
        space.freeRange(replaced, replacedSize);
        block = space.findNearestEnd(size);
        if (block == Blocks.NONE || (isGuaranteed(head) && largerSide(block, size) < size)) {
            space.allocateAt(replaced, replacedSize);
            return Blocks.NONE;
        }
        space.allocateAt(block, size);
        return block;
    }

    /** Whether a lone leaf with this head must fit once nothing is pinned. */
    boolean isGuaranteed(long head) {
        return latest.keys <= 1 && BlockLayout.units(head) <= guaranteedUnits(head);
    }

    /** Whether the latest tree is one leaf that is in the way of a leaf with this head, and can be copied to an end. */
    boolean canMakeRoomFor(long head) {
        return isGuaranteed(head) && canMakeRoom(BlockLayout.units(head));
    }

    /** The same for the largest value that is guaranteed to that leaf's key. */
    boolean canMakeRoomForLargest(long head) {
        return canMakeRoom(guaranteedUnits(head));
    }

    /** For a block that was never committed. */
    void free(int block, long head, OverflowArea overflow) {
        reserve.count(head, -1);
        if (overflow.holds(block)) {
            overflow.free(block, BlockLayout.units(head));
        } else {
            space.free(block, BlockLayout.units(head));
        }
    }

    /** For a block that a commit has dropped. */
    void retire(int block) {
        long head = blocks.head(block);
        reserve.count(head, -1);
        reclaimer.retire(block, BlockLayout.units(head), latest.version);
    }

    StampringException noRoomFor(long head) {
        return full(
                "a block of " + (long) BlockLayout.units(head) * BlockLayout.UNIT + " bytes",
                "release snapshots, remove keys, or use a larger file");
    }

    private boolean canMakeRoom(int wanted) {
        if (latest.keys != 1 || reclaimer.readersPinAny()) {
            return false;
        }
        int size = BlockLayout.units(blocks.head(latest.root));
        int side = largerSide(latest.root, size);
        return size <= side && side < wanted;
    }

    private int anywhere(int size) {
        int block = space.allocate(size);
        if (block == Blocks.NONE) {
            reclaimer.reclaim(true);
            block = space.allocate(size);
        }
        return block;
    }

    /** The size up to which a lone leaf with a key of this length always finds room. */
    private int guaranteedUnits(long head) {
        long largest = BlockLayout.leaf(BlockLayout.keyLength(head), largestLoneValue);
        return Math.min(BlockLayout.units(largest), blocks.units() / 2);
    }

    private int largerSide(int block, int size) {
        return Math.max(block - 1, blocks.units() - (block - 1) - size);
    }

    private StampringException full(String wanted, String cure) {
        StringJoiner pins = new StringJoiner(", ").setEmptyValue("no reader pins an older version");
        for (int row = 0; row < file.layout().rows(); row++) {
            for (int pin = 0; pin < StateLayout.PINS; pin++) {
                long version = file.pinnedVersion(row, pin);
                // A pin on the latest version matters only in that it keeps a lone key from being moved.
                if (version >= 0 && (version < latest.version || latest.keys == 1)) {
                    pins.add("process " + file.reader(row).pid() + " pins version " + version);
                }
            }
        }
        return new StampringException(
                StampringException.Reason.FULL,
                file.path() + " has no room for " + wanted + ": " + space.usedBytes() + " of "
                        + file.layout().capacity() + " are in use at version " + latest.version + ", and " + pins
                        + "; " + cure);
    }
}
