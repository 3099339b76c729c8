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
 * <p>A pin may be one whose reader is about to find that it came too late, and then its root leads to garbage. So pinned
 * trees are walked without complaint, and what they seem to hold is kept as bare units until their pins go.
 */
final class Inheritance {
    private final StateFile file;
    private final Blocks blocks;
    private final long version;
    private BitSet current = new BitSet();
    private BitSet pinned = new BitSet();
    private long[] versions;
    private int stepsLeft;

    /** The pins must have been read after this commit was. Throws if its tree is damaged. */
    Inheritance(StateFile file, Commit latest, long[] pinnedVersions) {
        this.file = file;
        blocks = file.blocks();
        version = latest.version;
        long keys = latest.root == Blocks.NONE ? 0 : markCurrent(latest.root, blocks.head(latest.root));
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
    void settle(LongPredicate isPinned, Space space) {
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

    private long markCurrent(int block, long head) {
        int end = block + BlockLayout.units(head);
        if (blocks.born(block) < 1
                || blocks.born(block) > version
                || !current.get(block, end).isEmpty()) {
            throw blocks.damaged(block);
        }
        current.set(block, end);
        long keys = BlockLayout.isLeaf(head) ? 1 : 0;
        for (int place = 0; !BlockLayout.isLeaf(head) && place < BlockLayout.childCount(head); place++) {
            int child = blocks.child(block, place);
            keys += markCurrent(child, blocks.headBelow(head, child));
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
        try {
            stepsLeft = blocks.units();
            mark(root, blocks.head(root), marks);
        } catch (StampringException garbage) {
            stepsLeft = 0; // nobody will read through this pin
        }
    }

    private void mark(int block, long head, BitSet marks) {
        if (!current.get(block) && --stepsLeft >= 0) {
            marks.set(block, block + BlockLayout.units(head));
            for (int place = 0; !BlockLayout.isLeaf(head) && place < BlockLayout.childCount(head); place++) {
                int child = blocks.child(block, place);
                mark(child, blocks.headBelow(head, child), marks);
            }
        }
    }
}
