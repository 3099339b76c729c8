package io.stampring.internal.journal.format;

import static io.stampring.ring.MessageHandler.NO_TIME;

/** Adds up what a journal or a recording holds of one run, or of several in their order. One thread. */
public final class RunSummary {
    public final Source source;
    public long firstSequence;
    public long endSequence;
    public long messages;
    public long lost;
    public long gaps;
    /** {@code NO_TIME} until something with a time has been added, as is {@link #lastTime}. */
    public long firstTime = NO_TIME;

    public long lastTime = NO_TIME;

    public RunSummary(Source source) {
        this.source = source;
    }

    public boolean isEmpty() {
        return messages == 0 && lost == 0;
    }

    public boolean hasTimes() {
        return firstTime != NO_TIME;
    }

    public void addMessage(long sequence, long time) {
        extend(sequence, sequence + 1, time, time);
        messages++;
    }

    /** The time may be {@code NO_TIME}. */
    public void addGap(long first, long count, long time) {
        extend(first, first + count, time, time);
        lost += count;
        gaps++;
    }

    public void add(RunSummary later) {
        if (!later.isEmpty()) {
            extend(later.firstSequence, later.endSequence, later.firstTime, later.lastTime);
            messages += later.messages;
            lost += later.lost;
            gaps += later.gaps;
        }
    }

    /** Adds the run's next segment, given its end. What is missing before the segment is a gap. */
    public void addSegment(SegmentHeader header, Checkpoint end) {
        if (!isEmpty() && header.firstSequence() > endSequence) {
            gaps++;
        }
        boolean hasMessages = end.messages() > 0;
        extend(header.firstSequence(), end.sequence(), hasMessages ? end.firstTime() : NO_TIME, end.lastTime());
        messages += end.messages();
        lost = endSequence - firstSequence - messages;
        gaps += end.gaps();
    }

    private void extend(long first, long end, long from, long to) {
        firstSequence = isEmpty() ? first : firstSequence;
        endSequence = end;
        if (from != NO_TIME) {
            firstTime = hasTimes() ? firstTime : from;
            lastTime = to;
        }
    }
}
