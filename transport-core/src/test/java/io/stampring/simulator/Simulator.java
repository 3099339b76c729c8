package io.stampring.simulator;

import io.stampring.testing.WatchedLibrary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Runs the programs of {@code runs} seeds from {@code seed} on, and reports the first {@code failures} that fail, shrunk.
 * It leaves what it has done in the notes. {@code docs/verification.md} says how to use it.
 */
public final class Simulator implements WatchedLibrary.Script {
    /** The mappings of a process that has ended go only at a collection. */
    private static final int RUNS_PER_COLLECTION = 200;

    private Path directory;
    private long runs;

    @Override
    public void run(Path files, Map<String, Long> notes) {
        directory = files;
        Machine.Tally tally = new Machine.Tally();
        List<AssertionError> failures = new ArrayList<>();
        long end = notes.get("seed") + notes.get("runs");
        for (long seed = notes.get("seed"); seed < end && failures.size() < notes.get("failures"); seed++) {
            Simulation.Outcome outcome = run(Program.of(seed), tally, notes.containsKey("story"));
            notes.computeIfPresent(
                    "story", (key, hash) -> 31 * hash + outcome.story().hashCode());
            if (outcome.violation() != null) {
                failures.add(shrink(seed, outcome.violation().promise));
            }
        }
        notes.putAll(Map.of(
                "operations", tally.operations,
                "kills", tally.kills,
                "killsAtStores", tally.killsAtStores,
                "pauses", tally.pauses,
                "messages", tally.messages,
                "gaps", tally.gaps,
                "followed", tally.followed,
                "snapshots", tally.snapshots,
                "switches", tally.switches,
                "killsAtFileChanges", tally.killsAtFileChanges));
        if (!failures.isEmpty()) {
            failures.stream().skip(1).forEach(failures.get(0)::addSuppressed);
            throw failures.get(0);
        }
    }

    private AssertionError shrink(long seed, String promise) {
        Program program = Program.of(seed);
        Machine.Tally uncounted = new Machine.Tally();
        List<Step> shrunk = Shrinker.shrink(program.steps(), steps -> {
            Violation violation = run(program.with(steps), uncounted, false).violation();
            return violation != null && violation.promise.equals(promise);
        });
        Simulation.Outcome replay = run(program.with(shrunk), uncounted, true);
        StringJoiner report = new StringJoiner("\n")
                .add("seed " + seed + " breaks the promise that "
                        + replay.violation().getMessage())
                .add("on " + program.geometry() + ", shrunk to " + shrunk.size() + " steps:");
        replay.story().forEach(report::add);
        return new AssertionError(report.toString(), replay.violation());
    }

    private Simulation.Outcome run(Program program, Machine.Tally tally, boolean withStory) {
        if (++runs % RUNS_PER_COLLECTION == 0) {
            System.gc();
        }
        return Simulation.run(program, directory, tally, withStory);
    }
}
