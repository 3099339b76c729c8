package io.stampring.state;

import io.stampring.ProcessState;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.state.Commit;
import io.stampring.internal.state.StateFile;
import java.util.List;
import java.util.stream.IntStream;

/** A state file as it was at one moment. Immutable. */
public final class StateInfo {
    private final StateLayout layout;
    private final Commit latest = new Commit();
    private final long used;
    private final ProcessState writerState;
    private final long writerPid;
    private final List<Reader> readers;

    /** A live reader. Immutable. */
    public static final class Reader {
        private final long pid;
        private final List<Long> pinned;

        Reader(StateFile file, int row) {
            pid = file.reader(row).pid();
            pinned = IntStream.range(0, StateLayout.PINS)
                    .mapToObj(pin -> file.pinnedVersion(row, pin))
                    .filter(version -> version >= 0)
                    .sorted()
                    .toList();
        }

        /** Its process id in its own namespace, for display. */
        public long pid() {
            return pid;
        }

        /** The versions of its open snapshots. */
        public List<Long> pinned() {
            return pinned;
        }
    }

    StateInfo(StateFile file) {
        layout = file.layout();
        file.readLatest(latest);
        used = file.used();
        writerState = file.writer().probed();
        writerPid = file.writer().pid();
        readers = IntStream.range(0, layout.rows())
                .filter(row -> file.reader(row).probed() == ProcessState.LIVE)
                .mapToObj(row -> new Reader(file, row))
                .toList();
    }

    /** The length of the file, all of it reserved. */
    public long fileSize() {
        return layout.fileLength();
    }

    /** Bytes for keys and values. */
    public long capacity() {
        return layout.capacity();
    }

    /** How many of them are in use, by old versions that have not been freed yet too. */
    public long used() {
        return used;
    }

    /** How many readers can be open at once. */
    public int maxReaders() {
        return layout.rows();
    }

    /** The latest version. */
    public long version() {
        return latest.version;
    }

    /** How many keys have a value. */
    public long keys() {
        return latest.keys;
    }

    /** See {@link StateView#position}. */
    public long position() {
        return latest.position;
    }

    /** See {@link StateView#ringId}. */
    public long ringId() {
        return latest.ring;
    }

    /** Whether the writer is there, and if not, how it ended. */
    public ProcessState writerState() {
        return writerState;
    }

    /** The latest writer's process id in its own namespace, for display. 0 for none. */
    public long writerPid() {
        return writerPid;
    }

    /** The live readers. */
    public List<Reader> readers() {
        return readers;
    }
}
