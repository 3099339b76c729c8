package io.stampring.simulator;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Sandbox;
import io.stampring.testing.WatchedLibrary;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SimulatorTest {
    /** Warns of each handle that a killed process leaves unclosed. */
    private static final Logger LIBRARY_LOG = Logger.getLogger("io.stampring");

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 50, unit = TimeUnit.MINUTES) // for the long form
    void everyPromiseHoldsWhenFeaturesMeet() throws Exception {
        simulateAsAsked(
                false, 400, "killsAtStores killsAtFileChanges pauses messages gaps followed snapshots switches");
    }

    @Test
    @Timeout(value = 50, unit = TimeUnit.MINUTES)
    void nothingIsLostInSilence() throws Exception {
        simulateAsAsked(
                true,
                200,
                "killsAtFileChanges pauses gaps faultsTold newRings rolls reboots diskFaults clockSteps slips");
    }

    /**
     * In turn: the writer passes by an empty ring that a reader holds; a power cut empties the only segment; a reader's
     * end lies beyond a cut; a journal starts afresh under a reader; the ring laps while a reader finds its start.
     */
    @ParameterizedTest
    @ValueSource(longs = {4026145581L, 4026145584L, 4026146614L, 4026146767L, 2905554020L})
    void rareMeetingsKeepThePromise(long seed) throws Exception {
        assertThat(simulate(Map.of("restarts", 1L, "seed", seed, "runs", 1L, "failures", 1L)))
                .containsKey("operations");
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 1})
    void aSeedAlwaysTellsTheSameStory(long restarts) throws Exception {
        Map<String, Long> request = Map.of("restarts", restarts, "seed", 7L, "runs", 12L, "failures", 1L, "story", 0L);

        assertThat(simulate(request)).isEqualTo(simulate(request)).doesNotContainEntry("story", 0L);
    }

    @Test
    void shrinkingLeavesOnlyWhatAFailureNeeds() {
        List<Step> steps = Program.of(3).steps();
        List<Long> needed = List.of(steps.get(4).seed(), steps.get(17).seed());

        List<Step> shrunk = Shrinker.shrink(
                steps, candidate -> candidate.stream().map(Step::seed).toList().containsAll(needed));

        assertThat(shrunk).extracting(Step::seed).isEqualTo(needed);
        assertThat(shrunk)
                .allMatch(step -> step.killAtStore() == 0 && step.meanwhile().isEmpty());
    }

    /** Unless there are only a few runs, each of these counts must show that something happened. */
    private void simulateAsAsked(boolean restarts, long runs, String counts) throws Exception {
        Map<String, Long> notes = simulate(Map.of(
                "restarts", restarts ? 1L : 0L,
                "seed", Long.getLong("stampring.simulator.seed", 1),
                "runs", Long.getLong("stampring.simulator.runs", runs),
                "failures", Long.getLong("stampring.simulator.failures", 1)));

        System.out.println("simulated " + notes);
        assertThat(notes).containsKey("operations");
        if (notes.get("runs") >= 100) {
            assertThat(notes).containsKeys(counts.split(" "));
        }
    }

    private Map<String, Long> simulate(Map<String, Long> request) throws Exception {
        Map<String, Long> notes = new TreeMap<>(request);
        LIBRARY_LOG.setLevel(Level.OFF);
        try {
            WatchedLibrary.run(Simulator.class, sandbox.directory(), notes, () -> {});
        } finally {
            LIBRARY_LOG.setLevel(null);
        }
        return notes;
    }
}
