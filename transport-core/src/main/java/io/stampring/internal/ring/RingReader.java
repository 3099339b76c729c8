package io.stampring.internal.ring;

import static io.stampring.internal.layout.SlotLayout.DESCRIPTOR_OFFSET;
import static io.stampring.internal.layout.SlotLayout.FORM_INLINE;
import static io.stampring.internal.layout.SlotLayout.FORM_SPILLED;
import static io.stampring.internal.layout.SlotLayout.FORM_TOMBSTONE;
import static io.stampring.internal.layout.SlotLayout.PAYLOAD_OFFSET;

import io.stampring.StampringException;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;
import io.stampring.internal.os.NativeBlock;
import io.stampring.internal.os.Window;
import org.agrona.DirectBuffer;

/** Reads one sequence at a time, and finds where to go on when it is gone. One thread. Writes nothing shared. */
public final class RingReader {
    /** From {@link #read}: the sequence is not published yet. */
    public static final int NOTHING = -1;
    /** From {@link #read}: the publisher declared the sequence lost, and everything up to {@link #gapEnd}. */
    public static final int GAP = -2;
    /** From {@link #read}: the sequence is overwritten, and reading goes on at {@link #gapEnd}. */
    public static final int LAPPED = -3;
    /** The join point of a reader that the publisher never waits for. */
    public static final long NO_JOIN_POINT = Long.MAX_VALUE;

    private static final long NOWHERE = 0;

    private final RingFile ring;
    // Copies of what the ring knows, which save each message a chain of loads.
    private final long firstSlot;
    private final long mask;
    private final long slotSize;
    private final int inlineLimit;
    /** The inline limit, or -1 with timestamps: the one comparison that finds a long message finds a timed one too. */
    private final int untimedLimit;

    private final int maxMessage;
    private final long spill;
    private final long spillSize;
    private final long joinPoint;
    private final NativeBlock scratch;
    private final long copy;
    private final Window window = new Window();

    private long gapEnd;
    private long headWhenLastLapped;
    private boolean jumpsAhead;
    /** The last sequence for which {@link #read} found nothing, and its slot. */
    private long awaited = -1;

    private long awaitedSlot;

    /** From {@code joinPoint} on the publisher waits for us, so messages can be read in place. */
    public RingReader(RingFile ring, long joinPoint) {
        this.ring = ring;
        this.joinPoint = joinPoint;
        jumpsAhead = joinPoint == NO_JOIN_POINT;
        firstSlot = ring.slot(0);
        mask = ring.geometry().slots() - 1L;
        slotSize = ring.geometry().slotSize();
        inlineLimit = ring.geometry().inlineLimit();
        untimedLimit = ring.geometry().timestamps() ? -1 : inlineLimit;
        maxMessage = ring.geometry().maxMessage();
        spill = ring.spill();
        spillSize = ring.geometry().spillSize();
        scratch = new NativeBlock(maxMessage);
        copy = scratch.address();
        window.keepAlive(new Object[] {ring, scratch});
    }

    /** Shows the message that {@link #read} last found. */
    public DirectBuffer message() {
        return window;
    }

    /** From now on a lap gives up only what is gone, however often it happens. */
    public void resumeAtOldest() {
        jumpsAhead = false;
    }

    public long gapEnd() {
        return gapEnd;
    }

    /** Returns the message's type, {@link #NOTHING}, {@link #GAP} or {@link #LAPPED}. */
    public int read(long sequence) {
        Window view = window;
        long slot = firstSlot + (sequence & mask) * slotSize;
        long stamp = Seqlock.beginRead(slot);
        if (stamp != Stamps.complete(sequence)) {
            // Compare, and never wait for an odd stamp to clear: its writer may be dead.
            return stamp < Stamps.complete(sequence) ? nothingYet(sequence, slot) : lapped(sequence);
        }
        // Until the stamp is validated these may be torn, so they are bounded before they are used.
        long descriptor = Memory.getLong(slot + DESCRIPTOR_OFFSET);
        long length = SlotLayout.length(descriptor);
        long payload = slot + PAYLOAD_OFFSET;
        if (SlotLayout.form(descriptor) != FORM_INLINE || length > untimedLimit) {
            payload = findTimedOrSpilled(slot, SlotLayout.form(descriptor), length);
            if (payload == NOWHERE) {
                return notAMessage(sequence, descriptor);
            }
        }
        if (sequence < joinPoint) {
            Memory.copy(null, payload, copy, (int) length);
            if (!Seqlock.validate(slot, stamp)) {
                return lapped(sequence);
            }
            payload = copy;
        }
        view.show(payload, (int) length);
        return SlotLayout.type(descriptor);
    }

