package io.stampring.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ResultsTest {
    @Test
    void ratiosAreTakenWithinEachRound() {
        Results results = new Results(
                new Trial("t", "Title", "rate").add("a", (heat, common) -> {}).add("b", (heat, common) -> {}));
        for (double[] round : new double[][] {{90e6, 30e6}, {20e6, 10e6}, {40e6, 40e6}}) {
            results.add("a", Map.of("rate", round[0]));
            results.add("b", Map.of("rate", round[1]));
        }

        assertThat(results.table()).isEqualTo("""
                | Title | million/s | ratio |
                |---|--:|--:|
                | a | 40.0 (20.0–90.0) |  |
                | b | 30.0 (10.0–40.0) | 2.00 |
                """);
    }

    @Test
    void eachSeriesIsComparedWithItsOwnFirstRow() {
        Trial trial = new Trial("t", "Title", "rate");
        List.of("a1", "a2", "b1", "b2")
                .forEach(name -> trial.addToSeries(name.substring(0, 1), name, (heat, common) -> {}));
        Results results = new Results(trial);
        Map.of("a1", 80e6, "a2", 40e6, "b1", 30e6, "b2", 10e6)
                .forEach((name, rate) -> results.add(name, Map.of("rate", rate)));

        assertThat(results.table()).endsWith("""
                | a1 | 80.0 |  |
                | a2 | 40.0 | 2.00 |
                | b1 | 30.0 |  |
                | b2 | 10.0 | 3.00 |
                """);
    }
}
