package io.stampring.internal.state;

import io.stampring.StampringException;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.os.Memory;
import org.agrona.collections.IntArrayList;

/**
 * Changes a tree without touching its committed blocks. It copies them from the root down, so that the tree is whole
 * after every step, also when the next one finds no room. A block not yet born is this editor's own, and is changed in
 * place. A removal always finds room, in the {@link OverflowArea} if need be. Only under the writer's lock.
 */
final class Editor {
    /** Stands for the root where the address of a parent's entry is expected. */
    private static final long ROOT = 0;

    private final Allocator allocator;
    private final OverflowArea overflow;
    private final BlockIterator iterator;
    final Blocks blocks;
    /** The committed blocks that this tree no longer holds. */
    final IntArrayList replaced = new IntArrayList();

    /** The blocks not yet born. Each has the complement of its index here in place of a version. */
    private final IntArrayList own = new IntArrayList();

    private final byte[] piece = new byte[1024];

    int root;
    long keys;
    /** How many uncommitted values have been replaced or removed, and so freed at once. */
    long overwrites;

    private boolean onlyRemoves;

    Editor(Allocator allocator, Blocks file) {
        this.allocator = allocator;
        overflow = new OverflowArea(file.units());
        blocks = new Blocks(file, overflow);
        iterator = new BlockIterator(blocks);
    }

    void start(Commit base) {
        root = base.root;
        keys = base.keys;
        replaced.clear();
        onlyRemoves = true;
    }

    /** A leaf that is in no tree yet, with room for its value. */
    int newLeaf(Key key, int valueLength) {
        int leaf = allocate(BlockLayout.leaf(key.length, valueLength), false);
        setKey(leaf, key);
        return leaf;
    }

    /** Whether the tree has no key but this one, if that. */
    boolean hasNoKeyBut(Key key) {
        return root == Blocks.NONE || (keys == 1 && blocks.find(root, key) == root);
    }

    /** Whether the tree is one uncommitted leaf, and this address lies in it. */
    boolean isInOwnLoneLeaf(long address) {
        long offset = keys == 1 && isOwn(root) ? address - blocks.address(root) : -1;
        return offset >= 0 && offset < (long) BlockLayout.units(blocks.head(root)) * BlockLayout.UNIT;
    }

    /**
     * Makes the tree one new leaf, which may take the space of the uncommitted one that it replaces. Returns false, and
     * changes nothing, if there is no room.
     *
     * @param source 0, or the address of the new value's bytes, which may lie in that space
     */
    boolean putLone(Key key, long head, long source) {
        int mine = root != Blocks.NONE && isOwn(root) ? root : Blocks.NONE;
        int leaf = allocator.forLoneKey(head, mine);
        if (leaf == Blocks.NONE) {
            return false;
        }
        if (mine != Blocks.NONE) {
            removeOwn(mine);
            overwrites++;
        } else if (root != Blocks.NONE) {
            discard(root);
        }
        if (source != 0) {
            copyOverlapping(
                    source, blocks.address(leaf) + BlockLayout.valueOffset(head), BlockLayout.valueLength(head));
        }
        setKey(addOwn(leaf, head), key);
        root = leaf;
        keys = 1;
        onlyRemoves = false;
        return true;
    }

    /** Frees the leaf if it cannot be linked in. */
    void insert(Key key, int leaf) {
        onlyRemoves = false;
        try {
            link(key, leaf);
        } catch (StampringException e) {
            free(leaf);
            throw e;
        }
    }

    void remove(Key key, boolean withSubtree) {
        int target = withSubtree ? blocks.subtree(root, key) : blocks.find(root, key);
        if (target == Blocks.NONE) {
            return;
        }
        long entry = ROOT;
        for (int block = root; block != target; block = get(entry)) {
            long head = branchHead(block);
            int halfByte = key.halfByte(BlockLayout.index(head));
            if (blocks.child(block, BlockLayout.place(head, halfByte)) == target) {
                set(entry, without(block, head, halfByte));
                discard(block);
                keys -= discardAll(target);
                return;
            }
            entry = below(copyOnWrite(entry, block, head, true), head, halfByte);
        }
        root = Blocks.NONE;
        keys -= discardAll(target);
    }

