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
import io.stampring.internal.os.WallClock;
import java.lang.ref.Reference;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochNanoClock;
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
    private final SlotPrefetcher prefetcher;
    private final long cursor;
    private final int slots;
    // Copies of what the ring knows, which save each message a chain of loads.
    private final long firstSlot;
    private final long mask;
    private final long slotSize;
    private final int inlineLimit;
    /** The inline limit, or -1 with timestamps: the one comparison that finds a long message finds a timed one too. */
    private final int untimedLimit;

    private final int payloadOffset;
    private final boolean timestamps;

    /** Null without timestamps. */
    private @Nullable EpochNanoClock clock;

    private long givenTime = MessageTimes.NONE;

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
        firstSlot = ring.slot(0);
        mask = slots - 1L;
        slotSize = ring.geometry().slotSize();
        inlineLimit = ring.geometry().inlineLimit();
        timestamps = ring.geometry().timestamps();
        untimedLimit = timestamps ? -1 : inlineLimit;
        payloadOffset = SlotLayout.payloadOffset(timestamps);
        clock = timestamps ? new WallClock() : null;
        prefetcher = new SlotPrefetcher(ring);
        recover();
        spill = new SpillArea(ring, gate, next);
    }

    public long next() {
        return next;
    }

    public void useClock(EpochNanoClock replacement) {
        clock = timestamps ? replacement : null;
    }

    /** Takes the clock's place, unless it is {@link MessageTimes#NONE}. */
    public void useTime(long nanos) {
        givenTime = nanos;
    }

    /**
     * Reserves, copies and commits. Returns the sequence, or -1 if there is no room.
     *
     * <p>A short message's way has no call that the compiler would leave in it. Around a call that is made even once in
     * 16 messages it saves the caller's registers for every message, and those stores crowd the CPU's store queue.
     */
    public long write(int type, byte @Nullable [] array, long source, int length) {
        long sequence = next;
        if (sequence >= limit || length > untimedLimit) {
            return writeWithChecks(type, array, source, length);
        }
        long slot = nextSlot;
        long cursorAddress = cursor;
        Seqlock.beginWrite(slot, sequence);
        Memory.copy(array, source, slot + PAYLOAD_OFFSET, length);
        complete(cursorAddress, sequence, slot, SlotLayout.descriptor(length, type, FORM_INLINE));
        advance(sequence);
        prefetcher.onWritten(sequence, limit);
        return sequence;
    }

    private long writeWithChecks(int type, byte @Nullable [] array, long source, int length) {
        return hasSlot() ? writeInAnyForm(type, array, source, length, time()) : -1;
    }

    /** Writes as many of the messages as there is room for, and takes them out of the queue. */
    public void write(MessageQueue queue) {
        long time = time();
        while (queue.size() > 0 && hasSlot()) {
            int index = queue.first;
            DirectBuffer buffer = queue.buffers[index];
            long descriptor = queue.descriptors[index];
            int length = (int) SlotLayout.length(descriptor);
            int offset = Objects.checkFromIndexSize(queue.offsets[index], length, buffer.capacity());
            int type = SlotLayout.type(descriptor);
            if (length <= untimedLimit) {
                writeRun(queue, buffer);
            } else if (writeInAnyForm(type, buffer.byteArray(), buffer.addressOffset() + offset, length, time) >= 0) {
                queue.remove(1);
            } else {
                return;
            }
            Reference.reachabilityFence(buffer);
        }
    }

    /**
     * Writes inline messages from one buffer with its state in locals. It stores the cursor for each even so: readers
     * and successors rely on no stamp being more than one past it.
     */
    private void writeRun(MessageQueue queue, DirectBuffer buffer) {
        byte[] array = buffer.byteArray();
        long source = buffer.addressOffset();
        int capacity = buffer.capacity();
        long sequence = next;
        long slot = nextSlot;
        long cursorAddress = cursor;
        int index = queue.first;
        int end = index + (int) Math.min(queue.size(), Math.min(limit, prefetcher.endOfRun(sequence)) - sequence);
        for (; index < end && queue.buffers[index] == buffer; index++, sequence++) {
            long descriptor = queue.descriptors[index];
            int offset = queue.offsets[index];
            int length = (int) descriptor;
            long following = slot + slotSize;
            if (length > inlineLimit || offset > capacity - length) {
                break;
            }
            Seqlock.beginWrite(slot, sequence);
            Memory.copy(array, source + offset, slot + PAYLOAD_OFFSET, length);
            complete(cursorAddress, sequence, slot, descriptor);
            slot = following;
        }
        queue.remove(index - queue.first);
        advance(sequence - 1);
        prefetcher.onWritten(sequence - 1, limit);
    }

    private long writeInAnyForm(int type, byte @Nullable [] array, long source, int length, long time) {
        if (timestamps && length <= inlineLimit) {
            return writeTimed(type, array, source, length, time);
        }
        long payload = open(length);
        if (payload == NO_ROOM) {
            return -1;
        }
        Memory.copy(array, source, payload, length);
        return commit(type, length, length, time);
    }

    private long writeTimed(int type, byte @Nullable [] array, long source, int length, long time) {
        long sequence = next;
        long slot = nextSlot;
        long cursorAddress = cursor;
        Seqlock.beginWrite(slot, sequence);
        Memory.putLong(slot + SlotLayout.INLINE_TIME_OFFSET, time);
        Memory.copy(array, source, slot + SlotLayout.TIMED_PAYLOAD_OFFSET, length);
        complete(cursorAddress, sequence, slot, SlotLayout.descriptor(length, type, FORM_INLINE));
        advance(sequence);
        prefetcher.onWritten(sequence, limit);
        return sequence;
    }

    /** Opens the next sequence for a payload of this length, and returns the address to put it at. */
    public long reserve(int length) {
        return hasSlot() ? open(length) : NO_ROOM;
    }

    private long open(int length) {
        long sequence = next;
        long slot = nextSlot;
        long payload = length <= inlineLimit ? slot + payloadOffset : spill.reserve(sequence, length);
        if (payload != NO_ROOM) {
            Seqlock.beginWrite(slot, sequence);
        }
        return payload;
    }

    /** Publishes the first {@code length} of the {@code reserved} bytes, and returns their sequence. */
    public long commit(int type, int reserved, int length) {
        return commit(type, reserved, length, time());
    }

    private long commit(int type, int reserved, int length, long time) {
        long sequence = next;
        long slot = nextSlot;
        boolean spilled = reserved > inlineLimit;
        if (timestamps) {
            Memory.putLong(slot + (spilled ? SlotLayout.SPILLED_TIME_OFFSET : SlotLayout.INLINE_TIME_OFFSET), time);
        }
        if (spilled) {
            Memory.putLong(slot + SlotLayout.SPILL_OFFSET_OFFSET, spill.offset());
            Memory.putLong(slot + SlotLayout.SPILL_POSITION_OFFSET, spill.position());
        }
        complete(cursor, sequence, slot, SlotLayout.descriptor(length, type, spilled ? FORM_SPILLED : FORM_INLINE));
        advance(sequence);
        // Work for later messages comes after this one, so that it adds nothing to its latency.
        if (!spilled) {
            prefetcher.onWritten(sequence, limit);
        } else if (spill.keep(length)) {
            spill.prepare(sequence + 1);
        }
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
        writeTombstones(first + count);
        return true;
    }

    /** Comes before {@link #advance}, so that a clock that throws has published nothing. */
    private long time() {
        return clock != null && givenTime == MessageTimes.NONE ? clock.nanoTime() : givenTime;
    }

    private void advance(long written) {
        next = written + 1;
        nextSlot = firstSlot + (next & mask) * slotSize;
    }

    private static void complete(long cursorAddress, long sequence, long slot, long descriptor) {
        Memory.putLong(slot + DESCRIPTOR_OFFSET, descriptor);
        Seqlock.endWrite(slot, sequence);
        Memory.putLongRelease(cursorAddress, sequence); // pairs with RingFile.afterCursor
    }

    private void jumpTo(long end) {
        Memory.putLongRelease(cursor, end - 1); // pairs with RingFile.afterCursor
        advance(end - 1);
    }

    private boolean hasSlot() {
        return next < limit || extendLimit();
    }

    private boolean extendLimit() {
        if (!gate.releases(next - slots, next)) {
            return false;
        }
        limit = gate.lowestPosition() + slots;
        return true;
    }

    /** Stamps the last lap of a gap with tombstones, so that a reader anywhere in it finds no stale stamp. */
    private void writeTombstones(long end) {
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
        jumpTo(end);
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
            writeTombstones(gapEnd);
        } else {
            jumpTo(end);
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
