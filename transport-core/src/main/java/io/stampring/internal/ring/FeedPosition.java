package io.stampring.internal.ring;

import static io.stampring.internal.layout.FeedLayout.EPOCH_OFFSET;
import static io.stampring.internal.layout.FeedLayout.INPUT_OFFSET;
import static io.stampring.internal.layout.FeedLayout.RING_SEQUENCE_OFFSET;
import static io.stampring.internal.layout.FeedLayout.SEQUENCE_OFFSET;
import static io.stampring.internal.layout.FeedLayout.SESSION_OFFSET;
import static io.stampring.internal.layout.FeedLayout.SINCE_OFFSET;
import static io.stampring.internal.layout.FeedLayout.WORD_OFFSET;

import io.stampring.StampringException;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.FeedLayout;
import io.stampring.internal.layout.PublisherBlock;
import io.stampring.internal.os.Memory;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where a ring's feed stands. A record ties one of the feed's sequences to the ring's, and from there on the ring's own
 * cursor counts for both. So the position is right after a kill at any instant, and most packets store no record at all.
 *
 * <p>There are two records. The publisher fills the one that is not in use, and then raises the count that picks it. Only
 * the ring's publisher may store, on one thread.
 */
public final class FeedPosition implements AutoCloseable {
    /** The protocol of an input whose messages have no numbers, and are counted from 0. */
    public static final int COUNTED = 0xFF;

    private final RingFile ring;
    private final long epoch;
    private final long countAddress;
    private final long lastAddress;

    /**
     * A position.
     *
     * @param next the feed's first sequence that the ring does not have whole
     * @param done how many of that sequence's {@code span} messages it has
     * @param ringEnd the ring's sequence after the feed's last message
     */
    public record Place(
            int protocol,
            long session,
            int sessionRest,
            long input,
            int lap,
            long since,
            long last,
            long next,
            int done,
            int span,
            long ringEnd) {}

    private FeedPosition(RingFile ring) {
        this.ring = ring;
        epoch = PublisherBlock.epoch(new Epochs(ring).recordedStatus());
        countAddress = ring.publisherWord(FeedLayout.COUNT_OFFSET);
        lastAddress = ring.publisherWord(FeedLayout.LAST_OFFSET);
    }

    /** For the process that is the publisher of the ring with this id. */
    public static FeedPosition open(Path path, long ringId) {
        RingFile ring = RingFile.open(path, MappedFile.Access.CONTROL);
        return ring.mapped().handTo(() -> {
            if (ring.header().file().id() != ringId) {
                throw new StampringException(
                        StampringException.Reason.NOT_FOUND, path + " was replaced as it was being opened; try again");
            }
            return new FeedPosition(ring);
        });
    }

    /** As {@link #read()}, for anyone. */
    public static @Nullable Place read(Path path) {
        RingFile ring = RingFile.open(path, MappedFile.Access.READ);
        try {
            return read(ring);
        } finally {
            ring.mapped().discard();
        }
    }

    /** Null if there is none, or if so many other publishers have come since that the ring has forgotten where it ended. */
    public @Nullable Place read() {
        return read(ring);
    }

    /**
     * The feed's {@code sequence} takes {@code span} of the ring's from {@code ringSequence} on, and each later one takes
     * one. Allocates nothing.
     */
    @SuppressWarnings("TooManyParameters") // a record would be allocated for each packet
    public void store(
            int protocol,
            long session,
            int sessionRest,
            long input,
            int lap,
            long since,
            long sequence,
            long ringSequence,
            int span) {
        long count = Memory.getLong(countAddress) + 1;
        long record = ring.publisherWord(FeedLayout.recordOffset(count));
        Memory.storeStoreFence(); // the last count before these; pairs with the second load of the count in read
        Memory.putLong(record + WORD_OFFSET, FeedLayout.word(protocol, sessionRest, span, lap));
        Memory.putLong(record + SESSION_OFFSET, session);
        Memory.putLong(record + SEQUENCE_OFFSET, sequence);
        Memory.putLong(record + RING_SEQUENCE_OFFSET, ringSequence);
        Memory.putLong(record + EPOCH_OFFSET, epoch);
        Memory.putLong(record + INPUT_OFFSET, input);
        Memory.putLong(record + SINCE_OFFSET, since);
        Memory.putLongRelease(countAddress, count); // pairs with the first load of the count in read
        Reference.reachabilityFence(this);
    }