    /** Moves the branches that are still in the overflow into the file. */
    void leaveOverflow() {
        if (!overflow.isUsed()) {
            return;
        }
        allocator.refillReserve();
        moveIntoFile(ROOT);
        for (iterator.start(root); iterator.next(); ) {
            if (!BlockLayout.isLeaf(iterator.head) && isOwn(iterator.block)) {
                for (int place = 0; place < BlockLayout.childCount(iterator.head); place++) {
                    moveIntoFile(blocks.address(iterator.block) + BlockLayout.childOffset(place));
                }
                iterator.enter();
            }
        }
    }

    /** Gives this editor's blocks their version, after which they are no longer its own. */
    void assignVersion(long version) {
        while (!own.isEmpty()) {
            setBorn(own.popInt(), version);
        }
    }

    /** Frees this editor's blocks. */
    void abandon() {
        while (!own.isEmpty()) {
            release(own.popInt());
        }
        overflow.clear();
    }

    /** Frees this editor's branches, and lists its leaves, which stay its own. */
    void freeBranches(IntArrayList leaves) {
        leaves.clear();
        for (int i = own.size() - 1; i >= 0; i--) {
            int block = own.getInt(i);
            if (BlockLayout.isLeaf(blocks.head(block))) {
                leaves.addInt(block);
            } else {
                free(block);
            }
        }
        overflow.clear();
    }

    private void moveIntoFile(long entry) {
        int block = get(entry);
        if (overflow.holds(block)) {
            long head = blocks.head(block);
            set(entry, copy(block, addOwn(allocator.forCommit(head, onlyRemoves), head), head));
            free(block);
        }
    }

    private void link(Key key, int leaf) {
        if (root == Blocks.NONE) {
            root = leaf;
            keys++;
            return;
        }
        int neighbour = blocks.descend(root, key, Integer.MAX_VALUE);
        int index = blocks.difference(neighbour, key);
        long entry = ROOT;
        int block = root;
        long head = blocks.head(block);
        while (!BlockLayout.isLeaf(head) && BlockLayout.index(head) < index) {
            entry = below(copyOnWrite(entry, block, head, false), head, key.halfByte(BlockLayout.index(head)));
            block = get(entry);
            head = blocks.headBelow(head, block);
        }
        if (index == Integer.MAX_VALUE) {
            set(entry, leaf);
            discard(block);
            return;
        }
        int halfByte = key.halfByte(index);
        if (!BlockLayout.isLeaf(head) && BlockLayout.index(head) == index) {
            set(entry, with(block, head, halfByte, leaf));
            discard(block);
        } else {
            int theirs = blocks.halfByte(neighbour, blocks.head(neighbour), index);
            int fork = allocate(BlockLayout.branch(index, 1 << halfByte | 1 << theirs), false);
            setChild(fork, halfByte < theirs ? 0 : 1, leaf);
            setChild(fork, halfByte < theirs ? 1 : 0, block);
            set(entry, fork);
        }
        keys++;
    }

    /** The branch if it is ours already, or else a copy in its place. */
    private int copyOnWrite(long entry, int branch, long head, boolean forRemoval) {
        if (isOwn(branch)) {
            return branch;
        }
        int copy = copy(branch, allocate(head, forRemoval), head);
        set(entry, copy);
        replaced.addInt(branch);
        return copy;
    }

    private int copy(int branch, int target, long head) {
        int length = BlockLayout.units(head) * BlockLayout.UNIT - BlockLayout.BODY_OFFSET;
        Memory.copy(
                null,
                blocks.address(branch) + BlockLayout.BODY_OFFSET,
                blocks.address(target) + BlockLayout.BODY_OFFSET,
                length);
        return target;
    }

    private int with(int branch, long head, int halfByte, int leaf) {
        if (BlockLayout.hasChild(head, halfByte)) {
            throw blocks.damaged(branch);
        }
        int grown = allocate(
                BlockLayout.branch(BlockLayout.index(head), BlockLayout.children(head) | 1 << halfByte), false);
        int gap = BlockLayout.place(head, halfByte);
        for (int place = 0; place < BlockLayout.childCount(head); place++) {
            setChild(grown, place < gap ? place : place + 1, blocks.child(branch, place));
        }
        setChild(grown, gap, leaf);
        return grown;
    }

