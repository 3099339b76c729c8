package io.stampring.internal.ring;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;
import java.util.function.Function;

/**
 * The ring that another one mirrors: the source's sequence n is {@code shift + n} in the mirror. Its methods are only for
 * the process that is the mirror's publisher.
 */
public record Origin(long id, long shift) {
    public static final Origin NONE = new Origin(0, 0);

    /** Throws if anyone but a bridge has published since the origin was stored, for then the shift is wrong. */
    public static Origin resume(Path mirror) {
        return with(mirror, ring -> {
            long id = Memory.getLong(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET));
            long epochWord = ring.publisherWord(PublisherBlock.ORIGIN_EPOCH_OFFSET);
            Epochs epochs = new Epochs(ring);
            Epochs.Epoch last = epochs.find(Memory.getLong(epochWord));
            if (id != 0 && (last == null || last.endSequence() != ring.published())) {
                throw new StampringException(
                        StampringException.Reason.MISMATCH,
                        mirror
                                + " is a mirror that something else has published to; remove it, or receive into another ring");
            }
            Memory.putLongOpaque(epochWord, epochs.current().number());
            long shift = Memory.getLong(ring.publisherWord(PublisherBlock.ORIGIN_SHIFT_OFFSET));
            return id == 0 ? NONE : new Origin(id, ring.checkSequence("origin's shift", shift));
        });
    }

    /** Lets the mirror's subscribers see the source's death as their own publisher's, which must close next. */
    public static void reportDeath(Path mirror) {
        with(mirror, ring -> {
            new Epochs(ring).end(PublisherBlock.STATE_DEAD);
            return NONE;
        });
    }

    /** A kill in between leaves no origin, never a mixture of two. */
    public void store(Path mirror) {
        with(mirror, ring -> {
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), 0);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_SHIFT_OFFSET), shift);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), id);
            return this;
        });
    }

    private static Origin with(Path mirror, Function<RingFile, Origin> action) {
        RingFile ring = RingFile.open(mirror, MappedFile.Access.CONTROL);
        return ring.mapped().useOnce(() -> action.apply(ring));
    }
}
