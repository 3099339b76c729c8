package io.stampring.internal.ring;

import static io.stampring.internal.layout.RingGeometry.AREA_ALIGNMENT;
import static io.stampring.internal.layout.RingGeometry.CACHE_LINE;
import static io.stampring.internal.layout.RingGeometry.MAX_AREA;
import static io.stampring.internal.layout.RingGeometry.MAX_SLOTS;
import static io.stampring.internal.layout.RingGeometry.MAX_SLOT_SIZE;
import static io.stampring.internal.layout.RingGeometry.MIN_SLOTS;
import static io.stampring.internal.layout.RingGeometry.align;
import static java.util.Objects.requireNonNullElse;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.SlotLayout;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the geometry of a new ring. What was set is kept, and what is null is chosen. A message is fastest in its
 * slot, so slots are made wide enough for the typical one. No ring that exists is held to this rule, so it can change.
 *
 * @param size the most that the file may take
 * @param typical the length of most messages, or 0
 */
public record Sizing(
        @Nullable Long size,
        int typical,
        @Nullable Integer slots,
        @Nullable Integer slotSize,
        @Nullable Integer maxMessage,
        @Nullable Long spillSize,
        @Nullable Integer rows,
        int metadataLength,
        boolean timestamps) {
    private static final int DEFAULT_SLOTS = 65_536;
    private static final int DEFAULT_MAX_MESSAGE = 1 << 20;
    private static final int DEFAULT_ROWS = 64;
    private static final int SPILL_PER_SLOT = 128;
    private static final int SPILLED_LONGEST_MESSAGES = 4;

    /** Slots are not widened for a longer message than this. */
    private static final int LONGEST_INLINE = 4096;
    /** Wide slots are given up if spilling retains over this many times as many messages. */
    private static final int RETENTION_FACTOR = 2;
    /** One part in this many of a budget is kept for the occasional long message. */
    private static final int SPILL_SHARE = 8;
    /** Without a budget, the slot count is lowered until a ring's worth of typical messages takes no more. */
    private static final long MOST_UNASKED = 256L << 20;

    /** The least slot count that a ring can have and that is no less than this one. */
    public static int roundSlots(int count) {
        return Math.max(MIN_SLOTS, Integer.highestOneBit(count - 1) << 1);
    }

    /** Throws {@link IllegalArgumentException} if the settings are impossible, or do not fit the size. */
    public RingGeometry geometry() {
        if (maxMessage != null && maxMessage >= 0 && maxMessage < typical) {
            throw new IllegalArgumentException("a typical message of " + typical + " bytes is over the longest, "
                    + maxMessage + "; raise the longest message or lower the typical one");
        }
        if (smallest(wideSlot()).maxMessage() < typical) {
            throw new IllegalArgumentException("a typical message of " + typical
                    + " bytes fits neither a slot nor the spill area; raise the spill size or the slot size");
        }
        if (size == null) {
            return unlimited(wideSlot());
        }
        RingGeometry wide = within(size, wideSlot());
        RingGeometry narrow = within(size, narrowSlot());
        if (wide != null && (narrow == null || retained(narrow) <= RETENTION_FACTOR * retained(wide))) {
            return wide;
        }
        if (narrow == null) {
            throw tooSmall();
        }
        return narrow;
    }

    /** The longest message for a ring that should take {@code wanted} bytes: less if the size or spill size demands. */
    public int longestUpTo(int wanted) {
        int longest = Math.max(wanted, typical);
        Sizing roomy = new Sizing(size, typical, slots, slotSize, longest, spillSize, rows, metadataLength, timestamps);
        if (spillSize == null && (size == null || roomy.leastSize() <= size)) {
            return longest;
        }
        RingGeometry usual = geometry();
        return (int) Math.min(longest, Math.max(usual.slotSize() - slotHeader(), usual.spillSize()));
    }

    /** The slot that holds the typical message, where that is worth having. */
    private int wideSlot() {
        if (slotSize != null || (typical > LONGEST_INLINE && canSpill())) {
            return requireNonNullElse(slotSize, CACHE_LINE);
        }
        return (int) Math.min(MAX_SLOT_SIZE, align(typical + slotHeader(), CACHE_LINE));
    }

    /** The slot that leaves the most to the spill area. */
    private int narrowSlot() {
        return slotSize == null && canSpill() ? CACHE_LINE : wideSlot();
    }

    private boolean canSpill() {
        return spillSize == null || spillSize >= requireNonNullElse(maxMessage, typical);
    }

    private RingGeometry unlimited(int slot) {
        long spilled = spilledBytes(typical, slot);
        long affordable = Math.max(MIN_SLOTS, Long.highestOneBit(MOST_UNASKED / (slot + spilled)));
        int count = requireNonNullElse(slots, typical == 0 ? DEFAULT_SLOTS : (int) Math.min(DEFAULT_SLOTS, affordable));
        long roomy = Math.max(
                Math.max(SPILL_PER_SLOT, spilled) * count,
                (long) SPILLED_LONGEST_MESSAGES * requireNonNullElse(maxMessage, defaultLongest()));
        return of(count, slot, align(roomy, CACHE_LINE));
    }

    /** The ring with slots of this size that retains the most typical messages, or null if none fits. */
    private @Nullable RingGeometry within(long budget, int slot) {
        RingGeometry best = smallest(slot);
        if (best.fileLength() > budget) {
            return null;
        }
        long room = (budget - best.slotsOffset()) & -CACHE_LINE;
        long reserve = best.spillSize();
        if (spillSize == null && needsSpill(slot)) {
            long forLongest = maxMessage == null ? Math.min(DEFAULT_MAX_MESSAGE, room / 2) : 0;
            reserve = Math.max(reserve, Math.max(forLongest, Math.min(MAX_AREA, room / SPILL_SHARE)));
        }
        // The slots are padded to AREA_ALIGNMENT, so those that fit the smallest ring's padding cost nothing.
        long padded = best.spillOffset() - best.slotsOffset();
        long forSlots = Math.min(MAX_AREA, Math.max(padded, (room - reserve) & -AREA_ALIGNMENT));
        long most = requireNonNullElse(slots, MAX_SLOTS);
        for (long count = best.slots(); count <= most && count * slot <= forSlots; count *= 2) {
            RingGeometry next = of((int) count, slot, room - align(count * slot, AREA_ALIGNMENT));
            if (retained(next) >= retained(best)) {
                best = next;
            }
        }
        return best;
    }

    private RingGeometry smallest(int slot) {
        return of(
                requireNonNullElse(slots, MIN_SLOTS),
                slot,
                spilledBytes(requireNonNullElse(maxMessage, typical), slot));
    }

    private long leastSize() {
        return Math.min(
                smallest(wideSlot()).fileLength(), smallest(narrowSlot()).fileLength());
    }

    /** Gives the spill area {@code spare} bytes, unless its size was set or nothing can spill. */
    private RingGeometry of(int count, int slot, long spare) {
        long spill = requireNonNullElse(spillSize, needsSpill(slot) ? Math.min(MAX_AREA, spare) : 0);
        int longest =
                requireNonNullElse(maxMessage, (int) Math.min(defaultLongest(), Math.max(slot - slotHeader(), spill)));
        return new RingGeometry(
                count, slot, longest, spill, requireNonNullElse(rows, DEFAULT_ROWS), metadataLength, timestamps);
    }

    private boolean needsSpill(int slot) {
        return maxMessage == null || maxMessage > slot - slotHeader();
    }

    private int defaultLongest() {
        return Math.max(DEFAULT_MAX_MESSAGE, typical);
    }

    private long retained(RingGeometry ring) {
        long spilled = spilledBytes(typical, ring.slotSize());
        return spilled == 0 ? ring.slots() : Math.min(ring.slots(), ring.spillSize() / spilled);
    }

    private int slotHeader() {
        return SlotLayout.payloadOffset(timestamps);
    }

    private long spilledBytes(int length, int slot) {
        return length <= slot - slotHeader() ? 0 : align(length, CACHE_LINE);
    }

    private IllegalArgumentException tooSmall() {
        RingGeometry wide = smallest(wideSlot());
        RingGeometry least = wide.fileLength() == leastSize() ? wide : smallest(narrowSlot());
        return new IllegalArgumentException("a size of " + size + " bytes is too small: the header, schema and"
                + " subscriber table take " + least.slotsOffset() + ", " + least.slots() + " slots of "
                + least.slotSize() + " bytes take " + (least.spillOffset() - least.slotsOffset())
                + " and the spill area " + least.spillSize() + "; raise the size to at least " + least.fileLength()
                + (least.fileLength() > 2 * AREA_ALIGNMENT ? ", or lower the other settings" : ""));
    }
}