    private int without(int branch, long head, int halfByte) {
        int gap = BlockLayout.place(head, halfByte);
        if (!BlockLayout.hasChild(head, halfByte)) {
            throw blocks.damaged(branch);
        }
        if (BlockLayout.childCount(head) == 2) {
            return blocks.child(branch, 1 - gap);
        }
        int shrunk =
                allocate(BlockLayout.branch(BlockLayout.index(head), BlockLayout.children(head) ^ 1 << halfByte), true);
        for (int place = 0; place < BlockLayout.childCount(head) - 1; place++) {
            setChild(shrunk, place, blocks.child(branch, place < gap ? place : place + 1));
        }
        return shrunk;
    }

    /** Returns how many keys went. */
    private long discardAll(int top) {
        long count = 0;
        for (iterator.start(top); iterator.next(); discard(iterator.block)) {
            count += BlockLayout.isLeaf(iterator.head) ? 1 : 0;
            iterator.enter();
        }
        return count;
    }

    private void discard(int block) {
        if (isOwn(block)) {
            overwrites += BlockLayout.isLeaf(blocks.head(block)) ? 1 : 0;
            free(block);
        } else if (replaced.size() < blocks.units()) {
            replaced.addInt(block);
        } else {
            throw blocks.damaged(block); // it is reached by many paths
        }
    }

    private boolean isOwn(int block) {
        long index = ~blocks.born(block);
        return index >= 0 && index < own.size() && own.getInt((int) index) == block;
    }

    private void free(int block) {
        if (!isOwn(block)) {
            throw blocks.damaged(block);
        }
        removeOwn(block);
        release(block);
    }

    private void removeOwn(int block) {
        int index = (int) ~blocks.born(block);
        int last = own.popInt();
        if (last != block) {
            own.setInt(index, last);
            setBorn(last, ~index);
        }
    }

    private void release(int block) {
        allocator.free(block, blocks.head(block), overflow);
    }

    private void setKey(int leaf, Key key) {
        for (int offset = 0; offset < key.length; offset += Long.BYTES) {
            Memory.putLong(blocks.address(leaf) + BlockLayout.BODY_OFFSET + offset, key.word(offset));
        }
    }

    private void copyOverlapping(long source, long target, int length) {
        for (int done = 0; done < length; done += piece.length) {
            int step = Math.min(piece.length, length - done);
            int at = target < source ? done : length - done - step;
            Memory.copyOut(source + at, piece, Memory.BYTE_ARRAY_BASE, step);
            Memory.copy(piece, Memory.BYTE_ARRAY_BASE, target + at, step);
        }
    }

    private void setBorn(int block, long born) {
        Memory.putLong(blocks.address(block) + BlockLayout.BORN_OFFSET, born);
    }

    private int allocate(long head, boolean forRemoval) {
        return addOwn(forRemoval ? allocator.forRemoval(head, overflow) : allocator.forPut(head), head);
    }

    /** Makes free space one of this editor's blocks. */
    private int addOwn(int block, long head) {
        Memory.putLong(blocks.address(block) + BlockLayout.HEAD_OFFSET, head);
        setBorn(block, ~own.size());
        own.addInt(block);
        return block;
    }

    private long branchHead(int block) {
        long head = blocks.head(block);
        if (BlockLayout.isLeaf(head)) {
            throw blocks.damaged(block);
        }
        return head;
    }

    private long below(int branch, long head, int halfByte) {
        if (!BlockLayout.hasChild(head, halfByte)) {
            throw blocks.damaged(branch); // a leaf lies where its key does not lead
        }
        return blocks.address(branch) + BlockLayout.childOffset(BlockLayout.place(head, halfByte));
    }

    private void setChild(int branch, int place, int child) {
        set(blocks.address(branch) + BlockLayout.childOffset(place), child);
    }

    private int get(long entry) {
        return entry == ROOT ? root : Memory.getInt(entry);
    }

    private void set(long entry, int block) {
        if (entry == ROOT) {
            root = block;
        } else {
            Memory.putInt(entry, block);
        }
    }
}
