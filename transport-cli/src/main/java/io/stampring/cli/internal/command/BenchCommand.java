package io.stampring.cli.internal.command;

import io.stampring.cli.internal.bench.Placement;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Units;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        description = {
            "Measure latency and throughput between two processes on this machine.",
            "Takes about 15 s, and needs two idle cores."
        },
        footer = {"", "Examples:", "  stampring bench", "  stampring bench --length 120 --cpus 2,3 --json"})
final class BenchCommand implements Callable<Integer> {
    private static final int LONGEST = 1 << 16;

    @Option(names = "--json", description = "Print an object for each measurement.")
    boolean json;

    @Option(
            names = "--time",
            paramLabel = "D",
            converter = Units.Time.class,
            description = "How long each measurement warms up, and then runs (default: 1s).")
    Duration time = Duration.ofSeconds(1);

    @Option(
            names = "--length",
            paramLabel = "B",
            converter = Units.SmallSize.class,
            description = "Measure messages of this length, from 8 to 64KiB, and find the ring that suits them.")
    @Nullable
    Integer length;

    @Option(
            names = "--cpus",
            paramLabel = "A,B",
            split = ",",
            description = "The subscriber's CPU and the publisher's.")
    List<Integer> cpus = new ArrayList<>();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (time.toMillis() < 1 || time.toSeconds() > 30) {
            throw new IllegalArgumentException("--time must be from 1ms to 30s");
        }
        if (length != null && (length < Long.BYTES || length > LONGEST)) {
            throw new IllegalArgumentException("--length must be from 8 to 64KiB, not " + length);
        }
        checkCpus();
        new BenchSuite(time, length, cpus, json).run();
        return Exit.DONE;
    }

    private void checkCpus() throws InterruptedException {
        if (!cpus.isEmpty() && (cpus.size() != 2 || cpus.get(0).equals(cpus.get(1)))) {
            throw new IllegalArgumentException("--cpus takes two different CPUs, such as 2,3");
        }
        Placement.roundTripNanos(cpus); // refuses a CPU that we may not use, and has the probe compiled
    }
}
