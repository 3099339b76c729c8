package io.stampring.benchmarks;

import static io.stampring.benchmarks.ThroughputTrials.STREAMING;

import io.stampring.cli.internal.bench.RingTransport;
import java.util.List;

/** What a timestamp costs. */
final class TimestampTrials {
    private static final String PLAIN = "No timestamps";
    private static final String CLOCK = "From the clock";
    private static final String GIVEN = "Given by the caller";
    private static final String BATCHES = ", batches of 16";

    private TimestampTrials() {}

    static List<Trial> all() {
        return List.of(
                new Trial("timestamps", "Delivered, 32 bytes", "rate")
                        .add(PLAIN, RingTransport.class, "", STREAMING)
                        .add(CLOCK, TimedRingTransport.class, "", STREAMING)
                        .add(GIVEN, TimedRingTransport.class, "given=1", STREAMING)
                        .add(PLAIN + BATCHES, RingTransport.class, "batch=16", STREAMING)
                        .add(CLOCK + BATCHES, TimedRingTransport.class, "batch=16", STREAMING),
                new Trial("timestamps-alone", "Published with nobody reading, 32 bytes", "rate", "allocated")
                        .add(PLAIN, RingTransport.class, "receivers=0", "count-sent")
                        .add(CLOCK, TimedRingTransport.class, "receivers=0", "count-sent")
                        .add(GIVEN, TimedRingTransport.class, "receivers=0 given=1", "count-sent")
                        .anywhere(),
                new Trial("timestamps-round-trip", "Round trip, 32 bytes, ns", "p50", "p99")
                        .add(PLAIN, RingTransport.class, "", "ping pong")
                        .add(CLOCK, TimedRingTransport.class, "", "ping pong"));
    }
}
