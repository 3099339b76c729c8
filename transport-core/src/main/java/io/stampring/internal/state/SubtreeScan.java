package io.stampring.internal.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.os.Window;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/** One pass over a subtree, in the order of its keys. It allocates when it is made, and nothing for each key. */
public final class SubtreeScan {
    private final Blocks blocks;
    private final BlockIterator iterator;
    private final Key key = new Key();
    private final StringBuilder text = new StringBuilder();
    private final Window value = new Window();
    private final CharsetDecoder utf8 = UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE);
    private final ByteBuffer encoded = ByteBuffer.wrap(key.bytes);
    private final CharBuffer decoded = CharBuffer.allocate(BlockLayout.MAX_KEY);
    /** A damaged tree could lead to one block by many paths. */
    private int stepsLeft;

    public SubtreeScan(Blocks blocks) {
        this.blocks = blocks;
        iterator = new BlockIterator(blocks);
        stepsLeft = blocks.units();
        value.keepAlive(blocks);
    }

    /** Visits a key and all under it. The visitor gets each key less its first {@code hidden} bytes and their slash. */
    public void values(int root, Key top, int hidden, BiConsumer<CharSequence, DirectBuffer> visitor) {
        int from = start(hidden);
        try {
            for (iterator.start(blocks.subtree(root, top)); step(); iterator.enter()) {
                if (BlockLayout.isLeaf(iterator.head)) {
                    blocks.showValue(iterator.block, value);
                    visitor.accept(text(from, blocks.keyOf(iterator.block, key).length), value);
                }
            }
        } finally {
            value.show(0, 0);
        }
    }

    /** Visits the names directly under a key, without entering their subtrees. */
    public void names(int root, Key top, Consumer<CharSequence> visitor) {
        int from = start(top.length);
        for (iterator.start(blocks.subtree(root, top)); step(); ) {
            nameOrEnter(iterator.block, iterator.head, from, visitor);
        }
    }

    private void nameOrEnter(int block, long head, int from, Consumer<CharSequence> visitor) {
        blocks.keyOf(blocks.descend(block, key.terminate(0), Integer.MAX_VALUE), key);
        int end = from;
        while (end < key.length && key.bytes[end] != '/') {
            end++;
        }
        if (end > from && (BlockLayout.isLeaf(head) || BlockLayout.index(head) >= BlockLayout.subtreeDepth(end))) {
            visitor.accept(text(from, end)); // all the keys in here are under this one name
        } else {
            iterator.enter();
        }
    }

    private CharSequence text(int from, int to) {
        utf8.reset().decode(encoded.limit(to).position(Math.min(from, to)), decoded.clear(), true);
        text.setLength(0);
        return text.append(decoded.flip());
    }

    private boolean step() {
        boolean more = iterator.next();
        if (more && --stepsLeft < 0) {
            throw blocks.damaged(iterator.block);
        }
        return more;
    }

    private static int start(int prefixLength) {
        return prefixLength == 0 ? 0 : prefixLength + 1;
    }
}
