package io.stampring.internal.ring;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A validated, mapped ring: turns sequences and rows into addresses, and answers what the ring holds. Thread-safe. */
public final class RingFile {
    private final MappedFile mapped;
    private final RingHeader header;
    private final long base;
    private final long publisherBlock;
    private final long slots;
    private final long mask;
    private final long slotSize;

    private RingFile(MappedFile mapped, RingHeader header) {
        this.mapped = mapped;
        this.header = header;
        RingGeometry geometry = header.geometry();
        base = mapped.address(0);
        publisherBlock = base + geometry.publisherBlockOffset();
        slots = base + geometry.slotsOffset();
        mask = geometry.slots() - 1L;
        slotSize = geometry.slotSize();
    }

    public static RingFile open(Path path, MappedFile.Access access) {
        return MappedFile.open(path, access, shared -> {
            RingHeader header =
                    RingHeader.decode(shared.file()::read, shared.file().size());
            RingGeometry geometry = header.geometry();
            return new RingFile(new MappedFile(shared, geometry.fileLength(), geometry.slotsOffset(), access), header);
        });
    }

    public MappedFile mapped() {
        return mapped;
    }

    public SharedFile shared() {
        return mapped.shared();
    }

    public RingHeader header() {
        return header;
    }

    public RingGeometry geometry() {
        return header.geometry();
    }

    public long doorbell() {
        return publisherWord(PublisherBlock.DOORBELL_OFFSET);
    }

    /** How many sequences are complete. The stamp is stored before the cursor, so it may be one ahead. */
    public long published() {
        long next = afterCursor();
        return Seqlock.beginRead(slot(next)) == Stamps.complete(next) ? next + 1 : next;
    }

    /** The same, but with a declared gap that is still being written, which nothing can take back. */
    public long head() {
        return Math.max(published(), gapEnd());
    }

    /** The oldest sequence that can still be read, or {@link #published} if there is none. */
    public long oldest() {
        long watermark = watermark();
        long published = published();
        // A gap that is still being written, perhaps by a publisher that has died, takes its slots already.
        return Math.min(oldest(watermark, Math.max(published, gapEnd())), published);
    }

    /** The position that the publisher last needed its lossless subscribers to reach. For display. */
    public long wanted() {
        return Memory.getLongAcquire(publisherWord(PublisherBlock.WANTED_OFFSET));
    }

    /** See {@link MappedFile#close}. */
    public void close(Consumer<RingFile> finalWrites) {
        mapped.close(fresh -> finalWrites.accept(new RingFile(fresh, header)));
    }

    long slot(long sequence) {
        return slots + (sequence & mask) * slotSize;
    }

    long row(int row) {
        return base + geometry().rowOffset(row);
    }

    long spill() {
        return base + geometry().spillOffset();
    }

    long publisherWord(int offset) {
        return publisherBlock + offset;
    }

    long afterCursor() {
        // Pairs with the release in RingWriter.complete: every stamp up to the cursor is visible.
        return checkSequence("cursor", Memory.getLongAcquire(publisherWord(PublisherBlock.CURSOR_OFFSET)) + 1);
    }

    long watermark() {
        return checkSequence("watermark", Memory.getLongAcquire(publisherWord(PublisherBlock.WATERMARK_OFFSET)));
    }

    /** The end of the latest declared gap. Pairs with the release in {@link RingWriter#declareGap}. */
    long gapEnd() {
        return checkSequence("gap end", Memory.getLongAcquire(publisherWord(PublisherBlock.GAP_END_OFFSET)));
    }

    /** Read after {@link #gapEnd}, it belongs to that gap or to a later one, which makes the range empty. */
    long gapFirst() {
        return checkSequence("gap start", Memory.getLongAcquire(publisherWord(PublisherBlock.GAP_FIRST_OFFSET)));
    }

    long oldest(long watermark, long head) {
        long oldest = Math.min(Math.max(watermark, head - geometry().slots()), head);
        // That slot is the very one that the publisher takes next, and it may have begun.
        return oldest < head && Seqlock.beginRead(slot(oldest)) > Stamps.complete(oldest) ? oldest + 1 : oldest;
    }

    long checkSequence(String what, long sequence) {
        if (sequence < 0 || sequence > Stamps.SEQUENCE_LIMIT) {
            throw damaged("its " + what + " is " + sequence);
        }
        return sequence;
    }

    StampringException damaged(String detail) {
        return mapped.damaged(detail);
    }
}
