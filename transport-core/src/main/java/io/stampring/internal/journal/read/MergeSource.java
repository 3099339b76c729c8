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
    private final Member[] heap;
    private int size;
    /** How many members have been read up to their first message. */
    private int started;
    /** Whether the member on top has been moved, and its next time is yet to be found. */
    private boolean stale;

    private Member current;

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
        heap = members.clone();
        current = members[0];
        listener = new ToMember();
    }

    public int index() {
        return settled().index;
    }

    @Override
    public Step peek() {
        for (; started < members.length; started++) {
            current = members[started];
            Step step = current.source.peek();
            if (step == Step.MESSAGE) {
                current.rest();
                push(current);
            } else if (step != Step.NONE) {
                return step;
            }
        }
        if (stale) {
            current = heap[0];
            Step step = current.source.peek();
            if (step == Step.MESSAGE) {
                current.rest();
            } else if (step == Step.NONE) {
                heap[0] = heap[--size];
            } else {
                return step;
            }
            siftDown(heap[0]);
            stale = false;
        }
        current = size > 0 ? heap[0] : current;
        return size > 0 ? Step.MESSAGE : Step.NONE;
    }

    /** Goes from block to block without a word to their sources, until one of the blocks ends. */
    @Override
    public int deliver(MessageHandler handler, int limit) {
        Member top = current;
        int count = 0;
        for (Member member : members) {
            member.source.guard().enter();
        }
        try {
            for (Member member : members) {
                member.source.checkOpen();
            }
            while (true) {
                RecordingReader records = top.records;
                handler.onMessage(top.sequence, records.type(), records.payload());
                top.sequence++;
                count++;
                if (!records.nextInBlock()) {
                    stale = true;
                    return count;
                }
                top.time = records.time();
                Member next = siftDown(top);
                if (count == limit || batchEnded || closed) {
                    return count;
                } else if (next != top) {
                    current = top = next;
                }
            }
        } finally {
            delivered += count;
            for (int i = 0; i < size; i++) {
                heap[i].source.movedInBlock(heap[i].sequence, i > 0 || !stale);
            }
            for (Member member : members) {
                member.source.guard().leave();
            }
        }
    }

    @Override
    public void report(Step step, SourceListener to) {
        current.source.report(step, to);
    }

    @Override
    public boolean skip() {
        checkIdle();
        boolean skipped = peek() == Step.MESSAGE && current.source.skip();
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
        return size > 0 && member == heap[0] && !stale && started == members.length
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
        return current;
    }

    private void push(Member member) {
        int at = size++;
        for (; at > 0 && member.isBefore(heap[(at - 1) / 2]); at = (at - 1) / 2) {
            heap[at] = heap[(at - 1) / 2];
        }
        heap[at] = member;
    }

    /** Puts the member on top in its place, and returns the one that is on top then. */
    private Member siftDown(Member member) {
        int at = 0;
        for (int child = 1; child < size; child = 2 * at + 1) {
            child += child + 1 < size && heap[child + 1].isBefore(heap[child]) ? 1 : 0;
            if (!heap[child].isBefore(member)) {
                break;
            }
            heap[at] = heap[child];
            at = child;
        }
        if (at > 0) {
            heap[at] = member;
        }
        return heap[0];
    }

    private final class ToMember implements SourceListener {
        @Override
        public void onRun(RunInfo run) {
            current.source.listener().onRun(run);
        }

        @Override
        public void onGap(long first, long count) {
            current.source.listener().onGap(first, count);
        }

        @Override
        public void onFault(StampringException fault) {
            current.source.listener().onFault(fault);
        }
    }
}
