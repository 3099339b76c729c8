package io.stampring.state;

import io.stampring.internal.state.Blocks;
import io.stampring.internal.state.Commit;
import io.stampring.internal.state.Key;
import java.lang.ref.Reference;

/**
 * One version of a tree or of a subtree, unchanged for as long as it is open. It holds all of each commit or none of
 * it. It never holds the writer up, but keeps its version's space in use. Belongs to its reader's thread.
 */
public final class Snapshot extends StateView implements AutoCloseable {
    private final StateReader reader;
    private final PinPool.Pin pin;
    private final Commit commit;
    private boolean released;

    Snapshot(StateReader reader, Blocks blocks, Key key, String prefix, PinPool.Pin pin, Commit commit) {
        super(blocks, key, prefix);
        this.reader = reader;
        this.pin = pin;
        this.commit = commit;
    }

    /** Releases it. Any use after that throws {@link IllegalStateException}. */
    @Override
    public void close() {
        if (!released) {
            released = true;
            reader.release(pin);
        }
    }

    @Override
    long lifetime() {
        if (released) {
            throw new IllegalStateException("this snapshot has been released; take another");
        }
        reader.checkOpen();
        Reference.reachabilityFence(pin); // every read ends here, so none outlasts the pin
        return 0;
    }

    @Override
    int root(Key wanted, boolean withSubtree) {
        return commit(false).root;
    }

    @Override
    Commit commit(boolean forPosition) {
        lifetime();
        return commit;
    }
}
