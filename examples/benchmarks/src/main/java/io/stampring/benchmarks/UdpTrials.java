package io.stampring.benchmarks;

import java.util.List;

/** The trial of live UDP. */
final class UdpTrials {
    private static final String PUBLISH = "The loop of publish --udp, into a timestamped ring";
    private static final String BARE = "A bare receive loop";

    private UdpTrials() {}

    static List<Trial> all() {
        return List.of(new Trial("udp", "IEX-TP on loopback, 3 messages a packet, without loss", "packets")
                .add(PUBLISH, (group, common) -> group.java(common, UdpWorker.class, "publish"))
                .add(BARE, (group, common) -> group.java(common, UdpWorker.class, "bare"))
                .ratio("Over the bare loop", PUBLISH, BARE)
                .lengthy());
    }
}
