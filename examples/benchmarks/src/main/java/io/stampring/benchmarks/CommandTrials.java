package io.stampring.benchmarks;

import java.util.List;

/** The trials of the command line. */
final class CommandTrials {
    private CommandTrials() {}

    static List<Trial> all() {
        return List.of(new Trial("cli", "The command line, JVM start included", "rate", "millis")
                .add("publish to tail --lossless, 30-byte lines", job("tail"))
                .add("publish to record --lossless, 32 bytes", job("record"))
                .add("replay --speed max, 32 bytes", job("replay"))
                .add("publish through a lossless bridge on loopback, 32 bytes", job("bridge"))
                .add("lag", job("lag"))
                .lengthy());
    }

    private static Trial.Lineup job(String name) {
        return (group, common) -> Programs.script(group, name);
    }
}