    /** Takes up an earlier publisher's position, at this sequence of the ring. */
    public void store(Place place, long ringEnd) {
        store(
                place.protocol(),
                place.session(),
                place.sessionRest(),
                place.input(),
                place.lap(),
                place.since(),
                place.next(),
                ringEnd - place.done(),
                place.span());
    }

    /** What stands for the packet that is about to be published. */
    public void storeLast(long mark) {
        Memory.putLongOpaque(lastAddress, mark);
        Reference.reachabilityFence(this);
    }

    @Override
    public void close() {
        ring.mapped().discard();
    }

    /** Puts a ring's position into the publisher block of its successor, which has had no publisher yet. */
    public static void carryOver(RingFile old, ByteBuffer block) {
        Place place = read(old);
        if (place != null) {
            int record = FeedLayout.recordOffset(1);
            block.putLong(FeedLayout.COUNT_OFFSET, 1)
                    .putLong(FeedLayout.LAST_OFFSET, place.last())
                    .putLong(
                            record + WORD_OFFSET,
                            FeedLayout.word(place.protocol(), place.sessionRest(), place.span(), place.lap()))
                    .putLong(record + SESSION_OFFSET, place.session())
                    .putLong(record + SEQUENCE_OFFSET, place.next())
                    .putLong(record + RING_SEQUENCE_OFFSET, -place.done())
                    .putLong(record + INPUT_OFFSET, place.input())
                    .putLong(record + SINCE_OFFSET, place.since());
        }
    }

    private static @Nullable Place read(RingFile ring) {
        long countAddress = ring.publisherWord(FeedLayout.COUNT_OFFSET);
        while (true) {
            long count = Memory.getLongAcquire(countAddress);
            long record = ring.publisherWord(FeedLayout.recordOffset(count));
            long[] words = new long[FeedLayout.RECORD_LENGTH / Long.BYTES];
            for (int i = 0; i < words.length; i++) {
                words[i] = Memory.getLongAcquire(record + (long) i * Long.BYTES);
            }
            long head = ring.head();
            if (Memory.getLongAcquire(countAddress) == count) {
                return count == 0 ? null : placeOf(ring, words, head);
            }
        }
    }

    /** What later publishers have added is not the feed's. */
    private static @Nullable Place placeOf(RingFile ring, long[] words, long head) {
        long epoch = words[EPOCH_OFFSET / Long.BYTES];
        Epochs epochs = new Epochs(ring);
        long end = epoch == 0 ? 0 : head;
        if (epoch != 0 && epoch != PublisherBlock.epoch(epochs.recordedStatus())) {
            Epochs.Epoch ended = epochs.find(epoch);
            if (ended == null) {
                return null;
            }
            end = Math.min(head, ended.endSequence());
        }
        long word = words[WORD_OFFSET / Long.BYTES];
        int span = FeedLayout.span(word);
        long taken = end - words[RING_SEQUENCE_OFFSET / Long.BYTES];
        long sequence = words[SEQUENCE_OFFSET / Long.BYTES];
        if (taken < 0 || span == 0 || sequence < 0) {
            return null;
        }
        boolean isPartial = taken > 0 && taken < span;
        return new Place(
                FeedLayout.protocol(word),
                words[SESSION_OFFSET / Long.BYTES],
                FeedLayout.sessionRest(word),
                words[INPUT_OFFSET / Long.BYTES],
                FeedLayout.lap(word),
                words[SINCE_OFFSET / Long.BYTES],
                Memory.getLongAcquire(ring.publisherWord(FeedLayout.LAST_OFFSET)),
                taken < span ? sequence : sequence + 1 + taken - span,
                isPartial ? (int) taken : 0,
                isPartial ? span : 1,
                end);
    }
}
