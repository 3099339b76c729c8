package io.stampring.internal.ring;

import static io.stampring.internal.layout.RingGeometry.CACHE_LINE;
import static io.stampring.internal.layout.SlotLayout.DESCRIPTOR_OFFSET;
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
    private static final int BYTES_PER_RUN = 4096;

    private final RingFile ring;
    private final Gate gate;
    private final long base;
    private final long size;
    private final int slots;
    /** How many bytes may be cleared before they are needed: under 1% of the area, and none of a small one. */
    private final long slack;

    private final long watermark;

    /** The position of the next payload. */
    private long head;
    /** The position of offset 0 on the lap that the head is in. */
    private long lapStart;
    /** Positions below this overlap no retained message. */
    private long free;
    /** No message before this sequence owns any bytes. */
    private long firstOwner;
    /** A payload that ends by this position is free and does not wrap. */
    private long room;

    private long prepareAt;

    SpillArea(RingFile ring, Gate gate, long next) {
        this.ring = ring;
        this.gate = gate;
        base = ring.spill();
        size = ring.geometry().spillSize();
        slots = ring.geometry().slots();
        slack = (size / 128) & -BYTES_PER_RUN;
        watermark = ring.publisherWord(PublisherBlock.WATERMARK_OFFSET);
        for (long sequence = next - 1; size > 0 && sequence >= Math.max(0, next - slots); sequence--) {
            long position = positionOf(ring.slot(sequence), sequence);
            if (position != NOT_SPILLED) {
                head = position + RingGeometry.align(lengthOf(ring.slot(sequence)), CACHE_LINE);
                lapStart = head - head % size;
                break;
            }
        }
    }

    /** Clears contiguous bytes for message {@code next}, and returns their address or {@link RingWriter#NO_ROOM}. */
    long reserve(long next, int length) {
        return head + length <= room || makeRoom(next, length) ? base + head - lapStart : RingWriter.NO_ROOM;
    }

    /** Of the reserved bytes. */
    long position() {
        return head;
    }

    long offset() {
        return head - lapStart;
    }

    /** Keeps so many of the reserved bytes. Returns whether {@link #prepare} has work to do. */
    boolean keep(int length) {
        head += RingGeometry.align(length, CACHE_LINE);
        return head > prepareAt;
    }

    /** Clears the next bytes before they are needed, unless a lossless reader may still want them. */
    void prepare(long next) {
        long end = head + slack;
        long released = Math.min(next, gate.lowestPosition());
        long owner = Math.max(firstOwner, next - slots);
        for (; free < end && owner < released; owner++) {
            long slot = ring.slot(owner);
            long position = positionOf(slot, owner);
            if (position != NOT_SPILLED) {
                free = Math.min(position, head) + size;
                if (position + lengthOf(slot) + size > end) {
                    break;
                }
                evict(slot, owner);
            }
        }
        firstOwner = owner;
        prepareAt = Math.max(head + BYTES_PER_RUN, free - slack);
        room = Math.min(free, lapStart + size);
    }

    private boolean makeRoom(long next, int length) {
        if (head + length > lapStart + size) {
            lapStart += size;
            head = lapStart;
        }
        boolean cleared = head + length <= free || evictUpTo(head + length, next);
        room = Math.min(free, lapStart + size);
        return cleared;
    }

    /** Invalidates, oldest first, the messages whose bytes lie a lap before positions below {@code end}. */
    private boolean evictUpTo(long end, long next) {
        for (firstOwner = Math.max(firstOwner, next - slots); firstOwner < next; firstOwner++) {
            long slot = ring.slot(firstOwner);
            long position = positionOf(slot, firstOwner);
            if (position == NOT_SPILLED) {
                continue;
            }
            if (position + size >= end) {
                free = Math.min(position, head) + size;
                return true;
            }
            if (!gate.releases(firstOwner, next)) {
                return false;
            }
            evict(slot, firstOwner);
        }
        free = head + size;
        return true;
    }

    /** To a reader this is no different from being lapped, so the stamp stays the only thing it has to check. */
    private void evict(long slot, long sequence) {
        Memory.putLongOpaque(watermark, sequence + 1);
        Seqlock.beginWrite(slot, sequence + slots); // its fence also comes before the bytes are reused
    }

    private long lengthOf(long slot) {
        return SlotLayout.length(Memory.getLong(slot + DESCRIPTOR_OFFSET));
    }

    private long positionOf(long slot, long sequence) {
        if (Memory.getLong(slot) != Stamps.complete(sequence)
                || SlotLayout.form(Memory.getLong(slot + DESCRIPTOR_OFFSET)) != SlotLayout.FORM_SPILLED) {
            return NOT_SPILLED;
        }
        long position = Memory.getLong(slot + SPILL_POSITION_OFFSET);
        if (position < 0 || position > Long.MAX_VALUE / 2 || (position & (CACHE_LINE - 1)) != 0) {
            throw ring.damaged("message " + sequence + " has the spill position " + position);
        }
        return position;
    }
}
