package io.stampring.cli.internal.recording;

import io.stampring.internal.journal.RecordingReader;
import io.stampring.cli.internal.shell.Exit;
import io.stampring.cli.internal.shell.Signals;
import io.stampring.cli.internal.tail.Plan;
import io.stampring.cli.internal.tail.Sink;
import io.stampring.cli.internal.tail.Start;
import io.stampring.cli.internal.tail.Tally;
import io.stampring.ring.Delivery;
import java.io.IOException;
import java.nio.file.Path;

/** {@code tail}, on a recording. */
public final class RecordingTail {
    private final Tally tally;
    private final Sink sink;
    private final boolean bySequence;
    /** How many messages to pass over, or the sequence to start at. */
    private long skip;

    private boolean begun;

    private RecordingTail(Path path, Plan plan, Sink sink) {
        this.sink = sink;
        tally = new Tally(plan, sink);
        bySequence = !plan.start().fromEnd();
        if (bySequence) {
            skip = plan.start().value();
        } else if (!plan.start().equals(Start.OLDEST)) {
            skip = Math.max(0, Summary.of(path).messages - plan.start().value());
        }
    }

    /** Returns the exit code. */
    public static int run(Path path, Plan plan, Sink sink) throws IOException, InterruptedException {
        if (plan.until() == Plan.Until.STOPPED
                || plan.delivery() == Delivery.DURABLE
                || !plan.after().isEmpty()) {
            throw new IllegalArgumentException(
                    path + " is a recording; -f, --durable and --after need a ring, so replay it into one");
        }
        RecordingTail tail = new RecordingTail(path, plan, sink);
        try (RecordingReader reader = Recordings.open(path)) {
            for (RecordingReader.Item item; tail.tally.remaining() > 0 && (item = reader.next()) != null; ) {
                Signals.check();
                tail.take(item, reader);
            }
            sink.flush();
            return tail.tally.remaining() > 0 && Recordings.reportIfCutShort(reader) ? Exit.INCOMPLETE : tail.tally.exitCode();
        } finally {
            sink.flush();
        }
    }

    private void take(RecordingReader.Item item, RecordingReader reader) {
        if (item == RecordingReader.Item.SOURCE) {
            sink.begin(reader.source());
            return;
        }
        long sequence = reader.sequence();
        if (bySequence && !begun && skip < sequence) {
            tally.onGap(skip, sequence - skip); // from before the recording began
        }
        begun = true;
        long from = bySequence ? Math.max(skip, sequence) : sequence;
        if (!bySequence && skip > 0) {
            skip -= item == RecordingReader.Item.MESSAGE ? 1 : 0;
        } else if (item == RecordingReader.Item.MESSAGE && from == sequence) {
            tally.onMessage(sequence, reader.type(), reader.payload());
            skip = 0; // sequences start again where the ring was re-created
        } else if (item == RecordingReader.Item.GAP && from < sequence + reader.gapLength()) {
            tally.onGap(from, sequence + reader.gapLength() - from);
        }
    }
}
