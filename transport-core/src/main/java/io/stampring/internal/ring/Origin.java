package io.stampring.internal.ring;

import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;

/** The ring that another one mirrors: the source's sequence n is {@code shift + n} in the mirror. */
public record Origin(long id, long shift) {
    public static final Origin NONE = new Origin(0, 0);

    /** Only for the mirror's publisher. */
    public static Origin load(Path mirror) {
        RingFile ring = RingFile.open(mirror, MappedFile.Access.READ);
        try {
            long id = Memory.getLong(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET));
            long shift = Memory.getLong(ring.publisherWord(PublisherBlock.ORIGIN_SHIFT_OFFSET));
            return id == 0 ? NONE : new Origin(id, ring.checkSequence("origin's shift", shift));
        } finally {
            ring.mapped().discard();
        }
    }

    /** Only for the mirror's publisher. A kill in between leaves no origin, never a mixture of two. */
    public void store(Path mirror) {
        RingFile ring = RingFile.open(mirror, MappedFile.Access.CONTROL);
        try {
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), 0);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_SHIFT_OFFSET), shift);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), id);
        } finally {
            ring.mapped().discard();
        }
    }
}
