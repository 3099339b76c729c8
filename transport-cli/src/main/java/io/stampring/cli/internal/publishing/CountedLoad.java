package io.stampring.cli.internal.publishing;

import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.internal.ring.FeedPosition.Place;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The position of an input whose messages have no numbers: how many of them the ring has. An input is known again by its
 * first message, and by the last one that the ring took of it. For one thread.
 */
public final class CountedLoad {
    private final FeedPosition position;
    private final Publisher publisher;
    private final Consumer<String> notes;
    /** Null unless this load is to resume another, and has yet to come to its end. */
    private @Nullable Place saved;

    private boolean begun;
    private long firstChecksum;
    private long count;

    /** Takes a publisher that has published nothing yet. */
    public CountedLoad(FeedPosition position, Publisher publisher, boolean resumes, Consumer<String> notes) {
        this.position = position;
        this.publisher = publisher;
        this.notes = notes;
        Place found = position.read();
        boolean holdsFeed = found != null && found.protocol() != FeedPosition.COUNTED;
        saved = resumes && !holdsFeed ? found : null;
        begun = holdsFeed && !resumes; // a few lines that are put in by hand must not wipe out a feed's position
        if (resumes && saved == null && publisher.nextSequence() > 0) {
            notes.accept("the ring does not know of an earlier load, so all of this one is appended");
        }
    }

    /** For each message of the input, before it is published: false if the ring has it already. */
    public boolean isNew(byte[] array, int offset, int length) {
        return (begun && saved == null) || isNewAtStart(array, offset, length);
    }

    /** For messages that the input lacks: how many of them the ring has yet to be told of. */
    public long newOfGap(long lost) {
        long known = saved == null ? 0 : Math.min(lost, saved.next() - count);
        count += known;
        if (known < lost && saved != null) {
            resume(saved);
        }
        count += begun ? 0 : lost - known;
        return lost - known;
    }

    public void finish() {
        if (saved != null) {
            notes.accept("the ring has " + Units.count(saved.next(), "message") + " of an earlier load, and this input"
                    + (count == saved.next() ? " has no more" : " has only " + Units.count(count)));
        }
    }

    private boolean isNewAtStart(byte[] array, int offset, int length) {
        if (!begun) {
            begun = true;
            CRC32C crc = new CRC32C();
            crc.update(array, offset, length);
            firstChecksum = crc.getValue();
            if (saved != null && saved.session() != firstChecksum) {
                notes.accept("the ring's last load began with another message, so all of this one is appended");
                saved = null;
            }
        }
        Place earlier = saved;
        if (earlier == null) {
            store();
        } else if (count >= earlier.next()) {
            resume(earlier);
        } else if (++count == earlier.next()) {
            checkIsLast(earlier, Arrays.copyOfRange(array, offset, offset + length));
        }
        return saved == null;
    }

    private void resume(Place earlier) {
        notes.accept("resuming the load after " + Units.count(earlier.next(), "message"));
        firstChecksum = earlier.session();
        begun = true;
        saved = null;
        store();
    }

    private void store() {
        position.store(FeedPosition.COUNTED, firstChecksum, 0, 0, 0, 0, count, publisher.nextSequence(), 1);
    }

    private void checkIsLast(Place earlier, byte[] message) {
        if (earlier.ringEnd() == 0) {
            return;
        }
        SubscriberOptions last =
                SubscriberOptions.readOnly().from(earlier.ringEnd() - 1).onGap((first, lost) -> {});
        try (Subscriber ring = Subscriber.open(publisher.info().path(), last)) {
            ring.poll(
                    (sequence, type, held) -> {
                        byte[] bytes = new byte[held.capacity()];
                        held.getBytes(0, bytes);
                        if (!Arrays.equals(bytes, message)) {
                            throw new Failure("message " + Units.count(count) + " of this input is not the one that the"
                                    + " ring's last load ended with; give the same input, or leave --resume out");
                        }
                    },
                    1);
        }
    }
}
