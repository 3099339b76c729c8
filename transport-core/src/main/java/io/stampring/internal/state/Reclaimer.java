package io.stampring.internal.state;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Memory;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.collections.LongArrayList;

/**
 * Frees a replaced block once no pinned version lies in [born, retired). So a reader that stands still holds its own
 * version's blocks, and none of those that came and went since.
 */
final class Reclaimer {
    /**
     * Reading the pins takes a fence and a pass over the table, so it waits for this many blocks. More would go cold.
     */
    private static final int BATCH = 256;

    private static final int ENTRY = 3;
    private static final long PROBE_INTERVAL_NANOS = MILLISECONDS.toNanos(50);

    private final StateFile file;
    private final Blocks blocks;
    private final List<WorkingCopy> workingCopies;
    private final LiveBlockScan liveBlocks;
    private final FreeSpaceMap space;
    /** For each block: its number and size, when it was born, and when it was retired. */
    private final LongArrayList retired = new LongArrayList();
    /** The same, set aside under a version that needs them until that is no longer pinned. */
    private final Long2ObjectHashMap<LongArrayList> held = new Long2ObjectHashMap<>();

    private final ArrayDeque<LongArrayList> spareLists = new ArrayDeque<>();
    private long[] pins = new long[StateLayout.PINS];
    private int pinCount;
    private long retiredUnits;
    private long lastProbe = System.nanoTime();

    /** The working copies are the transactions under way, each of which pins the version that it started from. */
    Reclaimer(StateFile file, Commit latest, List<WorkingCopy> workingCopies, RemovalReserve reserve) {
        this.file = file;
        this.workingCopies = workingCopies;
        blocks = file.blocks();
        readPins(true);
        liveBlocks = new LiveBlockScan(file, latest, Arrays.copyOf(pins, pinCount), reserve);
        space = new FreeSpaceMap(blocks.units(), liveBlocks.takeUnitsInUse(), reserve);
    }

    FreeSpaceMap space() {
        return space;
    }

    void retire(int block, int size, long version) {
        retired.addLong((long) block << Integer.SIZE | size);
        retired.addLong(blocks.born(block));
        retired.addLong(version);
        retiredUnits += size;
    }

    boolean readersPinAny() {
        readPins(true);
        return pinCount > workingCopies.size();
    }

    void reclaimIfDue() {
        if (retired.size() >= ENTRY * BATCH || retiredUnits >= blocks.units() / 16) {
            reclaim(false);
        }
    }

    /** Looks for dead readers if told to be thorough, and otherwise only now and then while one holds something. */
    void reclaim(boolean thorough) {
        boolean probe = thorough
                || ((!held.isEmpty() || !liveBlocks.isEmpty()) && System.nanoTime() - lastProbe > PROBE_INTERVAL_NANOS);
        readPins(probe);
        if (!liveBlocks.isEmpty()) {
            liveBlocks.freeUnpinned(this::isPinned, space);
        }
        for (var entries = held.entrySet().iterator(); entries.hasNext(); ) {
            entries.next();
            if (!isPinned(entries.getLongKey())) {
                LongArrayList list = entries.getValue();
                retired.addAll(list);
                list.clear();
                spareLists.add(list);
                entries.remove();
            }
        }
        for (int i = 0; i < retired.size(); i += ENTRY) {
            freeOrHold(retired.getLong(i), retired.getLong(i + 1), retired.getLong(i + 2));
        }
        retired.clear();
        retiredUnits = 0;
        file.storeUsed(space.usedBytes());
    }

    private void freeOrHold(long block, long born, long retiredAt) {
        int found = Arrays.binarySearch(pins, 0, pinCount, born);
        int oldest = found < 0 ? -found - 1 : found;
        if (oldest == pinCount || pins[oldest] >= retiredAt) {
            space.free((int) (block >>> Integer.SIZE), (int) block);
            return;
        }
        LongArrayList list = held.get(pins[oldest]);
        if (list == null) {
            list = spareLists.isEmpty() ? new LongArrayList() : spareLists.remove();
            held.put(pins[oldest], list);
        }
        list.addLong(block);
        list.addLong(born);
        list.addLong(retiredAt);
    }

    private boolean isPinned(long version) {
        return Arrays.binarySearch(pins, 0, pinCount, version) >= 0;
    }

    private void readPins(boolean probe) {
        Memory.fullFence(); // version before pins; pairs with the fence in StateFile.pin
        pinCount = 0;
        for (int row = 0; row < file.layout().rows(); row++) {
            if (!file.pinsAny(row)) {
                continue;
            }
            int before = pinCount;
            for (int pin = 0; pin < StateLayout.PINS; pin++) {
                add(file.pinnedVersion(row, pin));
            }
            if (probe && pinCount > before && reap(row)) {
                pinCount = before;
            }
        }
        for (int i = 0; i < workingCopies.size(); i++) {
            add(workingCopies.get(i).base.version);
        }
        Arrays.sort(pins, 0, pinCount);
        lastProbe = probe ? System.nanoTime() : lastProbe;
    }

    private void add(long version) {
        if (version > StateFile.NO_PIN) {
            pins = pinCount < pins.length ? pins : Arrays.copyOf(pins, 2 * pinCount);
            pins[pinCount++] = version;
        }
    }

    /** Holding a row's claim proves that its pins are nobody's. */
    private boolean reap(int row) {
        SharedFile shared = file.mapped().shared();
        if (!shared.tryClaim(Locks.rowRole(row))) {
            return false;
        }
        file.unpinAll(row);
        shared.releaseClaim(Locks.rowRole(row));
        return true;
    }
}
