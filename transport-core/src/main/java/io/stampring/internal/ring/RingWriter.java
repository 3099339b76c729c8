package io.stampring.internal.ring;

import static io.stampring.internal.layout.SlotLayout.DESCRIPTOR_OFFSET;
import static io.stampring.internal.layout.SlotLayout.FORM_INLINE;
import static io.stampring.internal.layout.SlotLayout.FORM_SPILLED;
import static io.stampring.internal.layout.SlotLayout.FORM_TOMBSTONE;
import static io.stampring.internal.layout.SlotLayout.PAYLOAD_OFFSET;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;
import org.jspecify.annotations.Nullable;

/**
 * Writes messages into slots: {@link #reserve}, fill, {@link #commit}. Leaving out the commit aborts: the stamp stays
 * odd and the sequence is used again. One thread, holding the publisher's lock, with lengths already checked.
 */
public final class RingWriter {
    /** What {@link #reserve} returns when a lossless subscriber still needs the space. */
    public static final long NO_ROOM = 0;

    private final RingFile ring;
    private final Gate gate;
    private final SpillArea spill;
    private final long cursor;
    private final int slots;
    private final int inlineLimit;

    private long next;
    private long nextSlot;
    /** Sequences below this may take their slots with no further look at the subscribers. */
    private long limit;

    /** Takes over from whatever the last publisher left, at whichever store it stopped. */
    public RingWriter(RingFile ring) {
        this.ring = ring;
        gate = new Gate(ring);
        cursor = ring.publisherWord(PublisherBlock.CURSOR_OFFSET);
        slots = ring.geometry().slots();
        inlineLimit = ring.geometry().inlineLimit();
        recover();
        spill = new SpillArea(ring, gate, next);
    }

    public long next() {
        return next;
    }

    /** Reserves, copies and commits. Returns the sequence, or -1 if there is no room. */
    public long write(int type, byte @Nullable [] array, long source, int length) {
        // Everything is loaded before the first store: a fence makes the compiler forget what it knew about fields, and
        // many CPUs hold a load back until they know the address of every store before it.
        long sequence = next;
        long slot = nextSlot;
        long cursorAddress = cursor;
        if (sequence >= limit || length > inlineLimit) {
            return writeWithCare(type, array, source, length);
        }
        Seqlock.beginWrite(slot, sequence);
        Memory.putLong(slot + DESCRIPTOR_OFFSET, SlotLayout.descriptor(length, type, FORM_INLINE));
        Memory.copy(array, source, slot + PAYLOAD_OFFSET, length);
        Seqlock.endWrite(slot, sequence);
        complete(cursorAddress, sequence + 1);
        return sequence;
    }

    private long writeWithCare(int type, byte @Nullable [] array, long source, int length) {
        long payload = reserve(length);
        if (payload == NO_ROOM) {
            return -1;
        }
        Memory.copy(array, source, payload, length);
        return commit(type, length, length);
    }

    /** Opens the next sequence for a payload of this length, and returns the address to put it at. */
    public long reserve(int length) {
        long sequence = next;
        if (sequence >= limit && !extendLimit()) {
            return NO_ROOM;
        }
        long slot = nextSlot;
        long payload = length <= inlineLimit ? slot + PAYLOAD_OFFSET : spill.reserve(sequence, length);
        if (payload != NO_ROOM) {
            Seqlock.beginWrite(slot, sequence);
        }
        return payload;
    }

    /** Publishes the first {@code length} of the {@code reserved} bytes, and returns their sequence. */
    public long commit(int type, int reserved, int length) {
        long sequence = next;
        long slot = nextSlot;
        int form = FORM_INLINE;
        if (reserved > inlineLimit) {
            form = FORM_SPILLED;
            spill.commit(slot, length);
        }
        Memory.putLong(slot + DESCRIPTOR_OFFSET, SlotLayout.descriptor(length, type, form));
        Seqlock.endWrite(slot, sequence);
        complete(cursor, sequence + 1);
        return sequence;
    }

    /** Gives up the next {@code count} sequences as lost. All or nothing: false if there is no room. */
    public boolean declareGap(long count) {
        long first = next;
        if (!gate.releases(first + Math.min(count, slots) - 1 - slots, first)) {
            return false;
        }
        // The intent goes first, so that a successor can finish. Pairs with RingFile.gapEnd.
        Memory.putLongOpaque(ring.publisherWord(PublisherBlock.GAP_FIRST_OFFSET), first);
        Memory.putLongRelease(ring.publisherWord(PublisherBlock.GAP_END_OFFSET), first + count);
        buryUpTo(first + count);
        return true;
    }

    private void complete(long cursorAddress, long end) {
        Memory.putLongRelease(cursorAddress, end - 1); // pairs with RingFile.afterCursor
        next = end;
        nextSlot = ring.slot(end);
    }

    private boolean extendLimit() {
        if (!gate.releases(next - slots, next)) {
            return false;
        }
        limit = gate.floor() + slots;
        return true;
    }

    /** Stamps the last lap of a gap with tombstones, so that a reader anywhere in it finds no stale stamp. */
    private void buryUpTo(long end) {
        for (long sequence = Math.max(next, end - slots); sequence < end; sequence++) {
            long slot = ring.slot(sequence);
            if (Seqlock.beginRead(slot) != Stamps.complete(sequence)) { // or else a predecessor got this far
                Seqlock.beginWrite(slot, sequence);
                Memory.putLong(slot + DESCRIPTOR_OFFSET, SlotLayout.descriptor(0, 0, FORM_TOMBSTONE));
                Memory.putLong(slot + SlotLayout.GAP_FIRST_OFFSET, next);
                Memory.putLong(slot + SlotLayout.GAP_END_OFFSET, end);
                Seqlock.endWrite(slot, sequence);
            }
        }
        complete(cursor, end);
    }

    /** The cursor alone will not do: a kill just before its store leaves a complete message beyond it. */
    private void recover() {
        next = ring.afterCursor();
        long gapEnd = ring.gapEnd();
        boolean inGap = gapEnd > next;
        if (inGap && ring.gapFirst() != next) {
            throw ring.damaged("its unfinished gap does not start at its cursor");
        }
        long end = inGap ? next : ring.published();
        checkStamps(end, inGap ? gapEnd : end);
        if (inGap) {
            buryUpTo(gapEnd);
        } else {
            complete(cursor, end);
        }
    }

    /** The last lap must bear the cursor out, or we would write two messages under one stamp. */
    private void checkStamps(long end, long frontier) {
        for (long sequence = end - slots; sequence < end; sequence++) {
            long stamp = Seqlock.beginRead(ring.slot(sequence));
            long lowest = sequence < 0 ? 0 : Stamps.complete(sequence);
            long highest = frontier > end ? Stamps.writing(frontier + slots) : Stamps.writing(sequence + slots);
            if (stamp < lowest || stamp > highest) {
                throw ring.damaged("the stamp " + stamp + " contradicts its cursor, " + (end - 1));
            }
        }
    }
}
