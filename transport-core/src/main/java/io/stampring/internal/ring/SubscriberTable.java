package io.stampring.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.layout.Locks;
import io.stampring.internal.layout.RowLayout;
import io.stampring.internal.os.Memory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The subscribers' rows as anyone sees them, and the freeing of those whose owners have died. Thread-safe. */
public final class SubscriberTable {
    static final int NO_ROW = -1;

    private final RingFile ring;
    private final long first;

    /** One subscriber at one moment. */
    public record Row(
            int index,
            long word,
            String name,
            long pid,
            long position,
            long lost,
            boolean alive,
            boolean survivesLaps,
            List<Integer> upstreams) {}

    /** The rows that are taken, and how much was published when their positions were read. */
    public record Snapshot(long published, List<Row> rows) {}

    public SubscriberTable(RingFile ring) {
        this.ring = ring;
        first = ring.row(0);
    }

    /** Reads the positions next to the cursor, and the slow things after, or a fast ring would show a false lag. */
    public Snapshot snapshot() {
        long[] words = new long[rows()];
        long[] positions = new long[rows()];
        long[] losses = new long[rows()];
        long published = ring.published();
        for (int row = 0; row < rows(); row++) {
            words[row] = word(row);
            losses[row] = Math.max(0, get(row, RowLayout.LOST_OFFSET));
            positions[row] = Math.max(0, get(row, RowLayout.POSITION_OFFSET));
        }
        List<Row> taken = new ArrayList<>();
        for (int row = 0; row < rows(); row++) {
            if (RowLayout.isTaken(words[row])) {
                String name = new String(name(row), UTF_8);
                long pid = get(row, RowLayout.PID_OFFSET);
                boolean alive = isAlive(row);
                long mark = get(row, RowLayout.SURVIVES_LAPS_OFFSET);
                boolean survivesLaps = mark != 0 && mark == RowLayout.generation(words[row]);
                List<Integer> upstreams = LongStream.of(links(row))
                        .filter(this::isCurrent)
                        .mapToObj(RowLayout::linkedRow)
                        .toList();
                if (word(row) == words[row]) { // or else it is arriving or leaving at this very moment
                    taken.add(new Row(
                            row, words[row], name, pid, positions[row], losses[row], alive, survivesLaps, upstreams));
                }
            }
        }
        return new Snapshot(published, taken);
    }

    /** How many subscribers are alive and have chosen where to start. */
    public int countLive() {
        int count = 0;
        for (int row = 0; row < rows(); row++) {
            count += RowLayout.isActive(word(row)) && isAlive(row) ? 1 : 0;
        }
        return count;
    }

    int rows() {
        return ring.geometry().rows();
    }

    long address(int row, int offset) {
        return first + (long) row * RowLayout.LENGTH + offset;
    }

    long get(int row, int offset) {
        return Memory.getLongAcquire(address(row, offset));
    }

    /** Pairs with the release in {@link #setWord}: the fields written before the word are visible. */
    long word(int row) {
        return get(row, RowLayout.WORD_OFFSET);
    }

    /** Only under the row's claim lock. */
    void setWord(int row, long word) {
        Memory.putLongRelease(address(row, RowLayout.WORD_OFFSET), word);
    }

    /** Pairs with the release in {@link Registration#store}: the owner has finished with everything before it. */
    long position(int row) {
        return ring.checkSequence("subscriber position", get(row, RowLayout.POSITION_OFFSET));
    }

    /** The bounded copy of a name that may be changing; the caller checks the word afterwards. */
    byte[] name(int row) {
        long field = address(row, RowLayout.NAME_OFFSET);
        byte[] name = Memory.getBytes(field + 1, Memory.getByte(field) & RowLayout.MAX_NAME);
        Memory.acquireFence(); // pairs with the fence in Registration.take
        return name;
    }

    long doorbell(int row) {
        return address(row, RowLayout.DOORBELL_OFFSET);
    }

    long[] links(int row) {
        return IntStream.range(0, RowLayout.MAX_UPSTREAMS)
                .mapToLong(i -> get(row, RowLayout.UPSTREAMS_OFFSET + i * Long.BYTES))
                .takeWhile(link -> link != 0)
                .toArray();
    }

    /** Unlike {@link #links}, allocates nothing. */
    boolean hasLink(int row, long wanted) {
        for (int i = 0; i < RowLayout.MAX_UPSTREAMS; i++) {
            long link = get(row, RowLayout.UPSTREAMS_OFFSET + i * Long.BYTES);
            if (link == wanted || link == 0) {
                return link == wanted;
            }
        }
        return false;
    }

    /** From the 0 that ends them backwards, so that a kill never uncovers what an earlier owner left after its own. */
    void setLinks(int row, long... links) {
        for (int i = Math.min(links.length, RowLayout.MAX_UPSTREAMS - 1); i >= 0; i--) {
            Memory.putLongRelease( // pairs with the loads in links, which go forwards
                    address(row, RowLayout.UPSTREAMS_OFFSET + i * Long.BYTES), i < links.length ? links[i] : 0);
        }
    }

    /** Whether the row that a link names has had no other owner since. */
    boolean isCurrent(long link) {
        int row = RowLayout.linkedRow(link);
        return row >= 0 && row < rows() && RowLayout.link(word(row), row) == link;
    }

    /** The rows whose last position a follower may still need come last. A joiner's own links are not stored yet. */
    int[] inOrderOfReuse(long[] ownLinks) {
        BitSet followed = new BitSet();
        LongStream stored = IntStream.range(0, rows())
                .filter(row -> RowLayout.isTaken(word(row)))
                .boxed()
                .flatMapToLong(row -> LongStream.of(links(row)));
        LongStream.concat(stored, LongStream.of(ownLinks))
                .filter(this::isCurrent)
                .mapToInt(RowLayout::linkedRow)
                .forEach(followed::set);
        return IntStream.concat(IntStream.range(0, rows()).filter(row -> !followed.get(row)), followed.stream())
                .toArray();
    }

    boolean isAlive(int row) {
        return ring.shared().isAlive(Locks.rowRole(row));
    }

    /** Whether the owner of this word ended without freeing its row. A durable subscriber is only ever away. */
    boolean isDead(int row, long word) {
        return RowLayout.isTaken(word) && !RowLayout.isDurable(word) && !isAlive(row) && word(row) == word;
    }

    /** Frees a dead subscriber's row. Holding its claim lock proves that no newcomer has taken it meanwhile. */
    void reap(int row) {
        if (ring.shared().tryClaim(Locks.rowRole(row))) {
            long word = word(row);
            if (!RowLayout.isDurable(word)) {
                setWord(row, RowLayout.freed(word));
            }
            ring.shared().releaseClaim(Locks.rowRole(row));
        }
    }

    int findDurable(byte[] name) {
        for (int row = 0; row < rows(); row++) {
            long word = word(row);
            if (RowLayout.isDurable(word) && Arrays.equals(name(row), name) && word(row) == word) {
                return row;
            }
        }
        return NO_ROW;
    }
}
