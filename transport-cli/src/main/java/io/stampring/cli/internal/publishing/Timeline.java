package io.stampring.cli.internal.publishing;

import static java.util.concurrent.TimeUnit.DAYS;

import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Times;
import io.stampring.ring.MessageHandler;

/** Turns recorded times, some of which may be wrong, into the time that passed, which never goes back. One thread. */
public final class Timeline {
    /** Longer than any holiday. A longer step is taken for a wrong clock. */
    private static final long LONGEST_PAUSE_DAYS = 31;

    private long elapsed;
    private long latest = MessageHandler.NO_TIME;
    /** What the clock would show had it not stepped back, in case it returns there. */
    private long unstepped = MessageHandler.NO_TIME;

    private boolean toldBack;
    private boolean toldAhead;

    /** The time from which the next step is measured. */
    public long latest() {
        return latest;
    }

    /** How much had passed at this time, if it came next. */
    public long peek(long time) {
        long step = stepTo(time);
        return step > DAYS.toNanos(LONGEST_PAUSE_DAYS) ? elapsed : elapsed + step;
    }

    /** Takes the next time, and returns how much has passed since the first. */
    public long advanceTo(long time) {
        long before = elapsed;
        elapsed = peek(time);
        if (latest == MessageHandler.NO_TIME) {
            latest = time;
        } else if (Times.stepsBack(latest, time)) {
            toldBack = toldBack || tell("step back", time);
            unstepped = unstepped == MessageHandler.NO_TIME ? latest : unstepped;
            latest = time;
        } else if (time > latest) {
            if (stepTo(time) > elapsed - before) {
                toldAhead = toldAhead || tell("jump over " + LONGEST_PAUSE_DAYS + " days ahead", time);
            }
            boolean isStepped = unstepped != MessageHandler.NO_TIME && !returns(time);
            unstepped = isStepped ? unstepped + elapsed - before : MessageHandler.NO_TIME;
            latest = time;
        }
        return elapsed;
    }

    /** Whether a time lies ahead by itself: the one after it is nearer to those before. */
    public boolean isStray(long time, long next) {
        return difference(time, next) > Math.abs(difference(next, latest));
    }

    private long stepTo(long time) {
        if (latest == MessageHandler.NO_TIME || time <= latest) {
            return 0;
        }
        return (long) Math.max(0, difference(time, returns(time) ? unstepped : latest));
    }

    /** Whether a step leads to about where the clock was before it stepped back. */
    private boolean returns(long time) {
        return unstepped != MessageHandler.NO_TIME
                && Math.abs(difference(time, unstepped)) < Math.abs(difference(time, latest)) / 10;
    }

    /** Two times may be further apart than a long can hold. */
    private static double difference(long time, long from) {
        return (time < 0) == (from < 0) ? (double) (time - from) : (double) time - (double) from;
    }

    private boolean tell(String how, long time) {
        Stderr.say("the times " + how + ", from " + Times.format(latest) + " to " + Times.format(time)
                + "; keeping the pace from there, with no pause at this or any such step");
        return true;
    }
}
