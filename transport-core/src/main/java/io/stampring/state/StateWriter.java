package io.stampring.state;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.state.StateFile;
import io.stampring.internal.state.TreeWriter;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/**
 * The one process that changes a state tree.
 *
 * <pre>{@code
 * try (StateWriter writer = StateWriter.open(path)) {
 *     writer.update(tx -> {
 *         tx.put("iex/MSFT/bid", bid);
 *         tx.put("iex/MSFT/ask", ask);
 *     });
 * }
 * }</pre>
 *
 * <p>Thread-safe. If it is killed, the file holds the last commit whole, and readers keep their snapshots.
 */
public final class StateWriter implements AutoCloseable {
    private static final int OPTIMISTIC_ATTEMPTS = 3;

    private final StateFile file;
    private final TreeWriter writer;
    /** Weak, or a thread that outlives this writer would keep it, its role and this library's class loader. */
    private final ThreadLocal<WeakReference<Transaction>> transactions;
    /** Keeps each transaction for as long as both its thread and this writer last. */
    private final Map<Thread, Transaction> kept = Collections.synchronizedMap(new WeakHashMap<>());

    /** Applies one of a ring's messages to the tree. */
    @FunctionalInterface
    public interface Applier {
        /** The message is valid until this returns. */
        void apply(Transaction tx, long sequence, int type, DirectBuffer message);
    }

    private StateWriter(StateFile file, StateConfig config) {
        config.check(file);
        TreeWriter opened = new TreeWriter(file);
        this.file = file;
        writer = opened;
        transactions = ThreadLocal.withInitial(() -> {
            Transaction tx = new Transaction(opened, opened.newWorkingCopy());
            kept.put(Thread.currentThread(), tx);
            return new WeakReference<>(tx);
        });
    }

    /** Opens a state file of any size, or creates one with the {@linkplain StateConfig#defaults defaults}. */
    public static StateWriter open(Path path) {
        return open(path, StateConfig.defaults());
    }

    /**
     * Opens a state file, creating it if need be. It walks the whole tree once, to find the free space.
     *
     * @throws StampringException if it has a live writer, conflicts with the config, or is not a sound state file
     */
    public static StateWriter open(Path path, StateConfig config) {
        config.createIfMissing(path);
        StateFile file = StateFile.open(path, MappedFile.Access.WRITE);
        return file.mapped().handTo(() -> new StateWriter(file, config));
    }

    /**
     * Runs a transaction and commits it. If it throws, nothing is changed. If another thread has meanwhile changed
     * something that it read, it is run again, so it must have no other effect. Its fourth run has the tree to itself.
     * It is also run once more, alone, if that may give room to a removal or to the only key of the tree.
     *
     * @return the version that holds its changes; the current one if it changed nothing
     */
    public long update(Consumer<Transaction> body) {
        Transaction tx = Objects.requireNonNull(transactions.get().get());
        Reference.reachabilityFence(this);
        if (tx.isUnderWay()) {
            throw new IllegalStateException("transactions do not nest; use the one that is under way");
        }
        for (int attempt = 0; attempt < OPTIMISTIC_ATTEMPTS; attempt++) {
            long version = attempt(tx, body);
            if (version != TreeWriter.CONFLICT) {
                return version;
            }
        }
        writer.lock();
        try {
            return attempt(tx, body);
        } finally {
            writer.unlock();
        }
    }

    /**
     * For a successor, before it publishes: its predecessor may have been killed between a publish and its commit. In
     * one transaction, applies the messages from the tree's position (or from 0) to the ring's end, and names that end.
     *
     * @return the version that holds them
     * @throws StampringException if the tree belongs to another ring, or this one has lost some of those messages
     */
    public long catchUp(Path ring, Applier applier) {
        return update(tx -> {
            try (Subscriber subscriber = Subscriber.open(
                    ring,
                    SubscriberOptions.readOnly()
                            .from(Math.max(0, tx.position()))
                            .onGap(this::refuseGap))) {
                RingInfo info = subscriber.info();
                if (tx.position() >= 0 && (tx.ringId() != info.id() || tx.position() > info.published())) {
                    throw new StampringException(
                            StampringException.Reason.MISMATCH,
                            file.path() + " reflects messages that " + ring
                                    + " never held; remove both, or rebuild the tree and name a new position");
                }
                while (subscriber.position() < info.published()) {
                    subscriber.poll((sequence, type, message) -> applier.apply(tx, sequence, type, message), 1);
                }
                tx.position(info.id(), subscriber.position());
            }
        });
    }

    /** The file as it is now, once all the space that nobody pins has been freed. Allocates, and makes system calls. */
    public StateInfo info() {
        return writer.afterReclaiming(() -> new StateInfo(file));
    }

    /** Makes way for another writer. A transaction under way on another thread throws {@link IllegalStateException}. */
    @Override
    public void close() {
        writer.close();
        transactions.remove();
    }

    private long attempt(Transaction tx, Consumer<Transaction> body) {
        try {
            run(tx, body);
            if (!tx.workingCopy.needsRoom()) {
                return writer.commit(tx.workingCopy);
            }
            writer.abort(tx.workingCopy); // the body has caught a failure that it need not have had
        } catch (RuntimeException e) {
            if (!tx.workingCopy.needsRoom()) {
                throw e;
            }
        }
        writer.lock();
        try {
            writer.makeRoom(tx.workingCopy);
            run(tx, body);
            return writer.commit(tx.workingCopy);
        } finally {
            writer.unlock();
        }
    }

    /** Leaves the working copy to be committed, unless it throws. */
    private void run(Transaction tx, Consumer<Transaction> body) {
        writer.start(tx.workingCopy);
        tx.beginOrEnd();
        boolean finished = false;
        try {
            body.accept(tx);
            finished = true;
        } finally {
            tx.beginOrEnd();
            if (!finished) {
                writer.abort(tx.workingCopy);
            }
        }
    }

    private void refuseGap(long first, long count) {
        throw new StampringException(
                StampringException.Reason.MESSAGES_LOST,
                file.path() + " lacks messages " + first + ".." + (first + count - 1)
                        + ", which its ring has lost; rebuild the tree, and commit at least once a lap");
    }
}
