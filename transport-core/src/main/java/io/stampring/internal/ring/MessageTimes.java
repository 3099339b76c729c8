package io.stampring.internal.ring;

import io.stampring.StampringException;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;
import java.time.Duration;
import java.time.Instant;

/** Looks up the times of retained messages, without reading their payloads. Thread-safe. Writes nothing. */
public final class MessageTimes {
    /** Stands for the time of a sequence that is no message, or is gone. */
    static final long NONE = Long.MIN_VALUE;

    private MessageTimes() {}

    /**
     * The first retained message at or after this time, or else the next to be published. Times need not rise, so a
     * binary search could pass over one. The answer never falls from one call to the next, as joining requires.
     */
    public static long firstAtOrAfter(RingFile ring, long nanos) {
        if (!ring.geometry().timestamps()) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    ring.shared().path() + " has no timestamps, so a subscriber cannot start at a time;"
                            + " start at a sequence, or create the ring with timestamps");
        }
        long end = ring.published();
        for (long sequence = firstRetained(ring, end); sequence < end; sequence++) {
            long time = timeOf(ring, sequence);
            if (time != NONE && time >= nanos) {
                return sequence;
            }
        }
        return end;
    }

    /** Of the first retained message in {@code [first, end)}. Zero if there is none, or if its time is yet to come. */
    public static Duration age(RingFile ring, long first, long end, Instant now) {
        for (long sequence = Math.max(first, firstRetained(ring, end)); sequence < end; sequence++) {
            long time = timeOf(ring, sequence);
            if (time != NONE) {
                Instant then = Instant.EPOCH.plusNanos(time);
                return then.isBefore(now) ? Duration.between(then, now) : Duration.ZERO;
            }
        }
        return Duration.ZERO;
    }

    /** At most a lap before {@code end}, whatever a damaged ring says. */
    private static long firstRetained(RingFile ring, long end) {
        return Math.max(ring.oldest(), end - ring.geometry().slots());
    }

    private static long timeOf(RingFile ring, long sequence) {
        long slot = ring.slot(sequence);
        long stamp = Seqlock.beginRead(slot);
        if (stamp != Stamps.complete(sequence)) {
            return NONE;
        }
        long time =
                switch (SlotLayout.form(Memory.getLong(slot + SlotLayout.DESCRIPTOR_OFFSET))) {
                    case SlotLayout.FORM_INLINE -> Memory.getLong(slot + SlotLayout.INLINE_TIME_OFFSET);
                    case SlotLayout.FORM_SPILLED -> Memory.getLong(slot + SlotLayout.SPILLED_TIME_OFFSET);
                    default -> NONE;
                };
        return Seqlock.validate(slot, stamp) ? time : NONE;
    }
}
