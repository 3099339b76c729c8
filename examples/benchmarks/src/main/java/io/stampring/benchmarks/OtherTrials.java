package io.stampring.benchmarks;

import io.stampring.cli.internal.shell.Units;
import java.util.List;
import java.util.stream.IntStream;

/** The trials of streams and state trees. */
final class OtherTrials {
    private static final String LMDB_OPTIONS =
            "--add-opens=java.base/java.nio=ALL-UNNAMED --add-opens=java.base/sun.nio.ch=ALL-UNNAMED -Dlmdbjava.disable.checks=true";

    private OtherTrials() {}

    static List<Trial> all() {
        return List.of(
                pipes(
                        new Trial(
                                "stream-round-trip",
                                "Stream: round trip, 32 bytes, blocking calls",
                                "p50",
                                "p99",
                                "allocated"),
                        "ping",
                        "pong"),
                pipes(new Trial("stream-bulk", "Stream: 64 KiB writes", "bytes", "allocated"), "drain", "flood"),
                stores(new Trial("state-commit", "State: single-key commits", "rate", "nanos", "allocated"), "commit"),
                stores(
                        new Trial("state-lookup", "State: snapshot, lookup and release", "rate", "nanos", "allocated"),
                        "lookup"),
                growth(
                        new Trial("state-growth-commit", "State: commits to 100 of the keys", "rate", "nanos"),
                        "commit"),
                growth(
                        new Trial("state-growth-lookup", "State: lookups of 100 of the keys", "rate", "nanos"),
                        "lookup"));
    }

    private static Trial pipes(Trial trial, String measuring, String other) {
        for (String kind : List.of("stream", "socket")) {
            trial.add(
                    kind.equals("stream") ? RingTrials.US : "Unix socket",
                    (heat, common) -> heat.java(common, PipeWorker.class, kind, measuring)
                            .java(common, PipeWorker.class, kind, other));
        }
        return trial;
    }

    private static Trial stores(Trial trial, String job) {
        trial.add("Stampring, 10,000 keys", store("tree", job, "keys=10000"));
        trial.add("LMDB, 10,000 keys", store("lmdb", job, "keys=10000 " + LMDB_OPTIONS));
        IntStream.of(1000, 100_000, 1_000_000)
                .forEach(keys ->
                        trial.add("Stampring, " + Units.count(keys) + " keys", store("tree", job, "keys=" + keys)));
        return trial.add("LMDB, 1,000,000 keys", store("lmdb", job, "keys=1000000 " + LMDB_OPTIONS));
    }

    private static Trial growth(Trial trial, String job) {
        IntStream.of(1000, 10_000, 100_000, 1_000_000)
                .forEach(keys -> trial.add(Units.count(keys) + " keys", store("tree", job, "used=100 keys=" + keys)));
        return trial;
    }

    private static Trial.Lineup store(String store, String job, String settings) {
        return (heat, common) -> heat.java(Trial.join(common, settings), StateWorker.class, store, job);
    }
}
