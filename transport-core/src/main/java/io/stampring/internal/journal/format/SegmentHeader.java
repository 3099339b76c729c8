package io.stampring.internal.journal.format;

import io.stampring.internal.layout.Stamps;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a segment starts with. It places the segment in its journal, also once those before it have been removed.
 *
 * @param created by the writer's clock
 * @param run names the run: the number of its first segment
 * @param runStart the run's first sequence
 * @param previousRun the run before this one, or 0
 * @param previousEnd the sequence after that run's last
 * @param previousEnding how that run ended
 * @param latestTime no message is later in the earlier segments that were there when this one was made
 */
public record SegmentHeader(
        Source source,
        long firstSequence,
        long created,
        long run,
        long runStart,
        long previousRun,
        long previousEnd,
        RunEnding previousEnding,
        long latestTime) {
    static final int LENGTH = 5 * Long.BYTES;

    /** Null if the bytes are malformed. The description comes in the next record, and {@link #of} adds it. */
    static @Nullable SegmentHeader decode(long firstSequence, long created, int type, DirectBuffer payload) {
        ByteBuffer bytes = ByteBuffer.allocate(LENGTH).order(ByteOrder.LITTLE_ENDIAN);
        payload.getBytes(0, bytes.array());
        SegmentHeader header = new SegmentHeader(
                new Source(0, 0, "", new byte[0]),
                firstSequence,
                created,
                bytes.getLong(),
                bytes.getLong(),
                bytes.getLong(),
                bytes.getLong(),
                RunEnding.of(type),
                bytes.getLong());
        boolean sound = header.previousRun >= 0
                && header.previousRun < header.run
                && header.runStart >= 0
                && header.runStart <= firstSequence
                && header.previousEnd >= 0
                && header.previousEnd <= Stamps.SEQUENCE_LIMIT;
        return sound ? header : null;
    }

    SegmentHeader of(Source described) {
        return new SegmentHeader(
                described, firstSequence, created, run, runStart, previousRun, previousEnd, previousEnding, latestTime);
    }

    /** Of the segment that carries the run on from this point. */
    public SegmentHeader next(long sequence, long now, long latest) {
        return new SegmentHeader(
                source, sequence, now, run, runStart, previousRun, previousEnd, previousEnding, latest);
    }

    public void encode(RecordEncoder encoder) {
        ByteBuffer bytes = ByteBuffer.allocate(LENGTH).order(ByteOrder.LITTLE_ENDIAN);
        bytes.putLong(run)
                .putLong(runStart)
                .putLong(previousRun)
                .putLong(previousEnd)
                .putLong(latestTime);
        encoder.beginFile();
        encoder.record(RecordLayout.KIND_SEGMENT, firstSequence, previousEnding.code, created, new UnsafeBuffer(bytes));
        encoder.source(source, created);
    }

    /** Differs between segments, so that one's index is not taken for another's. */
    long fingerprint() {
        return source.id() ^ created ^ Long.reverse(firstSequence);
    }
}
