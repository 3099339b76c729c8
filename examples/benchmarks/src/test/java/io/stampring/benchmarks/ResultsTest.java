package io.stampring.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.bench.Placement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ResultsTest {
    @Test
    void placementsAreReportedAndComparedApart() {
        Trial trial = new Trial("t", "Title", "rate").ratio("a over b", "a", "b");
        List.of("32 B", "64 B")
                .forEach(size ->
                        trial.column(size).add("a", (group, common) -> {}).add("b", (group, common) -> {}));
        Results results = new Results(trial, 2);
        add(results, trial.contenders.get(0), Placement.NEAR, 90, 200, 100);
        add(results, trial.contenders.get(0), Placement.FAR, 30, 30);
        add(results, trial.contenders.get(0), Placement.MIXED, 60, 60, 60);
        add(results, trial.contenders.get(1), Placement.NEAR, 40, 60);
        add(results, trial.contenders.get(1), Placement.FAR, 10, 10);
        add(results, trial.contenders.get(2), Placement.FAR, 25, 25);
        add(results, trial.contenders.get(3), Placement.FAR, 5);

        assertThat(results.table()).isEqualTo("""
                | Title, million/s | 32 B | 64 B |
                |---|--:|--:|
                | a | 100 / 30 | – / 25 |
                | b | 50 / 10.0 | – / – |
                | **a over b** | 2.00 / 3.00 | – / – |
                """);
    }

    private static void add(Results results, Trial.Contender contender, Placement placement, double... millions) {
        for (double each : millions) {
            results.add(contender, placement, Map.of("rate", each * 1e6));
        }
    }
}
