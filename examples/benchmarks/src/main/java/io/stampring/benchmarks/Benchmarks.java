package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Placement;
import io.stampring.cli.internal.bench.WorkerGroup;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Runs the trials, and prints a table for each. All contenders of a column stay alive and take short turns, stopped in
 * between, because a shared machine changes its speed from one second to the next. Each turn is tagged with the
 * placement of the CPUs before and after it.
 */
@Command(name = "run", description = "Measures Stampring beside its peers. Run nothing else meanwhile.")
public final class Benchmarks implements Callable<Integer> {
    private static final int FEWEST_TURNS = 2;

    @Parameters(paramLabel = "TRIAL", description = "Those whose names start so (default: all but aeron-*).")
    List<String> chosen = new ArrayList<>();

    @Option(names = "--rounds", description = "Default: 12, and at most 3 of the long trials.")
    int rounds = 12;

    @Option(names = "--only", paramLabel = "REGEX", description = "Only the contenders whose 'ROW; COLUMN' holds this.")
    Pattern only = Pattern.compile("");

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting or JVM option for every worker.")
    List<String> settings = new ArrayList<>();

    @Option(names = "--plot", paramLabel = "FILE", description = "Where the plot of throughput goes.")
    Path plot = Programs.MODULE.resolve("target/throughput.svg");

    @Option(names = "--release", paramLabel = "JAR", description = "Also measure the library in this stampring.jar.")
    @Nullable
    Path release;

    @Option(names = "--disk", paramLabel = "DIR", description = "Where journals and captures go (default: target).")
    Path disk = Programs.MODULE.resolve("target");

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
    public Integer call() throws IOException, RunnerException {
        try {
            return runChosen();
        } catch (InterruptedException stopped) {
            return Exit.FAILED;
        }
    }

    private int runChosen() throws IOException, InterruptedException, RunnerException {
        List<Trial> trials = new ArrayList<>(ThroughputTrials.all(release));
        trials.addAll(LatencyTrials.all());
        trials.addAll(CommandTrials.all());
        trials.addAll(StreamTrials.all());
        trials.addAll(UdpTrials.all(release));
        trials.addAll(StateTrials.all());
        trials.addAll(TimestampTrials.all());
        JournalTrials journals = new JournalTrials(disk);
        trials.addAll(journals.all());
        trials.addAll(new SourceTrials(journals).all());
        trials.addAll(CaptureWorker.trials(disk, release));
        if (list || !chosen.isEmpty()) {
            trials.addAll(AeronSettings.search());
        }
        trials.removeIf(trial -> !isChosen(trial.name));
        if (list) {
            trials.forEach(trial -> out.print(trial.name + "\t" + trial.title + "\n"));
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
        trial.contenders.removeIf(
                c -> !only.matcher(c.row() + "; " + c.column()).find());
        if (trial.contenders.isEmpty()) {
            return;
        }
        Results results = new Results(trial, Math.min(rounds, FEWEST_TURNS));
        for (String column : trial.columns()) {
            takeTurns(
                    trial,
                    trial.contenders.stream()
                            .filter(c -> c.column().equals(column))
                            .toList(),
                    results);
        }
        Stderr.progress("");
        out.print(results.table() + "\n");
        if (trial.name.equals("throughput")) {
            Files.writeString(plot, Plot.draw(results, trial.columns(), ThroughputTrials.PLOTTED));
        }
    }

    private void takeTurns(Trial trial, List<Trial.Contender> contenders, Results results)
            throws IOException, InterruptedException {
        List<WorkerGroup> groups = new ArrayList<>();
        try {
            for (Trial.Contender contender : contenders) {
                Stderr.progress(trial.name + ": warming up " + contender.row() + " " + contender.column());
                WorkerGroup group = new WorkerGroup();
                groups.add(group);
                contender.lineup().start(group, settings);
                group.figures();
                group.suspend();
            }
            long before = Placement.roundTripNanos(List.of());
            for (int round = 1; round <= Math.min(rounds, trial.mostRounds); round++) {
                Stderr.progress(trial.name + ": round " + round);
                for (int i = 0; i < groups.size(); i++) {
                    Map<String, Double> figures = groups.get(i).again();
                    groups.get(i).suspend();
                    long after = Placement.roundTripNanos(List.of());
                    results.add(contenders.get(i), Placement.of(before, after), figures);
                    before = after;
                }
            }
        } finally {
            CloseHelper.closeAll(groups);
        }
    }
}
