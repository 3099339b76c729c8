package io.stampring.internal.ring;

/**
 * Decides when a reader pauses. Pauses speed up a publisher that runs at full speed, but to one that sets its own pace
 * they only add latency, and the one way to tell the two apart is to try. So in heavy traffic the reader tries now and
 * then, and stops as soon as a sample is no faster than those before the try. After each failure the next try is
 * further off. A <em>pace</em> is in nanoseconds per cache line.
 */
final class ThrottlePolicy {
    /** Traffic is heavy from 4 million lines a second. */
    private static final double HEAVY_PACE = 250;

    private static final double WORTHWHILE_GAIN = 1.1;
    private static final int GROWTH = 4;
    /** Their median is free of silences between long bursts, and of the scheduler's. */
    private static final int BASELINE_SAMPLES = 5;

    private static final int LONGEST_WAIT = 2048;
    /** Traffic that has slowed since the last try, as when a process moves to a distant core, gets the next sooner. */
    private static final double SLOWDOWN = 1.5;

    private static final int WEIGHT_OF_A_SLOW_SAMPLE = 32;
    /** Even pauses that pay stop after so many samples, since the traffic may have changed under its baseline. */
    private static final int SHORTEST_RUN = 16;

    private static final int LONGEST_RUN = 1024;
    /** A slow sample costs what so many fast ones have earned. That forgives an interruption, but not silences. */
    private static final int COST_OF_A_SLOW_SAMPLE = 2;

    private static final int MOST_CREDIT = 8 * COST_OF_A_SLOW_SAMPLE;

    /** In rising order. */
    private final double[] recent = new double[BASELINE_SAMPLES];

    private int recorded;
    private double baseline = HEAVY_PACE;
    private int wait = BASELINE_SAMPLES;
    private int waited;

    private boolean throttling;
    private int runLength = SHORTEST_RUN;
    private int run;
    private int credit;

    boolean isThrottling() {
        return throttling;
    }

    /** Whether pauses have failed to pay in a sample of this pace. */
    boolean isTooSlow(double pace) {
        return throttling && pace * WORTHWHILE_GAIN > baseline;
    }

    void onSample(double pace) {
        if (throttling) {
            considerStopping(pace);
            return;
        }
        int at = recorded++;
        for (; at > 0 && recent[at - 1] > pace; at--) {
            recent[at] = recent[at - 1];
        }
        recent[at] = pace;
        if (recorded == BASELINE_SAMPLES) {
            recorded = 0;
            considerStarting(recent[BASELINE_SAMPLES / 2]);
        }
    }

    private void considerStarting(double pace) {
        if (pace > HEAVY_PACE) {
            return;
        }
        waited += BASELINE_SAMPLES * (pace > SLOWDOWN * baseline ? WEIGHT_OF_A_SLOW_SAMPLE : 1);
        if (waited >= wait) {
            throttling = true;
            baseline = pace;
            waited = 0;
            run = 0;
            credit = 0;
        }
    }

    private void considerStopping(double pace) {
        credit = isTooSlow(pace) ? credit - COST_OF_A_SLOW_SAMPLE : Math.min(credit + 1, MOST_CREDIT);
        if (++run < runLength && credit >= 0) {
            return;
        }
        throttling = false;
        wait = run >= SHORTEST_RUN ? BASELINE_SAMPLES : Math.min(GROWTH * wait, LONGEST_WAIT);
        runLength =
                credit >= 0 ? Math.min(GROWTH * runLength, LONGEST_RUN) : Math.max(runLength / GROWTH, SHORTEST_RUN);
    }
}
