package io.stampring.ring;

import static io.stampring.internal.layout.RingGeometry.checkRange;

import io.stampring.internal.layout.Stamps;
import java.util.Objects;

/** Where a source ends; see {@link MessageSource#until}. A gap that begins before the end is reported whole. Immutable. */
public final class End {
    /** Which method made an end. Later releases may add kinds. */
    public enum Kind {
        /** {@link #never}. */
        NEVER,
        /** {@link #caughtUp}. */
        CAUGHT_UP,
        /** {@link #publisherEnded}. */
        PUBLISHER_ENDED,
        /** {@link #sequence}. */
        SEQUENCE,
        /** {@link #at}. */
        POSITION,
        /** {@link #time}. */
        TIME,
        /** {@link #count}. */
        COUNT
    }

    private final Kind kind;
    private final long ringId;
    private final long value;

    private End(Kind kind, long ringId, long value) {
        this.kind = kind;
        this.ringId = ringId;
        this.value = value;
    }

    /** Only where nothing more can come, as at the end of a recording. */
    public static End never() {
        return new End(Kind.NEVER, 0, 0);
    }

    /** After all that was there when the end was set, however fast more comes. */
    public static End caughtUp() {
        return new End(Kind.CAUGHT_UP, 0, 0);
    }

    /**
     * After the last message of the publisher that the ring had when it was joined, or else of its first. If that
     * publisher died, the listener hears of a fault with {@code PEER_ENDED}. A journal or a recording on its own has no
     * publisher, and ends when it is {@linkplain #caughtUp caught up}.
     */
    public static End publisherEnded() {
        return new End(Kind.PUBLISHER_ENDED, 0, 0);
    }

    /** Before this sequence, in the first run that comes to it. */
    public static End sequence(long sequence) {
        checkRange("the sequence", sequence, 0, Stamps.SEQUENCE_LIMIT);
        return new End(Kind.SEQUENCE, 0, sequence);
    }

    /** Before this sequence of one ring's run, or with that run if it is shorter. */
    public static End at(Position position) {
        return new End(Kind.POSITION, position.ringId(), position.sequence());
    }

    /**
     * Before the first message whose time is at or after this one.
     *
     * @param epochNanos nanoseconds since 1970
     */
    public static End time(long epochNanos) {
        return new End(Kind.TIME, 0, epochNanos);
    }

    /** After this many more messages have been delivered. */
    public static End count(long count) {
        checkRange("the count", count, 0, Long.MAX_VALUE);
        return new End(Kind.COUNT, 0, count);
    }

    /** What {@link #value} means. */
    public Kind kind() {
        return kind;
    }

    /** The sequence, the time or the count; otherwise 0. */
    public long value() {
        return value;
    }

    /** Of a position; otherwise 0. */
    public long ringId() {
        return ringId;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof End that && kind == that.kind && ringId == that.ringId && value == that.value;
    }

    @Override
    public int hashCode() {
        return Objects.hash(kind, ringId, value);
    }

    @Override
    public String toString() {
        return "End[" + kind + " " + (kind == Kind.POSITION ? new Position(ringId, value) : value) + "]";
    }
}
