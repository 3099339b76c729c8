package io.stampring.benchmarks;

import static io.stampring.benchmarks.AeronSettings.FOR_LATENCY;
import static io.stampring.benchmarks.ThroughputTrials.AERON;
import static io.stampring.benchmarks.ThroughputTrials.SIZES;
import static io.stampring.benchmarks.ThroughputTrials.US;

import io.stampring.benchmarks.peers.AeronTransport;
import io.stampring.benchmarks.peers.SocketTransport;
import io.stampring.cli.internal.bench.RingTransport;
import java.util.List;

/** The trials that time single messages through a ring. */
final class LatencyTrials {
    private static final String PACED = "listen pace";

    private LatencyTrials() {}

    static List<Trial> all() {
        return List.of(roundTrip(), paced(), wakeUp());
    }

    private static Trial roundTrip() {
        Trial trial = new Trial("round-trip", "Round trip, ns", "p50", "p99");
        for (int bytes : SIZES) {
            trial.column(bytes + " B")
                    .add(US, RingTransport.class, "size=" + bytes, "ping pong")
                    .add(US + ", fitted", RingTransport.class, "mebibytes=12 size=" + bytes, "ping pong")
                    .add(AERON, AeronTransport.class, FOR_LATENCY + "size=" + bytes, "ping pong");
        }
        return trial.column("32 B").add("C floor", (group, common) -> Programs.floor(group, "round-trip", 32));
    }

    private static Trial paced() {
        Trial trial = new Trial("one-way", "One way, ns", "p50");
        for (int bytes : SIZES) {
            trial.column(bytes + " B");
            for (int millions : List.of(1, 5, 10)) {
                String settings = "size=" + bytes + " rate=" + millions * 1_000_000;
                String pace = ", " + millions + " million/s";
                trial.add(US + pace, RingTransport.class, settings, PACED)
                        .add(AERON + pace, AeronTransport.class, FOR_LATENCY + settings, PACED);
            }
        }
        return trial;
    }

    private static Trial wakeUp() {
        String settings = "blocking=1 rate=5000";
        return new Trial("wake-up", "One way to a blocked receiver, 5,000 a second, ns", "p50", "p99")
                .add(US, RingTransport.class, settings, PACED)
                .add("Unix socket", SocketTransport.class, settings, PACED)
                .anywhere();
    }
}
