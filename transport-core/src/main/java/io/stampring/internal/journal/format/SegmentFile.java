package io.stampring.internal.journal.format;

import io.stampring.StampringException;
import io.stampring.internal.os.FileWatch;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A segment's bytes, from its plain file or else from the one that gzip made of it. One thread, but for {@link #abort}. */
public final class SegmentFile implements Input {
    private final FileWatch plainName;
    private final FileWatch packedName;
    private volatile DiskFile file;
    private @Nullable GzipReader gzip;
    private long identity;

    private SegmentFile(FileWatch plainName, FileWatch packedName, DiskFile file, boolean packed, long identity) {
        this.plainName = plainName;
        this.packedName = packedName;
        this.file = file;
        this.identity = identity;
        gzip = packed ? new GzipReader(file) : null;
    }

    /**
     * Null if the segment is gone. Packing and unpacking both make the new file before they delete the old, so three looks
     * find one of them.
     *
     * @throws StampringException with {@code BAD_FILE} if a file of another kind stands in for it
     */
    public static @Nullable SegmentFile open(Segments files, long number) {
        FileWatch plainName = new FileWatch(files.segment(number));
        FileWatch packedName = new FileWatch(files.packed(number));
        SegmentFile opened = null;
        try {
            for (int look = 0; look < 3; look++) {
                boolean packed = look == 1;
                long identity = (packed ? packedName : plainName).identity(); // first, so that a change is noticed
                DiskFile file = DiskFile.forReadingIfPresent(packed ? files.packed(number) : files.segment(number));
                if (file != null) {
                    opened = new SegmentFile(plainName, packedName, file, packed, identity);
                    return opened;
                }
            }
        } finally {
            if (opened == null) {
                plainName.release();
                packedName.release();
            }
        }
        files.refuseStandIn(number);
        return null;
    }

    @Override
    public String name() {
        return file.name();
    }

    @Override
    public int read(ByteBuffer into, long offset) {
        return gzip == null ? file.read(into, offset) : gzip.read(into, offset);
    }

    @Override
    public boolean isSegment() {
        return true;
    }

    @Override
    public boolean canChange() {
        return gzip == null;
    }

    @Override
    public boolean isPacked() {
        return gzip != null;
    }

    /** What is wrong with the packing itself, or null. The first call unpacks the whole file. */
    public @Nullable StampringException fault() {
        String fault = gzip == null ? null : gzip.fault();
        return fault == null
                ? null
                : new StampringException(
                        StampringException.Reason.BAD_FILE,
                        name() + " is damaged (gzip: " + fault + "); restore it from a backup, or put what"
                                + " `gzip -dc` can save of it in its place, without the .gz");
    }

    @Override
    public void close() {
        if (gzip != null) {
            gzip.close();
        }
        plainName.release();
        packedName.release();
        file.close();
    }

    /** Makes a read in another thread fail. */
    void abort() {
        file.close();
    }

    /** Unpacked. */
    long size() {
        return gzip == null ? file.size() : gzip.size();
    }

    /** Whether opening the segment again would give another file. */
    boolean isSuperseded() {
        long current = plainName.identity();
        current = current != 0 ? current : packedName.identity();
        return current != 0 && current != identity;
    }

    boolean hasItsName() {
        return (gzip == null ? plainName : packedName).identity() == identity;
    }

    /** Each goes on with the other's file. */
    void swap(SegmentFile other) {
        DiskFile ownFile = file;
        GzipReader ownGzip = gzip;
        file = other.file;
        gzip = other.gzip;
        identity = other.identity;
        other.file = ownFile;
        other.gzip = ownGzip;
    }
}
