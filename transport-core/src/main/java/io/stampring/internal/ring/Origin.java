package io.stampring.internal.ring;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.os.Memory;
import java.nio.file.Path;
import java.util.function.Function;

/**
 * The ring that another one mirrors: the source's sequence n is {@code shift + n} in the mirror. Its methods are only
 * for the process that is the mirror's publisher.
 *
 * @param endedEpoch the last of the source's epochs whose ending the mirror shows, or 0
 */
public record Origin(long id, long shift, long endedEpoch) {
    public static final Origin NONE = new Origin(0, 0, 0);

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
            // A bridge that does not know these two words may have changed the origin since they were stored.
            long endedEpoch = Memory.getLong(ring.publisherWord(PublisherBlock.ENDED_RING_OFFSET)) == id
                    ? Memory.getLong(ring.publisherWord(PublisherBlock.ENDED_EPOCH_OFFSET))
                    : 0;
            return id == 0 ? NONE : new Origin(id, ring.checkSequence("origin's shift", shift), endedEpoch);
        });
    }

    /**
     * Lets the mirror's subscribers see the end of one of the source's epochs as their own publisher's, which must
     * close next. The state goes first, so a kill in between repeats the ending and never loses it.
     */
    public Origin end(Path mirror, long epoch, boolean dead) {
        return with(mirror, ring -> {
            new Epochs(ring).end(dead ? PublisherBlock.STATE_DEAD : PublisherBlock.STATE_CLOSED);
            Origin ended = new Origin(id, shift, Math.max(endedEpoch, epoch));
            ended.storeEnding(ring);
            return ended;
        });
    }

    /** A kill in between leaves no origin, never a mixture of two. */
    public void store(Path mirror) {
        with(mirror, ring -> {
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), 0);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_SHIFT_OFFSET), shift);
            storeEnding(ring);
            Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ORIGIN_ID_OFFSET), id);
            return this;
        });
    }

    private void storeEnding(RingFile ring) {
        Memory.putLongOpaque(ring.publisherWord(PublisherBlock.ENDED_EPOCH_OFFSET), endedEpoch);
        Memory.putLongRelease(ring.publisherWord(PublisherBlock.ENDED_RING_OFFSET), id);
    }

    private static Origin with(Path mirror, Function<RingFile, Origin> action) {
        RingFile ring = RingFile.open(mirror, MappedFile.Access.CONTROL);
        return ring.mapped().useOnce(() -> action.apply(ring));
    }
}