    /** Whether {@link #read} found nothing at this sequence, and would again: all that an idle reader has to do. */
    public boolean isStillAwaited(long sequence) {
        return sequence == awaited && Seqlock.beginRead(awaitedSlot) < Stamps.complete(sequence);
    }

    /** Whether {@link #read} would find a message or a gap. */
    public boolean isReady(long sequence) {
        return Seqlock.beginRead(ring.slot(sequence)) >= Stamps.complete(sequence);
    }

    /** Whether {@link #read} would find a message. */
    public boolean isMessage(long sequence) {
        long slot = ring.slot(sequence);
        long stamp = Stamps.complete(sequence);
        return Seqlock.beginRead(slot) == stamp
                && SlotLayout.form(Memory.getLong(slot + DESCRIPTOR_OFFSET)) != FORM_TOMBSTONE
                && Seqlock.validate(slot, stamp);
    }

    /** Throws if the cursor has passed a sequence whose stamp says "not yet": we would wait for it for ever. */
    public void checkNotStuck(long sequence) {
        if (ring.afterCursor() > sequence && !isReady(sequence)) {
            throw damagedSlot(sequence);
        }
    }

    private int nothingYet(long sequence, long slot) {
        awaited = sequence;
        awaitedSlot = slot;
        return NOTHING;
    }

    /** Returns the payload's address, and gives the window the time, which is validated along with the payload. */
    private long findTimedOrSpilled(long slot, int form, long length) {
        if (form == FORM_INLINE && length <= inlineLimit) {
            window.time(Memory.getLong(slot + SlotLayout.INLINE_TIME_OFFSET));
            return slot + SlotLayout.TIMED_PAYLOAD_OFFSET;
        }
        long offset = Memory.getLong(slot + SlotLayout.SPILL_OFFSET_OFFSET);
        if (untimedLimit < 0) {
            window.time(Memory.getLong(slot + SlotLayout.SPILLED_TIME_OFFSET));
        }
        return form == FORM_SPILLED && liesInSpill(offset, length) ? spill + offset : NOWHERE;
    }

    private boolean liesInSpill(long offset, long length) {
        return length <= maxMessage && offset >= 0 && offset <= spillSize - length;
    }

    private int notAMessage(long sequence, long descriptor) {
        long slot = ring.slot(sequence);
        long end = Memory.getLong(slot + SlotLayout.GAP_END_OFFSET);
        if (!Seqlock.validate(slot, Stamps.complete(sequence))) {
            return lapped(sequence);
        }
        if (SlotLayout.form(descriptor) != FORM_TOMBSTONE || end <= sequence || end > ring.gapEnd()) {
            throw damagedSlot(sequence);
        }
        gapEnd = end;
        return GAP;
    }

    private int lapped(long sequence) {
        long overwriter = Stamps.sequence(Seqlock.beginRead(ring.slot(sequence)));
        long watermark = ring.watermark();
        long declaredEnd = ring.gapEnd();
        long declaredFirst = ring.gapFirst();
        long head = Math.max(ring.published(), declaredEnd);
        if (sequence >= head
                || overwriter <= sequence
                || overwriter >= head + ring.geometry().slots()
                || ring.slot(overwriter) != ring.slot(sequence)) {
            throw damagedSlot(sequence);
        }
        long resume = Math.max(ring.oldest(watermark, head), sequence + 1);
        if (jumpsAhead && sequence < headWhenLastLapped && headWhenLastLapped < head) {
            // Lapped twice by a moving publisher before we got through one lap. At the oldest message it would
            // happen again at once, so give up half of what is left for the sake of a long run.
            resume += (head - resume) / 2;
        }
        headWhenLastLapped = head;
        if (sequence < joinPoint) {
            resume = Math.min(resume, joinPoint);
        }
        gapEnd = resume >= declaredFirst && resume < declaredEnd ? declaredEnd : resume;
        return LAPPED;
    }

    private StampringException damagedSlot(long sequence) {
        return ring.damaged("the slot of message " + sequence + " holds what no publisher writes");
    }
}
