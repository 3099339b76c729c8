package io.stampring.internal.ring;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.internal.layout.RowLayout.DELIVERY_DURABLE;
import static io.stampring.internal.layout.RowLayout.DELIVERY_LOSSY;
import static io.stampring.internal.layout.RowLayout.JOIN_POINT_OFFSET;
import static io.stampring.internal.layout.RowLayout.LOST_OFFSET;
import static io.stampring.internal.layout.RowLayout.PID_OFFSET;
import static io.stampring.internal.layout.RowLayout.POSITION_OFFSET;
import static io.stampring.internal.ring.SubscriberTable.NO_ROW;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.internal.file.LockWait;
import io.stampring.internal.file.Notifier;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A subscriber's own row, from joining to leaving. One thread, but for {@link #leave}. */
public final class Registration {
    private final int row;
    private final long word;
    private final long positionAddress;
    private final long lostAddress;
    private final long start;
    private final long joinPoint;
    private final Notifier followers;
    /** Null for a lossy subscriber, which nobody can follow. */
    private final @Nullable FinishedRuns runs;

    private Registration(RingFile ring, int row) {
        SubscriberTable table = new SubscriberTable(ring);
        this.row = row;
        word = table.word(row);
        positionAddress = table.address(row, POSITION_OFFSET);
        lostAddress = table.address(row, LOST_OFFSET);
        start = table.position(row);
        runs = RowLayout.isGating(word) ? new FinishedRuns(ring, row, word) : null;
        if (runs != null) {
            runs.resumeAt(start);
        }
        followers = new Notifier(table.doorbell(row));
        followers.reset();
        joinPoint = RowLayout.delivery(word) == DELIVERY_LOSSY
                ? RingReader.NO_JOIN_POINT
                : ring.checkSequence("join point", table.get(row, JOIN_POINT_OFFSET));
    }

    /**
     * Takes a row, or resumes the durable one of that name.
     *
     * @param start picks the first sequence to read; never gives less than it gave before
     */
    public static Registration join(
            RingFile ring, int delivery, String name, ToLongFunction<RingFile> start, Upstreams upstreams) {
        SubscriberTable table = new SubscriberTable(ring);
        int row = delivery == DELIVERY_DURABLE ? claimDurable(ring, table, name) : NO_ROW;
        if (row != NO_ROW) {
            upstreams.record(row);
            Memory.putLong(
                    table.address(row, PID_OFFSET), ProcessHandle.current().pid());
            ring.shared().declareAlive(Locks.rowRole(row));
        } else {
            row = claimFree(ring, table, upstreams);
            long generation = RowLayout.generation(table.word(row)) + 1;
            long provisional = start.applyAsLong(ring); // refuses a damaged ring before anything is written
            table.setWord(row, RowLayout.word(generation, 0, RowLayout.STATE_FREE));
            take(ring, table, row, name, provisional);
            upstreams.record(row);
            table.setWord(row, RowLayout.word(generation, delivery, RowLayout.STATE_JOINING));
            Memory.fullFence(); // row before cursor; pairs with the fences in Gate.scan and FinishedRuns.isNeeded
            Memory.putLong(table.address(row, JOIN_POINT_OFFSET), ring.published());
            long first = start.applyAsLong(ring);
            Memory.putLong(table.address(row, RowLayout.START_OFFSET), first);
            Memory.putLongOpaque(table.address(row, POSITION_OFFSET), first);
            table.setWord(row, RowLayout.word(generation, delivery, RowLayout.STATE_ACTIVE));
        }
        Roll.awaitEnd(ring);
        return new Registration(ring, row);
    }

    /** Frees the row of a durable subscriber that is away. */
    public static void forget(RingFile ring, String name) {
        SubscriberTable table = new SubscriberTable(ring);
        int row = claimDurable(ring, table, name);
        if (row == NO_ROW) {
            throw new StampringException(
                    NOT_FOUND,
                    ring.shared().path() + " has no durable subscriber named '" + name
                            + "'; `stampring lag` lists its subscribers");
        }
        table.setWord(row, RowLayout.freed(table.word(row)));
        Roll.awaitEnd(ring); // which may have carried the name over
    }

    public long start() {
        return start;
    }

    public long joinPoint() {
        return joinPoint;
    }

    /** Lets the publisher reuse everything before this position. */
    public void store(long position) {
        Memory.putLongRelease(positionAddress, position); // pairs with SubscriberTable.position
        followers.signal();
    }

    /** Whether {@link #trySkip} would succeed. */
    public boolean canSkipFrom(long first) {
        return runs == null || runs.canEndRunAt(first);
    }

