package io.stampring.ring;

import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.StampringException;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.ring.MessageTimes;
import io.stampring.internal.ring.RingFile;
import java.util.HexFormat;
import java.util.Objects;

/** Where reading starts, in a ring, a journal or a recording. Immutable. */
public final class Start {
    /** Which method made a start. Later releases may add kinds. */
    public enum Kind {
        /** {@link #oldest}. */
        OLDEST,
        /** {@link #last} or {@link #latest}. */
        LAST,
        /** {@link #sequence}. */
        SEQUENCE,
        /** {@link #at}. */
        POSITION,
        /** {@link #time}. */
        TIME
    }

    private final Kind kind;
    private final long ringId;
    private final long value;

    private Start(Kind kind, long ringId, long value) {
        this.kind = kind;
        this.ringId = ringId;
        this.value = value;
    }

    /** With the oldest message that is retained. */
    public static Start oldest() {
        return new Start(Kind.OLDEST, 0, 0);
    }

    /** With the next message. */
    public static Start latest() {
        return last(0);
    }

    /** This many messages back, or with the oldest if fewer are retained. */
    public static Start last(long count) {
        checkRange("the count", count, 0, Long.MAX_VALUE);
        return new Start(Kind.LAST, 0, count);
    }

    /** At a sequence of the latest run. What is already gone is reported as a gap; what is to come is waited for. */
    public static Start sequence(long sequence) {
        checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        return new Start(Kind.SEQUENCE, 0, sequence);
    }

    /** The same in the run of one ring. A reader that holds nothing of that ring refuses to start. */
    public static Start at(Position position) {
        return new Start(Kind.POSITION, position.ringId(), position.sequence());
    }

    /**
     * With the first message, in the order published, whose time is at or after this one. All that follows it is
     * delivered, so where times step back, some of that may be earlier.
     *
     * @param epochNanos nanoseconds since 1970
     */
    public static Start time(long epochNanos) {
        return new Start(Kind.TIME, 0, epochNanos);
    }

    /** What {@link #value} means. */
    public Kind kind() {
        return kind;
    }

    /** The count, the sequence or the time; 0 for the oldest. */
    public long value() {
        return value;
    }

    /** Of a position; otherwise 0. */
    public long ringId() {
        return ringId;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Start that && kind == that.kind && ringId == that.ringId && value == that.value;
    }

    @Override
    public int hashCode() {
        return Objects.hash(kind, ringId, value);
    }

    @Override
    public String toString() {
        return "Start[" + kind + " " + (kind == Kind.POSITION ? new Position(ringId, value) : value) + "]";
    }

    /** The first sequence to read. It never falls from one call to the next, as joining requires. */
    long resolve(RingFile ring) {
        if (kind == Kind.POSITION && ringId != ring.header().file().id()) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    ring.shared().path() + " is not the ring " + HexFormat.of().toHexDigits(ringId)
                            + " of the starting position, which was replaced; read the rest of that from a journal,"
                            + " or start with this ring's oldest message");
        }
        return switch (kind) {
            case OLDEST -> ring.oldest();
            case LAST -> value == 0 ? ring.published() : Math.max(ring.oldest(), ring.published() - value);
            case SEQUENCE, POSITION -> value;
            case TIME -> MessageTimes.firstAtOrAfter(ring, value);
        };
    }
}
