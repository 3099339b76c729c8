package io.stampring.state;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.os.Memory;
import io.stampring.internal.os.Window;
import io.stampring.internal.state.Commit;
import io.stampring.internal.state.Key;
import io.stampring.internal.state.TreeWriter;
import io.stampring.internal.state.WorkingCopy;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Changes that take effect together or not at all. It sees the version that it started from, and its own changes. It
 * belongs to the thread in {@link StateWriter#update}, and ends when that returns.
 *
 * <p>A put or a claim that finds no room throws {@link io.stampring.StampringException} with the reason {@code FULL}. A
 * removal never does, but the commit throws the same if the tree that is left has no room.
 */
public final class Transaction extends StateView {
    final WorkingCopy workingCopy;

    private final TreeWriter writer;
    private final Window claimed = new Window();
    private final Commit commit = new Commit();
    /** Odd while it is under way. */
    private long lifetime;

    Transaction(TreeWriter writer, WorkingCopy workingCopy) {
        super(workingCopy.blocks(), new Key(), "");
        this.writer = writer;
        this.workingCopy = workingCopy;
        claimed.keepAlive(blocks);
    }

    /** Gives a key a value of up to 1 GiB. */
    public void put(CharSequence path, byte[] value) {
        workingCopy.put(keyForValue(path, value.length), value, Memory.BYTE_ARRAY_BASE, value.length);
    }

    /** The same, from part of a buffer. */
    public void put(CharSequence path, DirectBuffer buffer, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, buffer.capacity());
        byte[] array = buffer.byteArray();
        long source = buffer.addressOffset() + offset;
        boolean mayBeReplaced = buffer instanceof Window; // and then no other thread must get its space before the copy
        if (mayBeReplaced) {
            writer.lock();
        }
        try {
            workingCopy.put(keyForValue(path, length), array, source, length);
        } finally {
            if (mayBeReplaced) {
                writer.unlock();
            }
        }
        Reference.reachabilityFence(buffer);
    }

    /**
     * Gives a key a value to be written in place. The buffer holds old data, not zeros, and is valid until this
     * transaction's next change.
     */
    public MutableDirectBuffer claim(CharSequence path, int length) {
        claimed.show(workingCopy.claim(keyForValue(path, length), length), length);
        return claimed;
    }

    /** Takes a key's value away, if it has one. The keys under it stay. */
    public void remove(CharSequence path) {
        workingCopy.remove(change(path), false);
    }

    /** Takes a key and all the keys under it away. */
    public void removeTree(CharSequence path) {
        workingCopy.remove(change(path), true);
    }

    /**
     * Says that the tree reflects a ring's messages before {@code sequence}, and no others. Publish them first: a tree
     * may lag behind its ring, but must never lead it. Later commits keep the position until one names another.
     */
    public void position(long ringId, long sequence) {
        lifetime();
        RingGeometry.checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        workingCopy.position(ringId, sequence);
    }

    boolean isUnderWay() {
        return (lifetime & 1) != 0;
    }

    void beginOrEnd() {
        lifetime++;
        claimed.show(0, 0);
    }

    @Override
    long lifetime() {
        if (!isUnderWay()) {
            throw new IllegalStateException("this transaction has ended; use it only inside update");
        }
        writer.checkOpen();
        return lifetime;
    }

    @Override
    long overwrites() {
        return workingCopy.overwrites();
    }

    @Override
    int root(Key wanted, boolean withSubtree) {
        lifetime();
        return workingCopy.read(wanted, withSubtree);
    }

    @Override
    Commit commit(boolean forPosition) {
        lifetime();
        workingCopy.readCommit(commit, forPosition);
        return commit;
    }

    private Key keyForValue(CharSequence path, int length) {
        RingGeometry.checkRange("a value's length", length, 0, BlockLayout.MAX_VALUE);
        if (change(path).isRoot()) {
            throw new IllegalArgumentException("the root cannot have a value; give it a key such as latest");
        }
        return key;
    }

    private Key change(CharSequence path) {
        lifetime();
        if (walks > 0) {
            throw new IllegalStateException(
                    "a transaction cannot be changed inside list or walk; collect the keys first");
        }
        claimed.show(0, 0);
        return key.set("", path);
    }
}
