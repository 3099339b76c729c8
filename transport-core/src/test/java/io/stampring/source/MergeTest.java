package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.ring.End;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.testing.Payloads;
import io.stampring.testing.Transcript;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Events are written as the reader's letter and then the sequence. */
class MergeTest extends Rings {
    private final Path a = sandbox.file("a");
    private final Path b = sandbox.file("b");

    @Test
    void messagesComeByTimeAndTiesByTheOrderOfTheList() throws IOException {
        journalRun(a, 10, 30, 30, 50);
        journalRun(b, 20, 30, 40, 50, 60);

        assertThat(read(merge(a, b))).containsSubsequence("a run", "a0").containsSubsequence("b run", "b0");
        assertThat(withoutRuns(merge(a, b))).isEqualTo("a0 b0 a1 a2 b1 b2 a3 b3 b4");
        assertThat(withoutRuns(merge(b, a))).isEqualTo("b0 a0 a1 b1 b2 a2 a3 b3 a4");
    }

    @Test
    void eachReaderKeepsItsOwnOrderWhereTimesStepBack() throws IOException {
        journalRun(a, 10, 50, 20, 60);
        journalRun(b, 30, 55, 5);

        assertThat(withoutRuns(merge(a, b))).isEqualTo("a0 b0 a1 a2 b1 b2 a3");
    }

    @Test
    void eachRunAndGapIsToldOnceInItsReadersPlace() throws IOException {
        journalRun(a, 10, -2, 30);
        journalRun(a, 50, -1);
        journalRun(b, 20, 40, 60);

        List<String> events = read(merge(a, b));
        assertThat(events)
                .filteredOn(event -> event.startsWith("a"))
                .containsExactly("a run", "a0", "a lost 1+2", "a3", "a run", "a0", "a lost 1+1");
        assertThat(events)
                .filteredOn(event -> !event.contains(" "))
                .containsExactly("a0", "b0", "a3", "b1", "a0", "b2");
        assertThat(events).containsOnlyOnce("b run");
    }

    @Test
    void aFaultNamesItsReaderAndTheMergeGoesOn() throws IOException {
        journalRun(a, 10, 40);
        journalRun(b, 20);
        journalRun(b, 30);
        journalRun(b, 50);
        flip(segment(b, 2), 60);

        List<String> events = read(merge(a, b));
        assertThat(events).containsOnlyOnce("b BAD_FILE").doesNotContain("a BAD_FILE");
        assertThat(events).filteredOn(event -> !event.contains(" ")).containsExactly("a0", "b0", "a1", "b0");
    }

    @Test
    void itEndsAtATimeAcrossAllItsReadersAndRefusesASequence() throws IOException {
        journalRun(a, 10, 30, 50);
        journalRun(b, 20, 40, 60);

        assertThat(told.finish(merge(a, b).until(End.time(40)))).isNotEmpty();
        assertThat(told.events())
                .filteredOn(event -> event.what() == Transcript.What.MESSAGE)
                .extracting(Transcript.Event::time)
                .containsExactly(10L, 20L, 30L);
        assertThatThrownBy(() -> merge(a, b).until(End.sequence(1))).hasMessageContaining("merge");
        assertThatThrownBy(() -> merge(a, b).until(End.count(5)).until(End.at(new Position(ringIds.get(0), 1))))
                .hasMessageContaining("merge");
    }

    private JournalMerge merge(Path... journals) {
        return sandbox.own(
                JournalMerge.of(Stream.of(journals).map(JournalReader::open).toList()));
    }

    private String withoutRuns(JournalMerge merge) {
        return read(merge).stream().filter(event -> !event.endsWith("run")).collect(Collectors.joining(" "));
    }

    private List<String> read(JournalMerge merge) {
        List<String> events = new ArrayList<>();
        long[] rings = new long[2];
        Consumer<String> add = event -> events.add((char) ('a' + merge.index()) + event);
        merge.listen(new SourceListener() {
            @Override
            public void onRun(RunInfo run) {
                rings[merge.index()] = run.ringId();
                add.accept(" run");
            }

            @Override
            public void onGap(long first, long count) {
                add.accept(" lost " + first + "+" + count);
            }

            @Override
            public void onFault(StampringException fault) {
                add.accept(" " + fault.reason());
            }
        });
        for (int polls = 0; !merge.isFinished(); polls++) {
            assertThat(polls).isLessThan(1000);
            merge.poll(
                    (sequence, type, message) -> {
                        Payloads.check(sequence, type, message, Transcript.LONGEST);
                        assertThat(merge.position()).contains(new Position(rings[merge.index()], sequence));
                        add.accept(String.valueOf(sequence));
                    },
                    3);
        }
        return events;
    }
}
