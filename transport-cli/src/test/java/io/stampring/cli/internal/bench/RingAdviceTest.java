package io.stampring.cli.internal.bench;

import static io.stampring.cli.internal.bench.Placement.FAR;
import static io.stampring.cli.internal.bench.Placement.NEAR;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RingAdviceTest {
    @Test
    void moreMemoryIsAdvisedOnlyForAClearGain() {
        assertThat(advice(20, 21, 22, FAR)).contains("are far", "The default ring suits");
        assertThat(advice(20, 30, 32, FAR)).contains("--size 12MiB --typical-message 120");
        assertThat(advice(20, 30, 50, FAR)).contains("--size 192MiB --typical-message 120");
    }

    @Test
    void ringsAreNotComparedAcrossPlacements() {
        assertThat(advice(20, 20, 90, NEAR)).contains("run it again").doesNotContain("--size");
        assertThat(Placement.of(200, 600)).isEqualTo(Placement.MIXED);
    }

    private static String advice(double byDefault, double small, double large, Placement ofLarge) {
        RingAdvice advice = new RingAdvice(120);
        advice.add(0, FAR, byDefault);
        advice.add(12, FAR, small);
        advice.add(192, ofLarge, large);
        return advice.text(600);
    }
}
