package io.stampring.internal.ring;

import static io.stampring.StampringException.Reason.IN_USE;
import static io.stampring.internal.layout.Locks.PUBLISHER_ROLE;
import static io.stampring.internal.layout.Locks.ROLLER_ROLE;

import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.file.LockWait;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.Memory;
import io.stampring.internal.os.OpenFile;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/**
 * Replaces a ring by a new one, once nobody can need the old one's messages. The new file is made whole, with the durable
 * names in it, and then one rename changes everything, so a kill at any step leaves either ring as it should be.
 *
 * <pre>
 * roller                                joiner                       publisher
 *   takes the publisher's claim           writes its row               takes the claim
 *   takes the roller's lock               waits until that is free     checks that the path leads to its file
 *   finds the rows as it expected         checks the path
 *   renames, and lets go
 * </pre>
 *
 * Either the roller sees a joiner's row, and starts again; or the joiner sees the lock or the rename, and goes to the new
 * ring. A publisher is let in before the roller's look or after the rename. {@code roll.pml} models this.
 */
public final class Roll {
    /** How long the live subscribers get to find the new ring before a publisher is let in. Under {@link LockWait}'s. */
    private static final long HAND_OVER_NANOS = TimeUnit.SECONDS.toNanos(1);

    private static final long HAND_OVER_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

    private final Path path;
    private final Successor successor;

    /** What the new ring is to be. */
    @FunctionalInterface
    public interface Successor {
        FileCreator.Contents of(RingFile old, List<RingHeader.Durable> durables, RingHeader.Lineage lineage);
    }

    /** All that the new ring depends on, and who is in its way. */
    private record Look(long published, List<RingHeader.Durable> durables, List<SubscriberTable.Row> behind) {}

    private Roll(Path path, Successor successor) {
        this.path = path;
        this.successor = successor;
    }

    public static void run(Path ring, Successor successor, long timeoutNanos) throws InterruptedException {
        Roll roll = new Roll(FileNames.real(ring), successor);
        for (long start = System.nanoTime(); ; ) {
            RingFile old = RingFile.open(roll.path, MappedFile.Access.CONTROL);
            try {
                Look look = roll.awaitReaders(old, start, timeoutNanos);
                if (roll.tryToReplace(old, look)) {
                    return;
                }
            } finally {
                old.mapped().discard();
            }
            Backoff.checkInterrupt();
            if (System.nanoTime() - start - HAND_OVER_NANOS > Math.max(0, timeoutNanos)) {
                throw new StampringException(
                        IN_USE,
                        ring + " was not rolled, since others kept joining or leaving it; resume or end any process"
                                + " that is stopped, and try again");
            }
            LockSupport.parkNanos(HAND_OVER_STEP_NANOS);
        }
    }

    /** For one who has written a row: returns once a roll has either seen that, or is over. */
    static void awaitEnd(RingFile ring) {
        Memory.fullFence(); // row before lock; pairs with the fence in tryToReplace
        for (LockWait wait = new LockWait(); ring.shared().isAlive(ROLLER_ROLE); ) {
            if (ring.shared().isUnlinked()) {
                break;
            } else if (!wait.pause()) {
                throw new StampringException(
                        IN_USE,
                        "a stopped process is in the middle of rolling "
                                + ring.shared().path() + "; resume it or end it");
            }
        }
        ring.shared().checkLinked();
    }

    /** It holds no lock meanwhile, so a publisher that starts ends the wait, and is not refused. */
    private Look awaitReaders(RingFile old, long start, long timeoutNanos) throws InterruptedException {
        while (true) {
            Epochs.Epoch publisher = new Epochs(old).current();
            if (publisher.state() == PublisherBlock.STATE_LIVE) {
                throw new StampringException(
                        IN_USE,
                        path + " has a live publisher (process " + publisher.pid()
                                + "), so it was not rolled; stop that first");
            }
            Look look = look(old);
            successor.of(old, look.durables(), lineage(old, look)); // refuses what is impossible before any wait
            if (look.behind().isEmpty() || old.shared().isUnlinked()) {
                return look;
            }
            while (isStill(old, look, publisher)) {
                if (!Backoff.sleep(start, timeoutNanos)) {
                    throw stillBehind(look(old));
                }
            }
        }
    }

    private static boolean isStill(RingFile old, Look before, Epochs.Epoch publisher) {
        return new Epochs(old).current().number() == publisher.number()
                && look(old).behind().size() == before.behind().size()
                && !old.shared().isUnlinked();
    }

    private boolean tryToReplace(RingFile old, Look expected) {
        FileCreator.Contents contents = successor.of(old, expected.durables(), lineage(old, expected));
        return FileCreator.replace(path, contents, (fresh, rename) -> {
            if (!old.shared().tryClaim(PUBLISHER_ROLE)) {
                return false;
            }
            old.shared().declareAlive(ROLLER_ROLE);
            Memory.fullFence(); // lock before rows; pairs with the fence in awaitEnd
            if (!expected.behind().isEmpty()
                    || !look(old).equals(expected)
                    || old.shared().isUnlinked()) {
                return false;
            }
            handOver(old, fresh, rename);
            return true;
        });
    }

    /** A subscriber that follows the name gives up its old row only once it has a new one. */
    private static void handOver(RingFile old, OpenFile fresh, Runnable rename) {
        fresh.tryLock(Locks.claim(PUBLISHER_ROLE), 1); // nobody else has the file yet
        rename.run();
        SubscriberTable table = new SubscriberTable(old);
        for (long start = System.nanoTime(); System.nanoTime() - start < HAND_OVER_NANOS; ) {
            if (table.snapshot().rows().stream().noneMatch(row -> row.alive() && !RowLayout.isDurable(row.word()))) {
                break;
            }
            LockSupport.parkNanos(HAND_OVER_STEP_NANOS);
        }
    }

    private static Look look(RingFile old) {
        SubscriberTable.Snapshot table = new SubscriberTable(old).snapshot();
        List<SubscriberTable.Row> durable = table.rows().stream()
                .filter(row -> RowLayout.isDurable(row.word()))
                .toList();
        List<Integer> indexes = durable.stream().map(SubscriberTable.Row::index).toList();
        return new Look(
                table.published(),
                durable.stream()
                        .map(row -> new RingHeader.Durable(
                                row.name(),
                                row.upstreams().stream()
                                        .filter(indexes::contains)
                                        .map(indexes::indexOf)
                                        .toList()))
                        .toList(),
                table.rows().stream()
                        .filter(row -> RowLayout.isGating(row.word()))
                        .filter(row -> row.alive() || RowLayout.isDurable(row.word()))
                        .filter(row -> row.position() < table.published())
                        .toList());
    }

    private static RingHeader.Lineage lineage(RingFile old, Look look) {
        return old.header().lineage().next(old.header().file().id(), look.published());
    }

    private StampringException stillBehind(Look look) {
        String who = look.behind().stream()
                .map(row -> (row.name().isEmpty() ? "process " + row.pid() : "'" + row.name() + "'") + " has "
                        + (look.published() - row.position()) + " left to read" + (row.alive() ? "" : " and is away"))
                .collect(Collectors.joining(", "));
        return new StampringException(
                IN_USE,
                path + " was not rolled, since " + who
                        + "; let them finish, or forget a durable name that is not needed");
    }
}
