package io.stampring.ring;

import java.util.TreeMap;
import java.util.TreeSet;

/** What a ring of 64-byte slots should hold, kept in plain collections. */
final class RingModel {
    private static final int INLINE = 48;

    private final int slots;
    private final int spillSize;
    /** The length of every message ever published. A sequence that is missing was declared lost. */
    private final TreeMap<Long, Integer> lengths = new TreeMap<>();
    /** The spill positions of the messages that still own their bytes. */
    private final TreeMap<Long, Long> spilled = new TreeMap<>();

    private final TreeSet<Long> evicted = new TreeSet<>();

    private long next;
    private long overwritten;
    private long spillHead;

    RingModel(int slots, int spillSize) {
        this.slots = slots;
        this.spillSize = spillSize;
    }

    long next() {
        return next;
    }

    long oldest() {
        return Math.max(overwritten, evicted.isEmpty() ? 0 : evicted.last() + 1);
    }

    int length(long sequence) {
        return lengths.get(sequence);
    }

    boolean holds(long sequence) {
        return lengths.containsKey(sequence) && sequence >= overwritten && !evicted.contains(sequence);
    }

    /** How many real messages lie in {@code [first, end)}. */
    int messagesIn(long first, long end) {
        return first < end ? lengths.subMap(first, end).size() : 0;
    }

    /** Makes room for the next message, unless that would destroy {@code needed} or a later one. */
    boolean reserve(int length, long needed) {
        if (next - slots >= needed || (length > INLINE && !reserveSpill(length, needed))) {
            return false;
        }
        overwrite(next + 1);
        return true;
    }

    void commit(int reserved, int length) {
        if (reserved > INLINE) {
            spilled.put(next, spillHead);
            spillHead += (length + 63) / 64 * 64;
        }
        lengths.put(next++, length);
    }

    boolean declareGap(long count, long needed) {
        if (next + Math.min(count, slots) - slots > needed) {
            return false;
        }
        next += count;
        overwrite(next);
        return true;
    }

    private void overwrite(long end) {
        overwritten = Math.max(overwritten, end - slots);
        spilled.headMap(overwritten).clear();
    }

    private boolean reserveSpill(int length, long needed) {
        if (spillHead % spillSize + length > spillSize) {
            spillHead += spillSize - spillHead % spillSize;
        }
        while (!spilled.isEmpty() && spilled.firstEntry().getValue() + spillSize < spillHead + length) {
            if (spilled.firstKey() >= needed) {
                return false;
            }
            evicted.add(spilled.pollFirstEntry().getKey());
        }
        return true;
    }
}
