package io.stampring.internal.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.internal.file.Probe;
import io.stampring.internal.file.Sleeper;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;
import java.util.BitSet;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The subscribers that a follower comes after. Each is known by its row and generation, never again by its name, so
 * that nobody else's progress can be taken for its own. One thread, but for {@link #close}.
 *
 * <p>A position counts only if the row has that generation after it was read: a newcomer raises the generation before
 * it writes any field. So the last position of an upstream that has left stays valid until its row is taken again.
 */
public final class Upstreams {
    private static final long PROBE_INTERVAL_NANOS = MILLISECONDS.toNanos(20);

    private final RingFile ring;
    private final SubscriberTable table;
    private final Upstream[] all;
    private long finishedUpTo;
    private long passedOverUpTo;
    private long lastProbe = System.nanoTime();

    private static final class Upstream {
        final String name;
        final int row;
        final long word;
        final Sleeper sleeper;
        final FinishedRuns runs;
        /**
         * As of the last refresh, it has finished everything from the follower's position to here, or passed it over.
         */
        long upTo;

        boolean passedOver;

        Upstream(String name, int row, long word, Sleeper sleeper, FinishedRuns runs) {
            this.name = name;
            this.row = row;
            this.word = word;
            this.sleeper = sleeper;
            this.runs = runs;
        }
    }

    /** Throws unless each name belongs to exactly one lossless or durable subscriber. */
    public Upstreams(RingFile ring, List<String> names) {
        this.ring = ring;
        table = new SubscriberTable(ring);
        List<SubscriberTable.Row> rows =
                names.isEmpty() ? List.of() : table.snapshot().rows();
        all = names.stream().map(name -> find(name, rows)).toArray(Upstream[]::new);
    }

    /** Finds out what the upstreams have done with this sequence and those after it. The sequence never falls. */
    public void refresh(long sequence) {
        finishedUpTo = Long.MAX_VALUE;
        passedOverUpTo = 0;
        for (Upstream upstream : all) {
            long upTo = refresh(upstream, sequence);
            finishedUpTo = Math.min(finishedUpTo, upstream.passedOver ? 0 : upTo);
            passedOverUpTo = Math.max(passedOverUpTo, upstream.passedOver ? upTo : 0);
        }
    }

    /** They have all finished everything from the sequence of the last refresh up to this one. */
    public long finishedUpTo() {
        return finishedUpTo;
    }

    /** One of them has passed over everything from the sequence of the last refresh up to this one. */
    public long passedOverUpTo() {
        return passedOverUpTo;
    }

    /** Throws if an upstream has ended without finishing this sequence. Probes their locks only now and then. */
    public void checkCanRelease(long sequence) {
        long now = System.nanoTime();
        if (now - lastProbe >= PROBE_INTERVAL_NANOS) {
            for (Upstream upstream : all) {
                boolean ended = table.word(upstream.row) != upstream.word || table.isDead(upstream.row, upstream.word);
                if (ended && refresh(upstream, sequence) <= sequence) { // in this order: it may finish, and then leave
                    throw ended(upstream, sequence);
                }
            }
            lastProbe = now;
        }
    }

    /**
     * The sleeper of an upstream that holds this sequence back. Null if they have all finished it, or one has passed it
     * over.
     *
     * @param announce whether the caller means to sleep on it
     */
    public @Nullable Sleeper awaited(long sequence, boolean announce) {
        for (Upstream upstream : all) {
            if (isAwaited(upstream, sequence)) {
                checkCanRelease(sequence);
                if (announce) {
                    upstream.sleeper.announce();
                }
                if (isAwaited(upstream, sequence)) {
                    upstream.sleeper.idleAt(upstream.upTo);
                    boolean left = table.word(upstream.row) != upstream.word; // and will not ring again
                    return left ? upstream.sleeper.polling() : upstream.sleeper;
                }
            }
        }
        return null;
    }

    public void close() {
        Stream.of(all).forEach(upstream -> upstream.sleeper.close());
    }

    long[] links() {
        return Stream.of(all)
                .mapToLong(each -> RowLayout.link(each.word, each.row))
                .toArray();
    }

    /** Lists the upstreams in the follower's own row, unless they lead back to it. */
    void record(int row) {
        long[] before = table.links(row);
        table.setLinks(row, links());
        Memory.fullFence(); // our links before theirs; pairs with this same fence in a rival that closes the cycle
        for (Upstream upstream : all) {
            if (leadsTo(row, RowLayout.link(upstream.word, upstream.row), new BitSet())) {
                table.setLinks(row, before);
                throw new StampringException(
                        StampringException.Reason.MISMATCH,
                        "following '" + upstream.name + "' on " + ring.shared().path()
                                + " would close a cycle, since it waits for this subscriber; restart it without doing so first");
            }
        }
    }

    /** Nobody waits for a subscriber that has left, nor for the new owner of its row. */
    private boolean leadsTo(int target, long link, BitSet seen) {
        int row = RowLayout.linkedRow(link);
        if (!table.isCurrent(link) || !RowLayout.isTaken(table.word(row)) || seen.get(row)) {
            return false;
        }
        seen.set(row);
        return row == target || LongStream.of(table.links(row)).anyMatch(next -> leadsTo(target, next, seen));
    }

    private boolean isAwaited(Upstream upstream, long sequence) {
        refresh(sequence);
        return upstream.upTo <= sequence && passedOverUpTo <= sequence;
    }

    private long refresh(Upstream upstream, long sequence) {
        long upTo = table.position(upstream.row); // these loads are all acquires, so the word is read after them
        long start = upstream.runs.start();
        boolean passedOver = false;
        if (sequence < Math.min(start, upTo)) {
            long runEnd = upstream.runs.endOfRunAt(sequence);
            passedOver = runEnd == sequence;
            upTo = Math.min(upTo, passedOver ? Math.min(start, upstream.runs.nextRunAfter(sequence)) : runEnd);
        }
        if (RowLayout.generation(table.word(upstream.row)) == RowLayout.generation(upstream.word)) {
            upstream.upTo = upTo;
            upstream.passedOver = passedOver;
        }
        return upstream.upTo;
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
        long word = found.get(0).word();
        Sleeper sleeper = new Sleeper(
                ring.mapped(), table.doorbell(row), new Probe(PROBE_INTERVAL_NANOS, () -> probeForFailure(row, word)));
        return new Upstream(name, row, word, sleeper, new FinishedRuns(ring, row, word));
    }

    /** On a watcher's thread, and for the followers of a later owner of the row too. */
    private long probeForFailure(int row, long followed) {
        long word = table.word(row);
        return table.isDead(row, word) ? ~word : word ^ followed;
    }

    private StampringException ended(Upstream upstream, long sequence) {
        return new StampringException(
                StampringException.Reason.PEER_ENDED,
                "'" + upstream.name + "' on " + ring.shared().path() + " ended before it had finished message "
                        + sequence + "; restart it and then this follower, or make it durable");
    }
}
