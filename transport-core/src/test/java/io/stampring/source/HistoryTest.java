package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Delivery;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.state.StateConfig;
import io.stampring.state.StateSubscriber;
import io.stampring.state.StateWriter;
import io.stampring.testing.LinuxOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Readers that join a ring to what is stored of its past. */
class HistoryTest extends Rings {
    private final Path journal = sandbox.file("journal");

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSubscriberGoesOnPastARunThatIsLostWhole(boolean removed) throws IOException {
        for (int run = 0; run < 3; run++) {
            journalRun(journal, 1, 2, 3);
        }
        if (removed) {
            Files.delete(segment(journal, 2));
        } else {
            flip(segment(journal, 2), 60);
        }

        assertThat(told.finish(subscribe(path, journal).until(End.caughtUp())))
                .isEqualTo("run 0, 0-2, " + (removed ? "" : "BAD_FILE, ") + "MESSAGES_LOST, run 2, 0-2");
    }

    @Test
    void aLossBeforeTheEndIsToldThoughTheReaderHasComeToALaterRun() throws IOException {
        for (int run = 0; run < 3; run++) {
            journalRun(journal, 1, 2, 3);
        }
        Files.delete(segment(journal, 2));
        End pastTheFirst = End.at(new Position(ringIds.get(0), 5));
        End beforeTheLast = End.at(new Position(ringIds.get(2), 0));

        for (Supplier<MessageSource> open : List.<Supplier<MessageSource>>of(
                () -> sandbox.own(JournalReader.open(journal)).asSource(), () -> subscribe(path, journal))) {
            assertThat(told.finish(open.get().until(pastTheFirst))).isEqualTo("run 0, 0-2, MESSAGES_LOST");
            assertThat(told.finish(open.get().until(beforeTheLast))).isEqualTo("run 0, 0-2, MESSAGES_LOST, run 2");
        }
    }

    @Test
    @LinuxOnly
    void tenTimesTheRunsCostASubscriberAboutTenTimesTheReads() throws IOException {
        readsFor(2); // loads the classes

        assertThat(readsFor(60)).isLessThan(20 * readsFor(6));
    }

    @Test
    void theJournalOfAnotherRingIsRefused() throws IOException {
        create(path, 5);
        Path orders = sandbox.file("orders.ring");
        create(orders, 5);
        sandbox.own(JournalWriter.open(orders, journal)).poll();

        assertThatThrownBy(() -> told.finish(subscribe(path, journal).until(End.caughtUp())))
                .isInstanceOfSatisfying(
                        StampringException.class, e -> assertThat(e.reason()).isEqualTo(Reason.MISMATCH))
                .hasMessageContainingAll(path.toString(), journal.toString());
        assertThat(told.take()).isEmpty();
    }

    @Test
    void aStateSubscribersFirstPollDeliversHoweverMuchItsSnapshotCovers() throws IOException {
        Publisher publisher = create(path, SMALL.slots(1024), 905);
        Path tree = sandbox.file("tree");
        sandbox.own(StateWriter.open(tree, StateConfig.defaults().capacity(1 << 16)))
                .update(tx -> tx.position(publisher.info().id(), 900));
        StateSubscriber subscriber = sandbox.own(StateSubscriber.open(path, tree, Delivery.LOSSY, snapshot -> {}));

        assertThat(subscriber.poll(told, 10)).isEqualTo(5);
        assertThat(told.take()).isEqualTo("900-904");
    }

    private MessageSource subscribe(Path ring, Path directory) {
        return sandbox.own(JournalSubscriber.open(ring, directory)).asSource();
    }

    private long readsFor(int runs) throws IOException {
        Path directory = sandbox.file("journal" + runs);
        for (int run = 0; run < runs; run++) {
            journalRun(directory, 1, 2);
        }
        long before = reads();
        assertThat(told.finish(subscribe(path, directory).until(End.caughtUp())).split("0-1", -1))
                .hasSize(runs + 1);
        return reads() - before;
    }

    private static long reads() throws IOException {
        Path counters = Path.of("/proc/thread-self/io");
        assumeTrue(Files.isReadable(counters), "needs the kernel's count of read calls");
        return Long.parseLong(Files.readAllLines(counters).get(2).replace("syscr: ", ""));
    }
}
