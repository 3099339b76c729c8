package io.stampring.state;

import io.stampring.internal.file.ConfigChecks;
import io.stampring.internal.file.FileCreator;
import io.stampring.internal.layout.state.StateLayout;
import io.stampring.internal.state.StateFile;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How to make a state file. Immutable: each method returns a changed copy. When the file exists already, what was set
 * here must match it, and what was not set may be anything.
 */
public final class StateConfig {
    private static final long DEFAULT_CAPACITY = 32L << 20;
    private static final int DEFAULT_READERS = 64;

    private final @Nullable Long capacity;
    private final @Nullable Integer maxReaders;
    private final @Nullable Integer mode;

    private StateConfig(@Nullable Long capacity, @Nullable Integer maxReaders, @Nullable Integer mode) {
        this.capacity = capacity;
        this.maxReaders = maxReaders;
        this.mode = mode;
    }

    /** 32 MiB, 64 readers, and a file that only its owner can use. */
    public static StateConfig defaults() {
        return new StateConfig(null, null, null);
    }

    /** Bytes for keys and values, from 4 KiB to 16 GiB. They must hold the pinned versions and the next one too. */
    public StateConfig capacity(long bytes) {
        return new StateConfig(bytes, maxReaders, mode);
    }

    /** How many readers can be open at once, at most 4,096. */
    public StateConfig maxReaders(int count) {
        return new StateConfig(capacity, count, mode);
    }

    /** The file's permissions, such as octal {@code 0660}, whatever the umask. A reader must read and write. */
    public StateConfig mode(int mode) {
        return new StateConfig(capacity, maxReaders, FileCreator.checkMode(mode));
    }

    void createIfMissing(Path path) {
        StateLayout layout = new StateLayout(
                Objects.requireNonNullElse(capacity, DEFAULT_CAPACITY),
                Objects.requireNonNullElse(maxReaders, DEFAULT_READERS));
        byte[] start = layout.encode(FileCreator.newId(), System.currentTimeMillis());
        FileCreator.create(
                path, layout.fileLength(), start, Objects.requireNonNullElse(mode, FileCreator.PRIVATE_MODE));
    }

    void check(StateFile file) {
        ConfigChecks.requireSame(
                file.path(), "capacity", capacity, file.layout().capacity(), "remove the file first");
        ConfigChecks.requireSame(
                file.path(), "number of readers", maxReaders, file.layout().rows(), "remove the file first");
        ConfigChecks.requireMode(file.path(), mode);
    }
}
