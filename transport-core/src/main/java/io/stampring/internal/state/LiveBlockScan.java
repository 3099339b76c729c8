package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.layout.state.StateLayout;
import java.util.BitSet;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;

/**
 * What a new writer finds in use: the current tree, and whatever else the pinned trees hold.
 *
 * <p>A pin may be one whose reader is about to find that it came too late, and then its root leads to garbage. So
 * pinned trees are walked without complaint, and what they seem to hold is kept as bare units until their pins go.
 */
final class LiveBlockScan {
    private final StateFile file;
    private final Blocks blocks;
    private final BlockIterator iterator;
    private final long version;
    private BitSet current = new BitSet();
    private BitSet pinned = new BitSet();
    private long[] versions;

    /** The pins must have been read after this commit was. Counts its tree's branches, and throws if it is damaged. */
    LiveBlockScan(StateFile file, Commit latest, long[] pinnedVersions, RemovalReserve reserve) {
        this.file = file;
        blocks = file.blocks();
        iterator = new BlockIterator(blocks);
        version = latest.version;
        long keys = markCurrent(latest.root, reserve);
        if (keys != latest.keys) {
            throw file.mapped().damaged("it holds " + keys + " keys and claims " + latest.keys);
        }
        versions = LongStream.of(pinnedVersions).filter(pin -> pin < version).toArray();
        pinned = markPinned();
        pinned.andNot(current);
    }

    /** Once only. */
    BitSet takeUnitsInUse() {
        BitSet all = current;
        current = new BitSet();
        all.or(pinned);
        return all;
    }

    boolean isEmpty() {
        return versions.length == 0;
    }

    /** Frees what only pins held that have gone since. */
    void freeUnpinned(LongPredicate isPinned, FreeSpaceMap space) {
        if (!LongStream.of(versions).allMatch(isPinned)) {
            versions = LongStream.of(versions).filter(isPinned).toArray();
            BitSet freed = (BitSet) pinned.clone();
            pinned.and(markPinned());
            freed.andNot(pinned);
            for (int from = freed.nextSetBit(0); from >= 0; from = freed.nextSetBit(freed.nextClearBit(from))) {
                space.freeRange(from, freed.nextClearBit(from) - from);
            }
        }
    }

    /** Returns how many keys it found. */
    private long markCurrent(int root, RemovalReserve reserve) {
        long keys = 0;
        for (iterator.start(root); iterator.next(); iterator.enter()) {
            int block = iterator.block;
            int end = block + BlockLayout.units(iterator.head);
            if (blocks.born(block) < 1
                    || blocks.born(block) > version
                    || !current.get(block, end).isEmpty()) {
                throw blocks.damaged(block);
            }
            current.set(block, end);
            reserve.count(iterator.head, 1);
            keys += BlockLayout.isLeaf(iterator.head) ? 1 : 0;
        }
        return keys;
    }

    private BitSet markPinned() {
        BitSet marks = new BitSet();
        for (int row = 0; row < file.layout().rows(); row++) {
            for (int pin = 0; pin < StateLayout.PINS; pin++) {
                long pinnedVersion = file.pinnedVersion(row, pin);
                int root = file.pinnedRoot(row, pin);
                if (root != Blocks.NONE && LongStream.of(versions).anyMatch(each -> each == pinnedVersion)) {
                    markLeniently(root, marks);
                }
            }
        }
        return marks;
    }

    private void markLeniently(int root, BitSet marks) {
        iterator.start(root);
        try {
            for (int stepsLeft = blocks.units(); stepsLeft > 0 && iterator.next(); ) {
                if (!current.get(iterator.block)) {
                    marks.set(iterator.block, iterator.block + BlockLayout.units(iterator.head));
                    iterator.enter();
                    stepsLeft--;
                }
            }
        } catch (StampringException garbage) {
            iterator.start(Blocks.NONE); // nobody will read through this pin
        }
    }
}
