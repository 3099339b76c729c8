package io.stampring.cli.internal.recording;

import io.stampring.cli.internal.tail.RunHandler;
import io.stampring.internal.journal.format.Source;
import java.util.function.UnaryOperator;
import org.agrona.DirectBuffer;

/**
 * The starts that mean something else in a recording than a reader's seeks do: a sequence is of the first run that reaches
 * it, and the last messages come with the gap before them.
 */
final class RecordingStartFilter implements RunHandler {
    private static final long ANY = -1;

    private final RunHandler next;
    private long first;
    private long messagesToPass;
    private boolean begun;

    private RecordingStartFilter(long first, long messagesToPass, RunHandler next) {
        this.first = first;
        this.messagesToPass = messagesToPass;
        this.next = next;
    }

    static UnaryOperator<RunHandler> atSequence(long first) {
        return next -> new RecordingStartFilter(first, 0, next);
    }

    static UnaryOperator<RunHandler> afterMessages(long count) {
        return next -> new RecordingStartFilter(ANY, count, next);
    }

    @Override
    public void begin(Source source) {
        next.begin(source);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        reach(sequence);
        if (messagesToPass > 0) {
            messagesToPass--;
        } else if (sequence >= first) {
            first = ANY; // sequences start again where the ring was re-created
            next.onMessage(sequence, type, message);
        }
    }

    @Override
    public void onGap(long sequence, long count) {
        reach(sequence);
        long from = Math.max(first, sequence);
        if (messagesToPass <= 0 && from < sequence + count) {
            next.onGap(from, sequence + count - from);
        }
    }

    private void reach(long sequence) {
        if (!begun && first != ANY && first < sequence) {
            next.onGap(first, sequence - first); // from before the recording began
        }
        begun = true;
    }
}
