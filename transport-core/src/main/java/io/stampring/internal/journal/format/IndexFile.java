package io.stampring.internal.journal.format;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** A segment's index: checkpoints in the order of their offsets. A finished segment's last is at the end of its file. */
public final class IndexFile implements AutoCloseable {
    /** Checkpoints are at least this many bytes of the segment apart, but for the last. */
    public static final int INTERVAL = 1 << 16;

    private final DiskFile file;
    private final long fingerprint;
    private final CRC32C crc = new CRC32C();
    private final ByteBuffer entry = ByteBuffer.allocate(Checkpoint.LENGTH).order(ByteOrder.LITTLE_ENDIAN);
    private long count;

    public IndexFile(DiskFile file, SegmentHeader header) {
        this.file = file;
        fingerprint = header.fingerprint();
        count = file.size() / Checkpoint.LENGTH;
    }

    public long count() {
        return count;
    }

    /** Null if it is damaged. */
    @Nullable
    Checkpoint get(long position) {
        Checkpoint found = new Checkpoint();
        boolean whole = file.read(entry.clear(), position * Checkpoint.LENGTH) == Checkpoint.LENGTH;
        return whole && found.decode(entry, crc, fingerprint) ? found : null;
    }

    /** After a failure it can be tried again. */
    public void append(Checkpoint checkpoint) {
        file.write(checkpoint.encode(entry, crc, fingerprint), count * Checkpoint.LENGTH);
        count++;
    }

    @Override
    public void close() {
        file.close();
    }
}
