package io.stampring.state;

import io.stampring.internal.state.Blocks;
import io.stampring.internal.state.Commit;
import io.stampring.internal.state.Key;
import io.stampring.internal.state.SubtreeScan;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a tree: what a {@link Snapshot} and a {@link Transaction} have in common.
 *
 * <p>A key is a path such as {@code iex/MSFT/bid}: up to 1,024 bytes of UTF-8, in as many parts as fit, with no empty
 * part and no character below a space. Anything else throws {@link IllegalArgumentException}. A key can have both a
 * value and keys under it, and {@code ""} names the root. Keys are in the order of their bytes, part by part.
 */
public abstract sealed class StateView permits Snapshot, Transaction {
    final Blocks blocks;
    final Key key;
    private final String prefix;
    int walks;

    StateView(Blocks blocks, Key key, String prefix) {
        this.blocks = blocks;
        this.key = key;
        this.prefix = prefix;
    }

    /** Points {@code into} at a key's value, with no copy and no allocation. False if it has none. */
    public final boolean get(CharSequence path, Value into) {
        into.detach();
        try {
            int leaf = blocks.show(root(key.set(prefix, path), false), key, into.window);
            if (leaf != Blocks.NONE) {
                into.attach(this, blocks.isCommitted(leaf));
            }
            return leaf != Blocks.NONE;
        } finally {
            lifetime(); // to a lookup, pages that a close took away look like damage
        }
    }

    /** A copy of a key's value, or null if it has none. */
    public final byte @Nullable [] get(CharSequence path) {
        Value value = new Value();
        if (!get(path, value)) {
            return null;
        }
        byte[] bytes = new byte[value.window.capacity()];
        value.window.getBytes(0, bytes);
        lifetime();
        return bytes;
    }

    /** Gives the names directly under a key, in order. The rules are those of {@link #walk}. */
    public final void list(CharSequence path, Consumer<CharSequence> visitor) {
        walks++;
        try {
            new SubtreeScan(blocks).names(root(key.set(prefix, path), true), key, name -> {
                visitor.accept(name);
                lifetime();
            });
        } finally {
            walks--;
            lifetime();
        }
    }

    /**
     * Gives a key and all the keys under it with their values, in order and in place. Both are valid until the visitor
     * returns. It may look things up, but changing the transaction that it is walking throws {@link
     * IllegalStateException}.
     */
    public final void walk(CharSequence path, BiConsumer<CharSequence, DirectBuffer> visitor) {
        int hidden = key.set(prefix, "").length();
        walks++;
        try {
            new SubtreeScan(blocks).values(root(key.set(prefix, path), true), key, hidden, (name, value) -> {
                visitor.accept(name, value);
                lifetime();
            });
        } finally {
            walks--;
            lifetime();
        }
    }

    /** The version that this started from: 0 for a new tree, and one more for each commit. */
    public final long version() {
        return commit(false).version;
    }

    /** The first sequence of the ring that the tree does not reflect, or -1 if no commit has named one. */
    public final long position() {
        return commit(true).position;
    }

    /** The {@linkplain io.stampring.ring.RingInfo#id id} of the ring that {@link #position} is in, or 0. */
    public final long ringId() {
        return commit(true).ring;
    }

    /** Throws if this view has ended. Otherwise returns a number that changes when it does. */
    abstract long lifetime();

    /** A number that changes whenever the space of an uncommitted value is freed. */
    long overwrites() {
        return 0;
    }

    abstract int root(Key wanted, boolean withSubtree);

    abstract Commit commit(boolean forPosition);
}
