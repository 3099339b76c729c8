package io.stampring.internal.state;

import io.stampring.internal.layout.state.BlockLayout;
import io.stampring.internal.os.NativeBlock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.IntArrayList;

/**
 * Private memory for the branches that a transaction's removals copy while the file has no room. Most are dropped again
 * by later removals, so only those that are left at the commit need room in the file. Their numbers follow on from the
 * file's. It allocates only while it grows. Belongs to the transaction's thread.
 */
final class OverflowArea {
    private static final int CHUNK_UNITS = 4096;

    private final int first;
    private final List<NativeBlock> chunks = new ArrayList<>();
    private final IntArrayList[] recycled = new IntArrayList[RemovalReserve.LARGEST_BRANCH + 1];
    private int next;

    OverflowArea(int fileUnits) {
        first = fileUnits + 1;
        next = first;
        Arrays.setAll(recycled, size -> new IntArrayList());
    }

    boolean isUsed() {
        return next > first;
    }

    /** If so, the largest branch can be read there. */
    boolean holds(int block) {
        return block >= first && block < next;
    }

    long address(int block) {
        int unit = block - first;
        return chunks.get(unit / CHUNK_UNITS).address() + (long) (unit % CHUNK_UNITS) * BlockLayout.UNIT;
    }

    int allocate(int size) {
        if (!recycled[size].isEmpty()) {
            return recycled[size].popInt();
        }
        if ((next + size - 1 - first) / CHUNK_UNITS == chunks.size()) {
            // A branch that starts near the end of one chunk runs on into that chunk's extra units.
            chunks.add(new NativeBlock((long) (CHUNK_UNITS + RemovalReserve.LARGEST_BRANCH) * BlockLayout.UNIT));
        }
        next += size;
        return next - size;
    }

    void free(int block, int size) {
        recycled[size].pushInt(block);
    }

    /** Frees every block. */
    void clear() {
        if (isUsed()) {
            next = first;
            for (IntArrayList blocks : recycled) {
                blocks.clear();
            }
        }
    }
}
