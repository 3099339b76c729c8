package io.stampring.benchmarks;

import io.stampring.benchmarks.peers.AeronTransport;
import java.util.List;

/** How Aeron is set up, and the trials that look for better settings. Those run only when they are asked for by name. */
final class AeronSettings {
    static final String UNCHECKED = " -Dagrona.disable.bounds.checks=true ";
    static final String FOR_LATENCY = UNCHECKED + "term=64m claim=1 ";

    private AeronSettings() {}

    /** Aeron keeps three terms, so 4m takes 12 MiB and 64m, its default, takes 192. */
    static String forThroughput(String term, int bytes) {
        return UNCHECKED + "term=" + term + (bytes > 32 ? " claim=0 " : " claim=1 ");
    }

    static List<Trial> search() {
        return List.of(
                search(new Trial("aeron-throughput", "Aeron's settings", "rate"), ThroughputTrials.STREAMING),
                search(new Trial("aeron-round-trip", "Aeron's settings, round trip", "p50", "p99"), "ping pong"));
    }

    private static Trial search(Trial trial, String roles) {
        for (int size : ThroughputTrials.SIZES) {
            trial.column(size + " B");
            for (String term : List.of("256k", "4m", "64m")) {
                for (String settings : List.of("term=" + term + " claim=0", "term=" + term + " claim=1")) {
                    trial.add(settings, AeronTransport.class, settings + UNCHECKED + "size=" + size, roles);
                }
            }
        }
        return trial;
    }
}
