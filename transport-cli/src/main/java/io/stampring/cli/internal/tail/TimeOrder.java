package io.stampring.cli.internal.tail;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Times;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import org.agrona.DirectBuffer;

/** Says where times that are out of order have misled {@code --since}, {@code --until} or a merge. One thread. */
public final class TimeOrder {
    /** How many messages past an end by time are looked at. */
    public static final int LOOK_AHEAD = 1000;

    /** A step back to before this is told; {@code NO_TIME} if none is, or one has been. */
    private long floor;

    private final boolean merged;
    private long latest = MessageHandler.NO_TIME;
    private long latestSequence;
    private String latestLabel = "";

    TimeOrder(Start start, boolean merged) {
        this.merged = merged;
        floor = merged ? Long.MAX_VALUE : start.kind() == Start.Kind.TIME ? start.value() : MessageHandler.NO_TIME;
    }

    /** Takes each message that is passed on. */
    void onMessage(Origin origin, long sequence, DirectBuffer message) {
        long time = floor == MessageHandler.NO_TIME ? MessageHandler.NO_TIME : MessageHandler.timeOf(message);
        if (time > latest) {
            latest = time;
            latestSequence = sequence;
            latestLabel = origin.label();
        } else if (time != MessageHandler.NO_TIME && time < floor && Times.stepsBack(latest, time)) {
            floor = MessageHandler.NO_TIME;
            Stderr.say("the times step back from " + describe(latestLabel, latestSequence, latest) + " to "
                    + describe(origin.label(), sequence, time)
                    + (merged
                            ? ", so the merge is not in order of time; each source keeps its own order"
                            : ", so messages from before --since follow; to leave them out, start with --from"));
        }
    }

    /**
     * Reads on in a source that has stopped at an end by time, and says if earlier messages follow. Takes over its listener.
     *
     * @param limit how many messages to look at, the one that ended it included
     */
    public static void checkEnd(String label, MessageSource rest, End end, int limit) {
        Rest seen = new Rest(label, end.value());
        rest.listen(seen);
        for (int i = 0; i < limit && !seen.done && rest.isReady(); i++) {
            rest.poll(seen, 1);
        }
        if (!seen.done && seen.endTime > Math.max(seen.now, seen.until) && Times.stepsBack(seen.endTime, seen.until)) {
            Stderr.say("--until ended at " + describe(label, seen.endSequence, seen.endTime)
                    + ", which is ahead of this host's clock; if that time is wrong, start after it with --from");
        }
    }

    private static String describe(String label, long sequence, long time) {
        return "message " + sequence + (label.isEmpty() ? "" : " of " + label) + " (" + Times.format(time) + ")";
    }

    /** What lies past the end was not asked for, so its gaps and faults are no loss. */
    private static final class Rest implements MessageHandler, SourceListener {
        private final String label;
        private final long until;
        private final long now = MILLISECONDS.toNanos(System.currentTimeMillis());
        private long endTime = NO_TIME;
        private long endSequence;
        private boolean done;

        Rest(String label, long until) {
            this.label = label;
            this.until = until;
        }

        @Override
        public void onMessage(long sequence, int type, DirectBuffer message) {
            long time = MessageHandler.timeOf(message);
            if (endTime == NO_TIME) {
                endTime = time;
                endSequence = sequence;
                // Either something else ended the reading, or the message is live and bears the right time.
                done = time < until || !(Times.stepsBack(time, now) || Times.stepsBack(now, time));
            } else if (time != NO_TIME && time < until && Times.stepsBack(endTime, time)) {
                done = true;
                Stderr.say("--until ended at " + describe(label, endSequence, endTime) + ", but the times step back to "
                        + describe(label, sequence, time) + "; to read on, start there with --from");
            }
        }

        @Override
        public void onGap(long first, long count) {}

        @Override
        public void onFault(StampringException fault) {
            done = true;
        }
    }
}
