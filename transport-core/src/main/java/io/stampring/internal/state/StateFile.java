package io.stampring.internal.state;

import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.Presence;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * A validated, mapped state file, and both halves of the pinning of a version.
 *
 * <pre>
 * writer of v + 1                          reader
 *   blocks, and the record of v + 1          v = version (acquire), and v's record
 *   version = v + 1   (release)              pin = v
 *   full fence                               full fence
 *   read the pins, and reuse the rest        version == v ?   go on, or else start again
 * </pre>
 *
 * One of the two sees the other's store: either the writer finds the pin, or the reader finds that it came too late.
 * The same check shows that the record was whole, since it is not written again until v + 1 is out. Thread-safe.
 */
public final class StateFile {
    /** From {@link #pinnedVersion}. */
    static final long NO_PIN = -1;

    private final MappedFile mapped;
    private final StateLayout layout;
    private final Blocks blocks;
    private final long base;

    private StateFile(MappedFile mapped, StateLayout layout) {
        this.mapped = mapped;
        this.layout = layout;
        blocks = new Blocks(mapped, layout);
        base = mapped.address(0);
    }

    public static StateFile open(Path path, MappedFile.Access access) {
        return MappedFile.open(path, access, shared -> {
            StateLayout layout = StateLayout.decode(
                    shared.file().read(FileHeader.LENGTH), shared.file().size());
            return new StateFile(new MappedFile(shared, layout.fileLength(), layout.blocksOffset(), access), layout);
        });
    }

    public MappedFile mapped() {
        return mapped;
    }

    public Path path() {
        return mapped.shared().path();
    }

    public StateLayout layout() {
        return layout;
    }

    public Blocks blocks() {
        return blocks;
    }

    public long doorbell() {
        return base + StateLayout.DOORBELL_OFFSET;
    }

    public Presence writer() {
        return new Presence(mapped, StateLayout.WRITER_OFFSET, StateLayout.WRITER_ROLE);
    }

    public Presence reader(int row) {
        return new Presence(mapped, StateLayout.rowOffset(row), Locks.rowRole(row));
    }

    public long used() {
        return Math.max(0, Memory.getLongAcquire(base + StateLayout.USED_OFFSET));
    }

    public long version() {
        long version = Memory.getLongAcquire(base + StateLayout.VERSION_OFFSET); // pairs with publish
        if (version < 0 || version > Stamps.SEQUENCE_LIMIT) {
            throw mapped.damaged("its version is " + version);
        }
        return version;
    }

    /** Reads the latest commit's record. Its blocks are not protected. */
    public void readLatest(Commit into) {
        do {
            readRecord(into);
            Memory.acquireFence(); // record before version; pairs with the fence in publish
        } while (version() != into.version);
    }

    /** Pins the latest commit, and reads its record. */
    public void pin(int row, int pin, Commit into) {
        long address = base + StateLayout.pinOffset(row, pin);
        while (true) {
            readRecord(into);
            Memory.putLongOpaque(address + StateLayout.PIN_ROOT_OFFSET, into.root);
            Memory.putLongOpaque(address + StateLayout.PIN_VERSION_OFFSET, into.version + 1);
            Memory.fullFence(); // record and pin before version; pairs with the fence in Reclaimer.readPins
            if (version() == into.version) {
                return;
            }
        }
    }

    public void unpin(int row, int pin) {
        // Pairs with pinnedVersion: the reader has finished with the blocks.
        Memory.putLongRelease(base + StateLayout.pinOffset(row, pin) + StateLayout.PIN_VERSION_OFFSET, 0);
    }

    /** Under the row's claim. */
    public void unpinAll(int row) {
        for (int pin = 0; pin < StateLayout.PINS; pin++) {
            unpin(row, pin);
        }
    }

    /** As {@link #pinnedVersion} of each of the row's pins, but with one fence for them all. */
    boolean pinsAny(int row) {
        long any = 0;
        for (int pin = 0; pin < StateLayout.PINS; pin++) {
            any |= Memory.getLong(base + StateLayout.pinOffset(row, pin) + StateLayout.PIN_VERSION_OFFSET);
        }
        Memory.acquireFence(); // pairs with unpin
        return any != 0;
    }

    /** Negative if there is none. */
    public long pinnedVersion(int row, int pin) {
        return Memory.getLongAcquire(base + StateLayout.pinOffset(row, pin) + StateLayout.PIN_VERSION_OFFSET) - 1;
    }

    /** See {@link MappedFile#close}. */
    public void close(Consumer<StateFile> finalWrites) {
        mapped.close(fresh -> finalWrites.accept(new StateFile(fresh, layout)));
    }

    /** Belongs to the pinned version only if the reader's check has passed, or is about to. */
    int pinnedRoot(int row, int pin) {
        return (int) Memory.getLongAcquire(base + StateLayout.pinOffset(row, pin) + StateLayout.PIN_ROOT_OFFSET);
    }

    void publish(Commit commit) {
        long record = base + StateLayout.recordOffset(commit.version);
        Memory.storeStoreFence(); // the last version before this record, which was the one before that's
        Memory.putLong(record + StateLayout.RECORD_ROOT_OFFSET, commit.root);
        Memory.putLong(record + StateLayout.RECORD_KEYS_OFFSET, commit.keys);
        Memory.putLong(record + StateLayout.RECORD_RING_OFFSET, commit.ring);
        Memory.putLong(record + StateLayout.RECORD_POSITION_OFFSET, commit.position + 1);
        Memory.putLongRelease(base + StateLayout.VERSION_OFFSET, commit.version); // pairs with version
    }

    void storeUsed(long bytes) {
        Memory.putLongOpaque(base + StateLayout.USED_OFFSET, bytes);
    }

    private void readRecord(Commit into) {
        into.version = version();
        long record = base + StateLayout.recordOffset(into.version);
        into.root = (int) Memory.getLong(record + StateLayout.RECORD_ROOT_OFFSET);
        into.keys = Memory.getLong(record + StateLayout.RECORD_KEYS_OFFSET);
        into.ring = Memory.getLong(record + StateLayout.RECORD_RING_OFFSET);
        into.position = Math.max(
                -1, Math.min(Memory.getLong(record + StateLayout.RECORD_POSITION_OFFSET) - 1, Stamps.SEQUENCE_LIMIT));
    }
}
