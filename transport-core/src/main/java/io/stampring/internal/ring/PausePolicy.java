package io.stampring.internal.ring;

/**
 * Decides, term by term, whether a reader pauses. Pauses speed up a publisher that is going flat out, but to one that
 * sets its own pace they only add latency, and the way to tell the two apart is to try. So in heavy traffic one term now
 * and then is run the other way, and compared with the term before it. A <em>pace</em> is in nanoseconds per cache line.
 */
final class PausePolicy {
    /** Traffic is heavy from 2 million lines a second. */
    private static final double HEAVY_PACE = 500;

    private static final double WORTHWHILE_GAIN = 1.125;
    private static final double SLOWDOWN = 1.5;
    /** After each trial that changes nothing, the next is four times as far off, up to this. */
    private static final int MOST_TERMS_BETWEEN_TRIALS = 256;

    /** Traffic that has slowed since the last trial, as when a process moves to a distant core, gets the next sooner. */
    private static final int WEIGHT_OF_A_SLOW_TERM = 32;

    private boolean pausesPay;
    private boolean onTrial;
    private int termsBetweenTrials = 1;
    private int termsSinceTrial;
    private double lastPace;
    /** The pace without pauses at the last trial. */
    private double judgedPace;

    /** Takes the pace of a term that has ended, and returns whether the next one has pauses. */
    boolean afterTerm(double pace) {
        boolean heavy = pace <= HEAVY_PACE;
        if (onTrial) {
            judge(pausesPay ? lastPace : pace, pausesPay ? pace : lastPace);
        } else if (pausesPay) { // a trial without pauses harms no latency, so any doubt is reason enough
            onTrial = ++termsSinceTrial >= termsBetweenTrials || !heavy || isSlowdown(pace);
        } else if (heavy) {
            termsSinceTrial += pace > SLOWDOWN * judgedPace ? WEIGHT_OF_A_SLOW_TERM : 1;
            onTrial = termsSinceTrial >= termsBetweenTrials;
        }
        lastPace = pace;
        return pausesPay != onTrial;
    }

    /** Whether this is much slower than the last term. */
    boolean isSlowdown(double pace) {
        return pace > SLOWDOWN * Math.min(lastPace, HEAVY_PACE);
    }

    private void judge(double withPauses, double without) {
        boolean pay = withPauses * WORTHWHILE_GAIN < without && withPauses <= HEAVY_PACE;
        termsBetweenTrials = pay == pausesPay ? Math.min(4 * termsBetweenTrials, MOST_TERMS_BETWEEN_TRIALS) : 1;
        pausesPay = pay;
        judgedPace = without;
        onTrial = false;
        termsSinceTrial = 0;
    }
}
