package io.stampring.internal.ring;

import io.stampring.StampringException;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.layout.FileHeader;
import io.stampring.internal.layout.LayoutException;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.os.Mapping;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A validated, mapped ring: turns sequences and rows into addresses, and answers what the ring holds. Thread-safe. */
public final class RingFile {
    /** What an opener may write. */
    public enum Access {
        READ,
        /** Its row and the doorbell, but no message. */
        SUBSCRIBE,
        PUBLISH
    }

    private final SharedFile shared;
    private final RingHeader header;
    private final Access access;
    private final Mapping mapping;
    private final long base;
    private final long publisherBlock;
    private final long slots;
    private final long mask;
    private final long slotSize;

    private RingFile(SharedFile shared, RingHeader header, Access access) {
        this.shared = shared;
        this.header = header;
        this.access = access;
        RingGeometry geometry = header.geometry();
        long writable =
                switch (access) {
                    case READ -> 0;
                    case SUBSCRIBE -> geometry.slotsOffset();
                    case PUBLISH -> geometry.fileLength();
                };
        mapping = shared.file().map(geometry.fileLength(), writable);
        base = mapping.address();
        publisherBlock = base + geometry.publisherBlockOffset();
        slots = base + geometry.slotsOffset();
        mask = geometry.slots() - 1L;
        slotSize = geometry.slotSize();
    }

    public static RingFile open(Path path, Access access) {
        SharedFile shared = SharedFile.open(path, access != Access.READ);
        try {
            return new RingFile(
                    shared, RingHeader.decode(shared.file()::read, shared.file().size()), access);
        } catch (LayoutException e) {
            shared.close();
            throw shared.refuse(e);
        } catch (RuntimeException e) {
            shared.close();
            throw e;
        }
    }

    public SharedFile shared() {
        return shared;
    }

    public RingHeader header() {
        return header;
    }

    public RingGeometry geometry() {
        return header.geometry();
    }

    public Mapping mapping() {
        return mapping;
    }

    public boolean isWritable() {
        return access != Access.READ;
    }

    public long doorbell() {
        return publisherWord(PublisherBlock.DOORBELL_OFFSET);
    }

    /** How many sequences are complete. The stamp is stored before the cursor, so it may be one ahead. */
    public long published() {
        long next = afterCursor();
        return Seqlock.beginRead(slot(next)) == Stamps.complete(next) ? next + 1 : next;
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

    /** Throws if the file has been cut short under us. Makes a system call. */
    public void checkLength() {
        long size = shared.file().size();
        if (size < geometry().fileLength()) {
            throw shared.refuse(FileHeader.truncated(size, geometry().fileLength()));
        }
    }

    /** Closes a ring that only the calling thread has seen. */
    public void discard() {
        mapping.unmap();
        shared.close();
    }

    /**
     * Closes a ring that another thread may be in the middle of using. To the file that thread is killed: its pages are
     * taken away, starting with those it writes last, so that no cursor or stamp vouches for bytes that went nowhere.
     * Then {@code lastWords} runs on a mapping of its own, and only then are the locks released.
     */
    public void close(Consumer<RingFile> lastWords) {
        RingGeometry geometry = geometry();
        try (shared) {
            mapping.revoke(0, geometry.slotsOffset());
            mapping.revoke(geometry.slotsOffset(), geometry.spillOffset() - geometry.slotsOffset());
            mapping.revoke(geometry.spillOffset(), geometry.spillSize());
            if (isWritable() && shared.file().size() >= geometry.fileLength()) {
                RingFile fresh = new RingFile(shared, header, Access.SUBSCRIBE);
                lastWords.accept(fresh);
                fresh.mapping.unmap();
            }
        }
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
        checkLength(); // reads past the end of a truncated file return garbage, and that is the better explanation
        return shared.damaged(detail);
    }
}
