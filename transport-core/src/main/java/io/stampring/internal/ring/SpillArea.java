package io.stampring.internal.ring;

import static io.stampring.internal.layout.RingGeometry.CACHE_LINE;
import static io.stampring.internal.layout.SlotLayout.DESCRIPTOR_OFFSET;
import static io.stampring.internal.layout.SlotLayout.SPILL_OFFSET_OFFSET;
import static io.stampring.internal.layout.SlotLayout.SPILL_POSITION_OFFSET;

import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.SlotLayout;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;

/**
 * Hands out the bytes of long payloads, first in, first out. A <em>position</em> counts bytes for ever; modulo the
 * area's size it is an offset. The slots are the only record of who owns which bytes, so a kill leaves nothing to mend.
 */
final class SpillArea {
    private static final long NOT_SPILLED = -1;
    /** Evicting a run of messages at once overlaps the cache misses on their slots. */
    private static final int EVICTION_RUN = 32;

    private final RingFile ring;
    private final Gate gate;
    private final long base;
    private final long size;
    private final int slots;
    /** How many bytes may be cleared before they are needed: under 1% of the area, and none of a small one. */
    private final long slack;

    /** The position of the next payload. */
    private long head;
    /** The position of offset 0 on the lap that the head is in. */
    private long lapStart;
    /** Positions below this overlap no retained message. */
    private long free;
    /** No message before this sequence owns any bytes. */
    private long firstOwner;

    SpillArea(RingFile ring, Gate gate, long next) {
        this.ring = ring;
        this.gate = gate;
        base = ring.spill();
        size = ring.geometry().spillSize();
        slots = ring.geometry().slots();
        slack = size / 128 & -4096;
        for (long sequence = next - 1; size > 0 && sequence >= Math.max(0, next - slots); sequence--) {
            long position = positionOf(sequence);
            if (position != NOT_SPILLED) {
                head = position + RingGeometry.align(lengthOf(sequence), CACHE_LINE);
                lapStart = head - head % size;
                break;
            }
        }
    }

    /** Clears contiguous bytes for message {@code next}, and returns their address or {@link RingWriter#NO_ROOM}. */
    long reserve(long next, int length) {
        if (head + length > lapStart + size) {
            lapStart += size;
            head = lapStart;
        }
        long end = head + length;
        return end <= free || evictUpTo(end, next) ? base + head - lapStart : RingWriter.NO_ROOM;
    }

    /** Points a slot at the reserved bytes, and keeps {@code length} of them. */
    void commit(long slot, int length) {
        Memory.putLong(slot + SPILL_OFFSET_OFFSET, head - lapStart);
        Memory.putLong(slot + SPILL_POSITION_OFFSET, head);
        head += RingGeometry.align(length, CACHE_LINE);
    }

    /** Invalidates, oldest first, the messages whose bytes lie a lap before positions below {@code end}. */
    private boolean evictUpTo(long end, long next) {
        int evicted = 0;
        for (firstOwner = Math.max(firstOwner, next - slots); firstOwner < next; firstOwner++) {
            long position = positionOf(firstOwner);
            if (position == NOT_SPILLED) {
                continue;
            }
            boolean inTheWay = position + size < end;
            boolean soonWillBe = position + lengthOf(firstOwner) + size < end + slack
                    && evicted < EVICTION_RUN
                    && firstOwner < gate.floor();
            if (!inTheWay && !soonWillBe) {
                free = Math.min(position, head) + size;
                return true;
            }
            if (!gate.releases(firstOwner, next)) {
                return false;
            }
            evict(firstOwner);
            evicted++;
        }
        free = head + size;
        return true;
    }

    /** To a reader this is no different from being lapped, so the stamp stays the only thing it has to check. */
    private void evict(long sequence) {
        Memory.putLongOpaque(ring.publisherWord(PublisherBlock.WATERMARK_OFFSET), sequence + 1);
        Seqlock.beginWrite(ring.slot(sequence), sequence + slots); // its fence also comes before the bytes are reused
    }

    private long lengthOf(long sequence) {
        return SlotLayout.length(Memory.getLong(ring.slot(sequence) + DESCRIPTOR_OFFSET));
    }

    private long positionOf(long sequence) {
        long slot = ring.slot(sequence);
        if (Memory.getLong(slot) != Stamps.complete(sequence)
                || SlotLayout.form(Memory.getLong(slot + DESCRIPTOR_OFFSET)) != SlotLayout.FORM_SPILLED) {
            return NOT_SPILLED;
        }
        long position = Memory.getLong(slot + SPILL_POSITION_OFFSET);
        if (position < 0 || position > Long.MAX_VALUE / 2 || position % CACHE_LINE != 0) {
            throw ring.damaged("message " + sequence + " has the spill position " + position);
        }
        return position;
    }
}
