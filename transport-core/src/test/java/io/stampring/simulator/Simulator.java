package io.stampring.simulator;

import io.stampring.testing.WatchedLibrary;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * Runs the programs of {@code runs} seeds from {@code seed} on, and reports the first {@code failures} that fail, shrunk.
 * They are of {@link RestartProgram} if the note {@code restarts} is 1. It leaves what it has done in the notes.
 * {@code docs/verification.md} says how to use it.
 */
public final class Simulator implements WatchedLibrary.Script {
    /** The mappings of a process that has ended go only at a collection. */
    private static final int RUNS_PER_COLLECTION = 50;

    private Path directory;
    private long runs;

    /** @param violation null if every promise held */
    private record Outcome(Violation violation, List<String> story) {}

    @Override
    public void run(Path files, Map<String, Long> notes) throws IllegalAccessException {
        directory = files;
        Machine.Tally tally = new Machine.Tally();
        List<AssertionError> failures = new ArrayList<>();
        long end = notes.get("seed") + notes.get("runs");
        for (long seed = notes.get("seed"); seed < end && failures.size() < notes.get("failures"); seed++) {
            Scenario scenario = notes.get("restarts") == 1 ? RestartProgram.of(seed) : Program.of(seed);
            Outcome outcome = run(scenario, tally, notes.containsKey("story"));
            notes.computeIfPresent(
                    "story", (key, hash) -> 31 * hash + outcome.story().hashCode());
            if (outcome.violation() != null) {
                failures.add(shrink(seed, scenario, outcome.violation()));
            }
        }
        notes.putAll(tally.counts());
        if (!failures.isEmpty()) {
            failures.stream().skip(1).forEach(failures.get(0)::addSuppressed);
            throw failures.get(0);
        }
    }

    private AssertionError shrink(long seed, Scenario scenario, Violation found) {
        Machine.Tally uncounted = new Machine.Tally();
        List<Step> shrunk = Shrinker.shrink(scenario.steps(), steps -> {
            Violation violation = run(scenario.with(steps), uncounted, false).violation();
            return violation != null && violation.promise.equals(found.promise);
        });
        Outcome replay = run(scenario.with(shrunk), uncounted, true);
        if (replay.violation() == null) {
            return new AssertionError("seed " + seed + " failed, and then did not repeat", found);
        }
        StringJoiner report = new StringJoiner("\n")
                .add("seed " + seed + " breaks the promise that "
                        + replay.violation().getMessage())
                .add("on " + scenario.setting() + ", shrunk to " + shrunk.size() + " steps:");
        replay.story().forEach(report::add);
        return new AssertionError(report.toString(), replay.violation());
    }

    /** The story is told only if it is asked for. */
    private Outcome run(Scenario scenario, Machine.Tally tally, boolean withStory) {
        if (++runs % RUNS_PER_COLLECTION == 0) {
            System.gc();
        }
        try (Machine machine = new Machine(tally);
                Scenario.Stage stage = scenario.open(machine, directory)) {
            Violation violation = null;
            try {
                stage.take(scenario.steps());
                stage.finish();
            } catch (Violation e) {
                violation = e;
            } catch (RuntimeException | AssertionError e) {
                violation = new Violation("no " + e.getClass().getSimpleName() + " is thrown", e.toString(), e);
            } finally {
                Thread.interrupted();
            }
            return new Outcome(violation, withStory ? machine.story() : List.of());
        }
    }
}
