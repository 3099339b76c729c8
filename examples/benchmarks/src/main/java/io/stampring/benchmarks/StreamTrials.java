package io.stampring.benchmarks;

import java.util.List;

/** The trials of streams. */
final class StreamTrials {
    private StreamTrials() {}

    static List<Trial> all() {
        return List.of(
                pipes(
                        new Trial(
                                "stream-round-trip",
                                "Stream: round trip, 32 bytes, blocking calls, ns",
                                "p50",
                                "p99",
                                "allocated"),
                        "ping",
                        "pong"),
                pipes(new Trial("stream-bulk", "Stream: 64 KiB writes", "bytes", "allocated"), "drain", "flood"));
    }

    private static Trial pipes(Trial trial, String measuring, String other) {
        for (String kind : List.of("stream", "socket")) {
            trial.add(
                    kind.equals("stream") ? ThroughputTrials.US : "Unix socket",
                    (group, common) -> group.java(common, PipeWorker.class, kind, measuring)
                            .java(common, PipeWorker.class, kind, other));
        }
        return trial;
    }
}
