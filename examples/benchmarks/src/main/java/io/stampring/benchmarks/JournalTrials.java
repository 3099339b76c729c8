package io.stampring.benchmarks;

import static io.stampring.benchmarks.AeronSettings.forThroughput;

import io.stampring.benchmarks.journal.ArchiveWorker;
import io.stampring.benchmarks.journal.JournalTransport;
import io.stampring.benchmarks.journal.LiveWorker;
import io.stampring.benchmarks.journal.RemovalWorker;
import io.stampring.benchmarks.journal.SeekWorker;
import io.stampring.cli.internal.bench.RingTransport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The trials of the journal. Rings and Aeron's terms are in memory, and journals and Aeron's archive on one disk. */
final class JournalTrials {
    private static final String US = "Stampring";
    private static final String PLAIN = "A lossy subscriber";
    private static final String JOURNAL = "A journal subscriber";

    private final Path disk;

    JournalTrials(Path disk) {
        this.disk = disk.toAbsolutePath();
    }

    List<Trial> all() {
        return List.of(besideAeron(), memory(), live(), roundTrip(), seek(), removal());
    }

    private Trial besideAeron() {
        Trial trial = new Trial("journal-archive", "To disk and back, with no sync", "written", "replayed").anywhere();
        for (int bytes : List.of(32, 128)) {
            String work = " size=" + bytes + " messages=" + (bytes == 32 ? 8_000_000 : 4_000_000);
            trial.column(bytes + " B").add(US, worker(ArchiveWorker.class, work, "journal"));
            for (String term : List.of("4m", "64m")) {
                trial.add(aeron(term), worker(ArchiveWorker.class, forThroughput(term, bytes) + work, "aeron"));
            }
        }
        return trial.ratio("Over Aeron, 4m", US, aeron("4m")).ratio("Over Aeron, 64m", US, aeron("64m"));
    }

    private Trial memory() {
        return new Trial("journal-memory", "Writer and reader, 32 bytes", "allocated", "heap")
                .add("2 million messages", worker(ArchiveWorker.class, "messages=2000000", "journal"))
                .add("20 million", worker(ArchiveWorker.class, "messages=20000000", "journal"))
                .lengthy();
    }

    private Trial live() {
        Trial trial = new Trial("journal-live", "Polled from the ring", "rate").anywhere();
        for (int bytes : List.of(32, 128)) {
            trial.column(bytes + " B")
                    .add(PLAIN, worker(LiveWorker.class, "size=" + bytes, "plain"))
                    .add(JOURNAL, worker(LiveWorker.class, "size=" + bytes, "journal"));
        }
        return trial.ratio("Journal over lossy", JOURNAL, PLAIN);
    }

    private static Trial roundTrip() {
        return new Trial("journal-round-trip", "Round trip, 32 bytes, ns", "p50", "p99")
                .add(PLAIN, RingTransport.class, "lossy=1", "ping pong")
                .add(JOURNAL, JournalTransport.class, "", "ping pong")
                .ratio("Journal over lossy", JOURNAL, PLAIN);
    }

    private Trial seek() {
        return new Trial("journal-seek", "A seek and its message, median µs", "sequence", "time", "opened", "uncached")
                .add("1 GB", worker(SeekWorker.class, "size=128 megabytes=1000"))
                .add("10 GB", worker(SeekWorker.class, "size=128 megabytes=10000"))
                .ratio("10 GB over 1 GB", "10 GB", "1 GB")
                .lengthy();
    }

    private Trial removal() {
        Trial trial = new Trial(
                "journal-removal",
                "800,000 messages of 400 bytes a second, for 5 segments",
                "thousands",
                "removed",
                "stalls",
                "atRolls",
                "longest");
        trial.mostRounds = 2;
        return trial.anywhere()
                .add("Removes segments", worker(RemovalWorker.class, "size=400", "remove"))
                .add("Keeps them", worker(RemovalWorker.class, "size=400", "keep"));
    }

    private static String aeron(String term) {
        return "Aeron Archive, terms of " + term;
    }

    Trial.Lineup worker(Class<?> main, String settings, String... arguments) {
        return (group, common) -> {
            List<String> all = new ArrayList<>(Trial.join(common, settings));
            all.add("disk=" + group.directoryIn(disk));
            group.java(all, main, arguments);
        };
    }
}
