package io.stampring.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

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
}