    /**
     * Tells our followers that we pass over messages that the ring still holds, ahead of the position that does. False
     * if one of them is too far behind to be told yet.
     */
    public boolean trySkip(long first, long end) {
        boolean allowed = canSkipFrom(first);
        if (allowed && runs != null) {
            runs.endRunAt(first);
            runs.raiseStart(end);
        }
        return allowed;
    }

    /** The same for a lap. What we had finished is older still, so no follower can need that run. */
    public void onLapped(long end) {
        if (runs != null) {
            runs.raiseStart(end);
        }
    }

    /** Tells those who look at the row that a lap is no loss. The row's next owner has another generation. */
    public void declareSurvivesLaps(RingFile ring) {
        Memory.putLongOpaque(
                new SubscriberTable(ring).address(row, RowLayout.SURVIVES_LAPS_OFFSET), RowLayout.generation(word));
    }

    public void addLost(long count) {
        Memory.putLongOpaque(lostAddress, Memory.getLong(lostAddress) + count);
    }

    /**
     * Leaves this position behind, or a later one that it has stored already, and frees the row unless it is durable.
     */
    public void leave(RingFile fresh, long position) {
        SubscriberTable table = new SubscriberTable(fresh);
        if (position > table.get(row, POSITION_OFFSET)) {
            Memory.putLongRelease(table.address(row, POSITION_OFFSET), position);
        }
        if (!RowLayout.isDurable(word)) {
            table.setWord(row, RowLayout.freed(word));
        }
        new Notifier(table.doorbell(row)).reset();
    }

    public boolean isDurable() {
        return RowLayout.isDurable(word);
    }

    /** After {@link #leave}: frees the row even if it is durable. */
    public void free(RingFile fresh) {
        new SubscriberTable(fresh).setWord(row, RowLayout.freed(word));
    }

    /** Fills in a claimed row. It shows as alive only once it no longer describes a dead predecessor. */
    private static void take(RingFile ring, SubscriberTable table, int row, String name, long position) {
        Memory.storeStoreFence(); // word before fields; pairs with SubscriberTable.name and Upstreams.refresh
        ring.shared().declareAlive(Locks.rowRole(row));
        byte[] utf8 = name.getBytes(UTF_8);
        long field = table.address(row, RowLayout.NAME_OFFSET);
        Memory.putByte(field, (byte) utf8.length);
        Memory.copy(utf8, Memory.BYTE_ARRAY_BASE, field + 1, utf8.length);
        Memory.putLong(table.address(row, PID_OFFSET), ProcessHandle.current().pid());
        Memory.putLong(table.address(row, LOST_OFFSET), 0);
        Memory.putLong(table.address(row, POSITION_OFFSET), position);
    }

    /** Locks the name for as long as the file is open, and claims its row if it has one. */
    private static int claimDurable(RingFile ring, SubscriberTable table, String name) {
        SharedFile shared = ring.shared();
        byte[] utf8 = name.getBytes(UTF_8);
        boolean locked = shared.file().tryLock(Locks.name(utf8), 1);
        int row = table.findDurable(utf8);
        LockWait lockWait = new LockWait();
        while (locked && row != NO_ROW && !shared.tryClaim(Locks.rowRole(row))) {
            locked = lockWait.pause(); // a joiner is having a look at the row
        }
        if (!locked) {
            String holder = row == NO_ROW ? "another process" : "process " + table.get(row, PID_OFFSET);
            throw new StampringException(
                    IN_USE,
                    "the durable name '" + name + "' on " + shared.path() + " is in use by " + holder
                            + "; stop that subscriber first, or choose another name");
        }
        return row;
    }

    private static int claimFree(RingFile ring, SubscriberTable table, Upstreams upstreams) {
        for (int row = 0; row < table.rows(); row++) {
            if (table.isDead(row, table.word(row))) {
                table.reap(row);
            }
        }
        LockWait lockWait = new LockWait();
        boolean inTransition;
        do {
            inTransition = false;
            for (int row : table.inOrderOfReuse(upstreams.links())) {
                long word = table.word(row);
                if (!RowLayout.isTaken(word) || table.isDead(row, word)) {
                    if (tryClaimUnlessDurable(ring.shared(), table, row)) {
                        return row;
                    }
                    inTransition = true;
                }
            }
        } while (inTransition && lockWait.pause());
        throw new StampringException(
                FULL,
                "all " + table.rows() + " subscriber rows of " + ring.shared().path()
                        + " are taken; close or forget a subscriber, or roll the ring with more rows");
    }

    private static boolean tryClaimUnlessDurable(SharedFile shared, SubscriberTable table, int row) {
        if (!shared.tryClaim(Locks.rowRole(row))) {
            return false;
        }
        if (RowLayout.isDurable(table.word(row))) { // one came and went since we looked
            shared.releaseClaim(Locks.rowRole(row));
            return false;
        }
        return true;
    }
}
