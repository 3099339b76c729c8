package io.stampring.internal.journal.write;

import io.stampring.StampringException;
import io.stampring.internal.journal.format.Checkpoint;
import io.stampring.internal.journal.format.DiskFile;
import io.stampring.internal.journal.format.IndexFile;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.SegmentFile;
import io.stampring.internal.journal.format.SegmentHeader;
import io.stampring.internal.journal.format.Segments;
import io.stampring.internal.os.FileWatch;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.agrona.CloseHelper;

/** The segment that is being written, and its index. After a failure each call can be made again. One thread. */
final class OpenSegment implements AutoCloseable {
    private final DiskFile file;
    private final IndexFile index;
    private final Checkpoint written = new Checkpoint();
    private final FileWatch name;
    private final long identity;
    private long indexed;

    /** Cuts off what follows the checkpoint, and writes the index afresh. */
    OpenSegment(Segments files, long number, SegmentHeader header, Checkpoint end, List<Checkpoint> checkpoints) {
        written.set(end);
        name = new FileWatch(files.segment(number));
        identity = name.identity();
        indexed = end.offset;
        index = new IndexFile(DiskFile.create(files.index(number)), header);
        DiskFile opened = null;
        try {
            opened = DiskFile.forWriting(files.segment(number));
            opened.truncate(end.offset);
            checkpoints.forEach(index::append);
        } catch (RuntimeException e) {
            CloseHelper.quietCloseAll(opened, index);
            throw e;
        }
        file = opened;
    }

    /** Makes the file of a segment with no messages. It appears whole or not at all. */
    static void create(Segments files, long number, SegmentHeader header, RecordEncoder encoder, Settings settings) {
        Path temporary = Segments.temporary(files.segment(number), "new");
        header.encode(encoder);
        try (DiskFile file = DiskFile.create(temporary)) {
            encoder.drainTo(file);
            settings.sync(file);
        }
        Segments.rename(temporary, files.segment(number));
    }

    /**
     * Puts a plain file in the place of a packed segment, and does nothing to any other. It syncs whatever the settings say,
     * since it deletes a file that was safe.
     *
     * @throws StampringException if the segment cannot be unpacked whole
     */
    static void unpack(Segments files, long number, Device device) {
        Path temporary = Segments.temporary(files.segment(number), "new");
        try (SegmentFile packed = SegmentFile.open(files, number)) {
            if (packed == null || !packed.isPacked()) {
                return;
            }
            try (DiskFile file = DiskFile.create(temporary)) {
                ByteBuffer bytes = ByteBuffer.allocate(IndexFile.INTERVAL);
                for (long at = 0; packed.read(bytes.clear(), at) >= 0; at += bytes.limit()) {
                    file.write(bytes.flip(), at);
                }
                StampringException fault = packed.fault();
                if (fault != null) {
                    throw fault;
                }
                device.sync(file);
            }
        } catch (StampringException e) {
            Segments.delete(temporary);
            throw e;
        }
        Segments.rename(temporary, files.segment(number));
        device.syncDirectory(files.directory());
        Segments.delete(files.packed(number));
        Segments.delete(files.packedIndex(number));
    }

    /**
     * Writes a segment over itself. After a write to the device has failed, Linux keeps the pages and counts them as
     * clean, so they can be read and a sync succeeds, although the device lacks them.
     */
    static void writeAgain(Path segment) {
        try (DiskFile from = DiskFile.forReading(segment);
                DiskFile to = DiskFile.forWriting(segment)) {
            ByteBuffer bytes = ByteBuffer.allocate(IndexFile.INTERVAL);
            for (long at = 0; from.read(bytes.clear(), at) >= 0; at += bytes.limit()) {
                to.write(bytes.flip(), at);
            }
        }
    }

    DiskFile file() {
        return file;
    }

    /** Not if its name leads to another file, as when it was removed and another writer has begun afresh. */
    boolean exists() {
        return name.identity() == identity;
    }

    /** With its index. */
    long size() {
        return written.offset + index.count() * Checkpoint.LENGTH;
    }

    /** Writes what the encoder holds, which takes the segment to this checkpoint. */
    void write(RecordEncoder encoder, Checkpoint end) {
        if (written.offset - indexed >= IndexFile.INTERVAL) {
            addCheckpoint();
        }
        encoder.drainTo(file);
        end.offset = encoder.offset();
        written.set(end);
    }

    /** At the end of what is written, unless there is one. */
    void addCheckpoint() {
        if (indexed < written.offset) {
            index.append(written);
            indexed = written.offset;
        }
    }

    @Override
    public void close() {
        CloseHelper.closeAll(file, index, name::release);
    }
}
