package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;
import java.util.BitSet;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The subscribers that a follower comes after. Each is known by its row and generation, never again by its name, so
 * that nobody else's progress can be taken for its own. One thread, but for {@link #close}.
 *
 * <p>A position counts only if the row has that generation after it was read: a newcomer raises the generation before it
 * writes any field. So the last position of an upstream that has left stays valid until its row is taken again.
 */
public final class Upstreams {
    private static final long PROBE_INTERVAL_NANOS = MILLISECONDS.toNanos(20);

    private final RingFile ring;
    private final SubscriberTable table;
    private final Upstream[] all;
    private long first;
    private long lastProbe = System.nanoTime();
    private volatile boolean closed;

    private static final class Upstream {
        final String name;
        final int row;
        final long word;
        final Sleeper sleeper;
        long position;

        Upstream(String name, int row, long word, Sleeper sleeper) {
            this.name = name;
            this.row = row;
            this.word = word;
            this.sleeper = sleeper;
        }
    }

    /** Throws unless each name belongs to exactly one lossless or durable subscriber. */
    public Upstreams(RingFile ring, List<String> names) {
        this.ring = ring;
        table = new SubscriberTable(ring);
        List<SubscriberTable.Row> rows =
                names.isEmpty() ? List.of() : table.snapshot().rows();
        all = names.stream().map(name -> find(name, rows)).toArray(Upstream[]::new);
        released();
    }

    /** The first sequence that every upstream has seen or will see, as of the last look at them. */
    public long first() {
        return first;
    }

    /** Every upstream has finished with the sequences before this. */
    public long released() {
        long released = Long.MAX_VALUE;
        for (Upstream upstream : all) {
            released = Math.min(released, refresh(upstream));
        }
        return released;
    }

    /** Throws if an upstream has ended without finishing this sequence. Probes their locks only now and then. */
    public void checkCanRelease(long sequence) {
        long now = System.nanoTime();
        if (now - lastProbe >= PROBE_INTERVAL_NANOS) {
            for (Upstream upstream : all) {
                boolean ended = table.word(upstream.row) != upstream.word || table.isDead(upstream.row, upstream.word);
                if (ended && refresh(upstream) <= sequence) { // in this order: it may have finished, and then left
                    throw ended(upstream, sequence);
                }
            }
            lastProbe = now;
        }
    }

    /** Sleeps until a sequence is released. False on timeout. */
    public boolean await(long sequence, long timeoutNanos) throws InterruptedException {
        long start = System.nanoTime();
        for (Upstream upstream : all) {
            while (refresh(upstream) <= sequence && !closed) {
                checkCanRelease(sequence);
                long waited = System.nanoTime() - start;
                if (waited >= timeoutNanos) {
                    return false;
                }
                upstream.sleeper.announce();
                if (refresh(upstream) <= sequence) {
                    boolean left = table.word(upstream.row) != upstream.word; // and will not ring again
                    upstream.sleeper.sleepAt(upstream.position, left ? PROBE_INTERVAL_NANOS : timeoutNanos - waited);
                }
                Backoff.checkInterrupt();
            }
        }
        return true;
    }

    public void close() {
        closed = true;
        Stream.of(all).forEach(upstream -> upstream.sleeper.close());
    }

    /** Lists the upstreams in the follower's own row, unless they lead back to it. */
    void record(int row) {
        long[] before = table.links(row);
        table.setLinks(
                row,
                Stream.of(all)
                        .mapToLong(each -> RowLayout.link(each.word, each.row))
                        .toArray());
        Memory.fullFence(); // our links before theirs; pairs with this same fence in a rival that closes the cycle
        for (Upstream upstream : all) {
            if (leadsTo(row, upstream.row, new BitSet())) {
                table.setLinks(row, before);
                throw new StampringException(
                        StampringException.Reason.MISMATCH,
                        "following '" + upstream.name + "' on " + ring.shared().path()
                                + " would close a cycle, since it waits for this subscriber; restart it without doing so first");
            }
        }
    }

    private boolean leadsTo(int target, int row, BitSet seen) {
        if (row == target || seen.get(row)) {
            return row == target;
        }
        seen.set(row);
        return LongStream.of(table.links(row))
                .filter(table::isCurrent)
                .anyMatch(link -> leadsTo(target, RowLayout.linkedRow(link), seen));
    }

    private long refresh(Upstream upstream) {
        long position = table.position(upstream.row); // an acquire, so the word is read after it
        long start = ring.checkSequence("subscriber start", table.get(upstream.row, RowLayout.START_OFFSET));
        if (RowLayout.generation(table.word(upstream.row)) == RowLayout.generation(upstream.word)) {
            upstream.position = position;
            first = Math.max(first, start);
        }
        return upstream.position;
    }

    private Upstream find(String name, List<SubscriberTable.Row> rows) {
        List<SubscriberTable.Row> found = rows.stream()
                .filter(row ->
                        row.name().equals(name) && RowLayout.isActive(row.word()) && RowLayout.isGating(row.word()))
                .filter(row -> row.alive() || RowLayout.isDurable(row.word()))
                .toList();
        if (found.size() != 1) {
            throw new StampringException(
                    found.isEmpty() ? StampringException.Reason.NOT_FOUND : StampringException.Reason.MISMATCH,
                    ring.shared().path() + " has " + found.size() + " lossless or durable subscribers named '" + name
                            + "' to follow; " + (found.isEmpty() ? "start that one first" : "give each its own name"));
        }
        int row = found.get(0).index();
        return new Upstream(
                name,
                row,
                found.get(0).word(),
                new Sleeper(table.doorbell(row), ring.mapped().isWritable()));
    }

    private StampringException ended(Upstream upstream, long sequence) {
        return new StampringException(
                StampringException.Reason.PEER_ENDED,
                "'" + upstream.name + "' on " + ring.shared().path() + " ended before it had finished message "
                        + sequence + "; restart it and then this follower, or make it durable");
    }
}
