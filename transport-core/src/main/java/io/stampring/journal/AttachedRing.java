package io.stampring.journal;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.journal.format.RunCutException;
import io.stampring.internal.os.FileWatch;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Ring;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A journal subscriber's lossy subscription to whichever ring has the path. Each ring starts at 0, and a lap does not
 * move it. One thread, but for {@link #close} and {@link #subscriber}.
 */
final class AttachedRing {
    private static final MessageHandler NO_MESSAGES = (sequence, type, message) -> {
        throw new AssertionError("a new ring ends the batch");
    };

    /** With no writer, a publisher can overwrite the oldest message each time that we have looked for it on disk. */
    private static final int MOST_LAPS_WITHOUT_A_MESSAGE = 8;

    private final Path path;
    private final FileWatch watch;
    private final SubscriberOptions options;
    private final SourceListener events;
    /** The rings that the follower has left, and watches for late messages until it closes them. */
    private final List<Subscriber> left = new ArrayList<>();
    /** Where rings were left that nobody watches any more, though more may have entered them. */
    private final ArrayDeque<Position> unwatched = new ArrayDeque<>();

    private volatile @Nullable MessageSource source;
    private volatile Optional<Subscriber> attached = Optional.empty();
    private long lappedUpTo;
    private int lapsWithoutAMessage;
    private long readAtLap;
    private boolean hasMissedRings;
    private volatile boolean closed;

    /** The listener must call {@link #adopt} when it hears of a run. */
    AttachedRing(Path path, SubscriberOptions options, SourceListener events) {
        this.path = path;
        this.options = options.from(0).onLap(resume -> lappedUpTo = resume);
        this.events = events;
        watch = new FileWatch(path);
    }

    Path path() {
        return path;
    }

    MessageSource source() {
        return Objects.requireNonNull(source);
    }

    Optional<Subscriber> subscriber() {
        return attached;
    }

    /** The subscriber, if its ring is that run's. */
    @Nullable
    Subscriber of(@Nullable RunInfo run) {
        Subscriber ring = attached.orElse(null);
        return ring != null && run != null && ring.run().ringId() == run.ringId() ? ring : null;
    }

    /** Lets go of the ring, and attaches to what is at the path now. */
    void reattach() {
        attached = Optional.empty();
        MessageSource old = source;
        if (old != null) {
            left.stream()
                    .filter(AttachedRing::isInUse)
                    .forEach(ring -> unwatched.add(new Position(ring.run().ringId(), ring.position())));
            left.clear();
            old.close();
        }
        MessageSource fresh = MessageSource.follow(path, options).listen(events);
        source = fresh;
        if (closed) { // read after the store to the source, as close stores before it reads that
            fresh.close();
        }
        attachIfMissing();
    }

    /** If that run's ring has the path, attaches to it, and first shows the deleted ring that it lets go of. */
    void moveOnTo(RunInfo run, boolean mayAttach, Consumer<Subscriber> onLeaving) {
        if (mayAttach) {
            attachIfMissing();
        }
        Subscriber ring = attached.orElse(null);
        if (ring != null && of(run) == null && ring.isUnlinked() && isPresent(run)) {
            onLeaving.accept(ring);
            reattach();
        }
    }

    void attachIfMissing() {
        if (attached.isEmpty() && source().isReady()) {
            source().poll(NO_MESSAGES, 1);
        }
    }

    /** For a ring that can have late messages which will not be counted, or null. */
    @Nullable
    StampringException takeCut() {
        Position end = unwatched.poll();
        return end == null ? null : new RunCutException(end);
    }

    private static boolean isInUse(Subscriber ring) {
        try {
            return ring.publisher().state() == ProcessState.LIVE || ring.pending() > 0;
        } catch (IllegalStateException closedOnceAllWasTold) {
            return false;
        }
    }

    void onMissedRings() {
        hasMissedRings = true;
    }

    /** Whether rings with messages came and went before the one that is about to be adopted. */
    boolean hasMissedRings() {
        return hasMissedRings;
    }

    void adopt() {
        hasMissedRings = false;
        left.removeIf(ring -> !isInUse(ring));
        attached.ifPresent(left::add);
        attached = source().subscriber();
        lappedUpTo = 0;
        source().endBatch();
    }

    boolean isLapped(Subscriber ring) {
        return ring.position() < lappedUpTo;
    }

    /** The ring holds no message that is before this one and still to be read. */
    long oldest(Subscriber ring) {
        return Math.max(lappedUpTo, ring.oldest());
    }

    static long middle(Subscriber ring, long oldest) {
        return oldest + Math.max(0, ring.published() - oldest) / 2;
    }

    /** Returns whether there have been many laps in a row while the count of messages read has stood still. */
    boolean countLap(long read) {
        lapsWithoutAMessage = read == readAtLap ? lapsWithoutAMessage + 1 : 1;
        readAtLap = read;
        return lapsWithoutAMessage > MOST_LAPS_WITHOUT_A_MESSAGE;
    }

    boolean isAnyPresent() {
        return watch.exists();
    }

    /** Whether the ring at the path, attached or not, is that run's. */
    boolean isPresent(@Nullable RunInfo run) {
        try {
            return run != null && watch.exists() && Ring.inspect(path).id() == run.ringId();
        } catch (StampringException goneOrUnsound) {
            return false;
        }
    }

    void close() {
        closed = true;
        MessageSource open = source;
        if (open != null) {
            open.close();
        }
    }
}
