package io.stampring.internal.journal.read;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordingReader;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.agrona.CloseHelper;

/**
 * Merges stored sources by time. Each rests on its next message, which stays in its buffer, and a binary heap keeps the
 * earliest on top. Gaps, runs and faults have no time, and come as soon as their source reaches them. One thread, but
 * for {@link #close}.
 */
public class MergeSource extends StepSource {
    private final Member[] members;
    /** Indexes, which unlike references cost no write barrier. */
    private final int[] heap;

    private int size;
    /** How many members have been read up to their first message. */
    private int started;
    /** Whether the member on top has been moved, and its next time is yet to be found. */
    private boolean stale;

    private int current;

    private static final class Member {
        final StoredSource source;
        final int index;
        /** Of the message that it rests on. */
        long time;

        long sequence;

        @SuppressWarnings("NullAway.Init") // once it rests on a message
        RecordingReader records;

        Member(StoredSource source, int index) {
            this.source = source;
            this.index = index;
        }

        void rest() {
            records = source.records();
            time = records.time();
            sequence = source.sequence();
        }

        boolean isBefore(Member other) {
            return time < other.time || (time == other.time && index < other.index);
        }
    }

    /** Takes at least one source. Until {@link #listen}, each keeps its own listener. */
    public MergeSource(List<StoredSource> sources) {
        super("merge", new SourceListener() {});
        members = new Member[sources.size()];
        for (int i = 0; i < members.length; i++) {
            sources.get(i).until(End.caughtUp());
            members[i] = new Member(sources.get(i), i);
        }
        heap = new int[members.length];
        listener = new ToMember();
    }

    public int index() {
        return settled().index;
    }

    @Override
    public Step peek() {
        for (; started < members.length; started++) {
            current = started;
            Step step = current().source.peek();
            if (step == Step.MESSAGE) {
                current().rest();
                push(current());
            } else if (step != Step.NONE) {
                return step;
            }
        }
        if (stale) {
            current = heap[0];
            Step step = current().source.peek();
            if (step == Step.MESSAGE) {
                current().rest();
            } else if (step == Step.NONE) {
                heap[0] = heap[--size];
            } else {
                return step;
            }
            siftDown(at(0));
            stale = false;
        }
        current = size > 0 ? heap[0] : current;
        return size > 0 ? Step.MESSAGE : Step.NONE;
    }

    /** Goes from block to block without a word to their sources, until one of the blocks ends. */
    @Override
    public int deliver(MessageHandler handler, int limit) {
        Member top = current();
        int count = 0;
        for (Member member : members) {
            member.source.guard().enter();
        }
        try {
            for (Member member : members) {
                member.source.checkOpen();
            }
            for (long bound = runnerUpTime(); ; ) {
                RecordingReader records = top.records;
                handler.onMessage(top.sequence, records.type(), records.payload());
                top.sequence++;
                count++;
                if (!records.nextInBlock()) {
                    stale = true;
                    return count;
                }
                top.time = records.time();
                if (top.time >= bound) {
                    top = siftDown(top);
                    bound = runnerUpTime();
                }
                if (count == limit || batchEnded || closed) {
                    return count;
                }
                current = top.index;
            }
        } finally {
            delivered += count;
            for (int i = 0; i < size; i++) {
                at(i).source.movedInBlock(at(i).sequence, i > 0 || !stale);
            }
            for (Member member : members) {
                member.source.guard().leave();
            }
        }
    }

    @Override
    public void report(Step step, SourceListener to) {
        current().source.report(step, to);
    }

    @Override
    public boolean skip() {
        checkIdle();
        boolean skipped = peek() == Step.MESSAGE && current().source.skip();
        stale |= skipped;
        return skipped;
    }

    @Override
    public boolean isFinished() {
        return !isReady();
    }

    @Override
    public Optional<RunInfo> run() {
        return settled().source.run();
    }

    @Override
    public long sequence() {
        Member member = settled();
        return size > 0 && member == at(0) && !stale && started == members.length
                ? member.sequence
                : member.source.sequence();
    }

    @Override
    public MessageSource until(End end) {
        return switch (end.kind()) {
            case CAUGHT_UP, PUBLISHER_ENDED -> this;
            case SEQUENCE, POSITION ->
                throw new IllegalArgumentException("a merge has no sequences of its own; end it at a time or a count");
            default -> super.until(end);
        };
    }

    @Override
    public void close() {
        closed = true;
        CloseHelper.closeAll(Stream.of(members).map(member -> member.source).toList());
    }

    @Override
    public String toString() {
        return "merge of journals or recordings";
    }

    /** Inside a poll, the member whose turn it is; outside, the one that is next. */
    private Member settled() {
        if (!polling && !closed) {
            peek();
        }
        return current();
    }

    private Member current() {
        return members[current];
    }

    private Member at(int place) {
        return members[heap[place]];
    }

    /** A message before this time keeps its member on top. */
    private long runnerUpTime() {
        return size < 2 ? Long.MAX_VALUE : size == 2 ? at(1).time : Math.min(at(1).time, at(2).time);
    }

    private void push(Member member) {
        int place = size++;
        for (; place > 0 && member.isBefore(at((place - 1) / 2)); place = (place - 1) / 2) {
            heap[place] = heap[(place - 1) / 2];
        }
        heap[place] = member.index;
    }

    /** Puts the member on top in its place, and returns the one that is on top then. */
    private Member siftDown(Member member) {
        int place = 0;
        for (int child = 1; child < size; child = 2 * place + 1) {
            child += (child + 1 < size && at(child + 1).isBefore(at(child))) ? 1 : 0;
            if (!at(child).isBefore(member)) {
                break;
            }
            heap[place] = heap[child];
            place = child;
        }
        heap[place] = member.index;
        return at(0);
    }

    private final class ToMember implements SourceListener {
        @Override
        public void onRun(RunInfo run) {
            current().source.listener().onRun(run);
        }

        @Override
        public void onGap(long first, long count) {
            current().source.listener().onGap(first, count);
        }

        @Override
        public void onFault(StampringException fault) {
            current().source.listener().onFault(fault);
        }
    }
}
