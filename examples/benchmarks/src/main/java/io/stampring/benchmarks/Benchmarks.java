package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Heat;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs the trials, their contenders in turn within each round, and prints a table for each. */
@Command(name = "run", description = "Measures Stampring beside its peers. Run nothing else meanwhile.")
public final class Benchmarks implements Callable<Integer> {
    @Parameters(paramLabel = "TRIAL", description = "Those whose names start so (default: all but aeron-*).")
    List<String> chosen = new ArrayList<>();

    @Option(names = "--rounds", description = "Default: 5.")
    int rounds = 5;

    @Option(names = "--only", paramLabel = "REGEX", description = "Only the contenders whose names hold this.")
    Pattern only = Pattern.compile("");

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting or JVM option for every worker.")
    List<String> settings = new ArrayList<>();

    @Option(names = "--plot", paramLabel = "FILE", description = "Where the round trip's plot goes.")
    Path plot = Programs.MODULE.resolve("target/round-trip.svg");

    @Option(names = "--list", description = "List the trials.")
    boolean list;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private final Stdout out = new Stdout();

    public static void main(String[] arguments) {
        Signals.exitAfter(() -> new CommandLine(new Benchmarks()).execute(arguments));
    }

    @Override
    public Integer call() throws IOException, InterruptedException, RunnerException {
        List<Trial> trials = new ArrayList<>(RingTrials.all());
        if (list || !chosen.isEmpty()) {
            trials.addAll(RingTrials.aeronSearch());
        }
        trials.removeIf(trial -> !isChosen(trial.name()));
        if (list) {
            trials.forEach(trial -> out.print(trial.name() + "\t" + trial.title() + "\n"));
            out.print("jmh\tSingle calls, in one thread\n");
            return Exit.DONE;
        }
        if (rounds < 1 || (trials.isEmpty() && !isChosen("jmh"))) {
            Stderr.line("nothing to run; --list names the trials, and --rounds must be at least 1");
            return Exit.USAGE;
        }
        out.print("JDK " + Runtime.version() + ", " + Runtime.getRuntime().availableProcessors() + " CPUs, " + rounds
                + " rounds\n\n");
        for (Trial trial : trials) {
            run(trial);
        }
        if (isChosen("jmh")) {
            out.print(Calls.table());
        }
        return Exit.DONE;
    }

    private boolean isChosen(String name) {
        return chosen.isEmpty() || chosen.stream().anyMatch(name::startsWith);
    }

    private void run(Trial trial) throws IOException, InterruptedException {
        trial.contenders().removeIf(contender -> !only.matcher(contender.name()).find());
        if (trial.contenders().isEmpty()) {
            return;
        }
        Results results = new Results(trial);
        for (int round = 1; round <= rounds; round++) {
            for (Trial.Contender contender : trial.contenders()) {
                Stderr.progress(trial.name() + ", round " + round + ": " + contender.name());
                try (Heat heat = new Heat()) {
                    contender.lineup().start(heat, settings);
                    results.add(contender.name(), heat.figures());
                }
            }
        }
        Stderr.progress("");
        out.print(results.table() + "\n");
        if (trial.name().equals("round-trip")) {
            Files.writeString(plot, Plot.draw(trial.title(), results));
        }
    }
}
