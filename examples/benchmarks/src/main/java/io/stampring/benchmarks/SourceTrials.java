package io.stampring.benchmarks;

import io.stampring.benchmarks.journal.HistoryWorker;
import io.stampring.benchmarks.journal.IdleWorker;
import io.stampring.benchmarks.journal.MergeWorker;
import java.util.List;

/** The trials of message sources: merging, reading a long history, and having nothing to read. */
final class SourceTrials {
    private static final String ONE = "One journal";
    private static final String ALTERNATING = "Two merged, alternating";
    private static final String BURSTS = "Two merged, bursts of 100";

    private final JournalTrials journals;

    SourceTrials(JournalTrials journals) {
        this.journals = journals;
    }

    List<Trial> all() {
        return List.of(merge(), history("runs", 100), history("segments", 1000), idle());
    }

    private Trial merge() {
        return new Trial("sources-merge", "Read from the page cache, 32 bytes", "rate", "allocated")
                .add(ONE, journals.worker(MergeWorker.class, "journals=1"))
                .add(ALTERNATING, journals.worker(MergeWorker.class, "journals=2 burst=1"))
                .add(BURSTS, journals.worker(MergeWorker.class, "journals=2 burst=100"))
                .ratio("Alternating over one", ALTERNATING, ONE)
                .ratio("Bursts over one", BURSTS, ONE)
                .anywhere();
    }

    private Trial history(String parts, int count) {
        String few = count + " " + parts;
        String many = 10 * count + " " + parts;
        return new Trial("sources-" + parts, "A journal subscriber opens and reads all", "reads", "micros")
                .add(few, journals.worker(HistoryWorker.class, "count=" + count, parts))
                .add(many, journals.worker(HistoryWorker.class, "count=" + 10 * count, parts))
                .ratio("Ten times the " + parts, many, few)
                .anywhere();
    }

    private Trial idle() {
        Trial trial = new Trial("sources-idle", "Bytes allocated in an idle half second", "polling", "awaiting");
        for (IdleWorker.Kind kind : IdleWorker.Kind.values()) {
            trial.add(kind.title(), journals.worker(IdleWorker.class, "", kind.name()));
        }
        return trial.lengthy();
    }
}
