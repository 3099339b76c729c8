package io.stampring.ring;

import static io.stampring.ring.RecoveryScripts.CONFIG;
import static io.stampring.ring.RecoveryScripts.DONE;
import static io.stampring.ring.RecoveryScripts.GOAL;
import static io.stampring.ring.RecoveryScripts.HANDLED;
import static io.stampring.ring.RecoveryScripts.KEEPER;
import static io.stampring.ring.RecoveryScripts.KEEPING;
import static io.stampring.ring.RecoveryScripts.LONGEST;
import static io.stampring.ring.RecoveryScripts.ROWS;
import static io.stampring.ring.RecoveryScripts.SLOTS;
import static io.stampring.ring.RecoveryScripts.STORED;
import static io.stampring.ring.RecoveryScripts.VISITOR;
import static io.stampring.ring.RecoveryScripts.afterGap;
import static io.stampring.ring.SequenceAudit.require;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Snapshots;
import io.stampring.testing.Snapshots.Snapshot;
import io.stampring.testing.WatchedLibrary;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Recovers from the state of the file after each single store that the real code makes. */
@Tag("slow")
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RecoveryTest {
    private static final String RING = "ring";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void aKillAtAnyStoreOfCreatingPublishingOrClosingIsRecoveredFrom() throws Exception {
        Set<String> seen = new TreeSet<>();

        int steps = Snapshots.afterEachStep(RecoveryScripts.Publishing.class, live(), Map.of(), snapshot -> {
            recover(snapshot);
            if (!snapshot.files().containsKey(RING)) {
                seen.add("half created");
                return;
            }
            RingInfo info = Ring.inspect(live());
            seen.add(info.publisher().state().name());
            if (info.oldest() > Math.max(0, info.published() - SLOTS + 1)) {
                seen.add("evicted");
            }
        });

        assertThat(seen).containsExactlyInAnyOrder("half created", "NONE", "LIVE", "CLOSED", "evicted");
        assertThat(steps).isGreaterThan(400);
    }

    @Test
    void readersOfAPublisherStoppedAtAnyStoreMissNothing() throws Exception {
        List<SequenceAudit> readers = new ArrayList<>();

        Snapshots.afterEachStep(RecoveryScripts.Publishing.class, live(), Map.of(), snapshot -> {
            if (readers.isEmpty() && Files.exists(live())) {
                Truth truth = new Truth(Long.MAX_VALUE, 0);
                readers.add(sandbox.own(new SequenceAudit(live(), SubscriberOptions.lossy(), truth)));
                readers.add(sandbox.own(new SequenceAudit(live(), SubscriberOptions.lossless(), truth)));
            }
            for (SequenceAudit reader : readers) {
                reader.drain();
                assertThat(reader.next).isIn(snapshot.note(DONE), snapshot.note(GOAL));
                assertThat(reader.subscriber.isFinished())
                        .isEqualTo(reader.subscriber.publisher().state() == ProcessState.CLOSED);
            }
        });

        assertThat(readers).extracting(reader -> reader.received).containsExactly(47L, 47L);
    }

    @Test
    void aKillAtAnyStoreOfATakeoverIsRecoveredFrom() throws Exception {
        assertThat(afterEachStepFromWrecks(RecoveryScripts.TakingOver.class, 37))
                .isGreaterThan(200);
    }

    @Test
    void aKillAtAnyStoreOfJoiningOrLeavingIsRecoveredFrom() throws Exception {
        assertThat(afterEachStepFromWrecks(RecoveryScripts.Visiting.class, 190)).isGreaterThan(100);
    }

    /** Runs a script on every n-th state that a killed publisher leaves. */
    private int afterEachStepFromWrecks(Class<? extends WatchedLibrary.Script> script, int n) throws Exception {
        List<Snapshot> wrecks = new ArrayList<>();
        Snapshots.afterEachStep(RecoveryScripts.Publishing.class, live(), Map.of(), snapshot -> {
            if (snapshot.step() % n == 0) {
                wrecks.add(snapshot);
            }
        });
        int steps = 0;
        for (Snapshot wreck : wrecks) {
            wreck.restore(sandbox.file("live"));
            steps += Snapshots.afterEachStep(script, live(), wreck.notes(), this::recover);
        }
        return steps;
    }

    private Path live() {
        return sandbox.file("live").resolve(RING);
    }

    private void recover(Snapshot snapshot) throws Exception {
        Path directory = sandbox.file("wreck");
        Path ring = directory.resolve(RING);
        snapshot.restore(directory);
        long first = succeedAlone(ring, snapshot);
        assertThat(directory.toFile().list()).containsExactly(RING);
        if (snapshot.files().containsKey(RING)) {
            snapshot.restore(directory);
            try (Sandbox scope = new Sandbox()) {
                succeedAmongReaders(ring, snapshot, first, scope);
            }
        }
    }

    /** With no joiner to tidy the table first, dead rows must still not hold a successor back. */
    private static long succeedAlone(Path ring, Snapshot snapshot) {
        try (Publisher successor = Publisher.open(ring, CONFIG)) {
            long first = successor.nextSequence();
            assertThat(first).isIn(snapshot.note(DONE), snapshot.note(GOAL));
            successor.info().subscribers().stream()
                    .filter(row -> row.state() == SubscriberInfo.State.AWAY)
                    .forEach(row -> Ring.forget(ring, row.name()));
            for (int i = 0; i <= SLOTS; i++) {
                assertThat(RecoveryScripts.offer(successor)).isEqualTo(first + i);
            }
            return first;
        }
    }

    private static void succeedAmongReaders(Path ring, Snapshot snapshot, long first, Sandbox scope) throws Exception {
        RingInfo wreck = Ring.inspect(ring);
        assertThat(wreck.publisher().state()).isNotEqualTo(ProcessState.LIVE);
        assertThat(wreck.subscribers()).noneMatch(row -> row.state() == SubscriberInfo.State.LIVE);
        List<SequenceAudit> readers = attach(ring, snapshot, wreck, first, scope);
        for (SequenceAudit reader : readers) {
            reader.drain();
            assertThat(reader.next).isBetween(snapshot.note(DONE), first);
            assertThat(reader.subscriber.isFinished())
                    .isEqualTo(wreck.publisher().epoch() > 0);
        }
        // This one sleeps through the takeover, and then reads what the successor has had to leave intact.
        SequenceAudit late =
                scope.own(new SequenceAudit(ring, SubscriberOptions.readOnly().from(0), new Truth(first, first + 3)));

        Publisher successor = scope.own(Publisher.open(ring));
        assertThat(successor.info().publisher().epoch())
                .isEqualTo(wreck.publisher().epoch() + 1);
        for (int i = 0; i < SLOTS + 2; i++) {
            readers.forEach(SequenceAudit::drain);
            assertThat(RecoveryScripts.offer(successor)).isEqualTo(first + i);
            if (i == 3) {
                late.drain();
                readers.add(late);
            }
        }
        for (SequenceAudit reader : readers) {
            reader.drain();
            assertThat(reader.next).isEqualTo(successor.nextSequence());
        }
    }

    /** Fills every row, so that none may have been leaked, and adds readers at the positions that old ones hold. */
    private static List<SequenceAudit> attach(Path ring, Snapshot snapshot, RingInfo wreck, long first, Sandbox scope) {
        List<SequenceAudit> readers = new ArrayList<>();
        SequenceAudit keeper =
                scope.own(new SequenceAudit(ring, SubscriberOptions.durable(KEEPER), new Truth(first, 0)));
        if (snapshot.note(KEEPING) == 1) {
            assertThat(keeper.start).isBetween(snapshot.note(STORED), snapshot.note(HANDLED));
        }
        readers.add(keeper);
        Truth retained = new Truth(first, wreck.oldest());
        List<SubscriberOptions> others = List.of(
                SubscriberOptions.durable(VISITOR),
                SubscriberOptions.lossless().fromOldest(),
                SubscriberOptions.lossy().from(0),
                SubscriberOptions.readOnly().from(Math.max(0, wreck.oldest() - 1)), // the latest to be evicted
                SubscriberOptions.readOnly().from(snapshot.note(DONE)));
        others.forEach(options -> readers.add(scope.own(new SequenceAudit(ring, options, retained))));
        assertThat(keeper.subscriber.info().subscribers()).hasSize(ROWS);
        return readers;
    }

    /** The script's gaps hold up to the successor's first sequence. Nothing else is lost from {@code safeFrom} on. */
    private record Truth(long successorFirst, long safeFrom) implements SequenceAudit.Rules {
        @Override
        public void message(long sequence, int type, DirectBuffer message) {
            require(sequence >= successorFirst || afterGap(sequence) == sequence, "a gap held a message", sequence);
            Payloads.check(sequence, type, message, LONGEST);
        }

        @Override
        public void gap(long first, long count) {
            long from = Math.max(first, safeFrom);
            long excused = from < successorFirst ? Math.min(afterGap(from), successorFirst) : from;
            require(first + count <= excused, "a retained message was reported lost", from);
        }
    }
}
