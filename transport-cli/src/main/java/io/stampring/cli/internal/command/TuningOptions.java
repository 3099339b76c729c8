package io.stampring.cli.internal.command;

import io.stampring.CpuAffinity;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that trade the machine's resources for steady latency. */
final class TuningOptions {
    @Option(names = "--cpu", paramLabel = "N", description = "Run on this CPU only.")
    @Nullable
    Integer cpu;

    @Option(names = "--mlock", description = "Keep the ring in RAM.")
    boolean lockInMemory;

    void pin() {
        if (cpu != null) {
            CpuAffinity.pin(cpu);
        }
    }
}
