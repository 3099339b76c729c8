package io.stampring.cli.internal.bridge;

import io.stampring.StampringException;
import io.stampring.cli.internal.publishing.GapPublisher;
import io.stampring.cli.internal.report.BackPressure;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.Reading;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.journal.format.Source;
import io.stampring.internal.ring.Origin;
import io.stampring.ring.Claim;
import io.stampring.ring.Publisher;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The far copy of a ring. Each message goes under its own sequence, so a repeat is dropped and a jump becomes a gap. The
 * ring itself remembers whose copy it is, and {@link FormerOrigins} whose it was.
 */
public final class Mirror implements AutoCloseable {
    private static final int NO_CLAIM = -1;
    private static final int ATTEMPTS_PER_LOOK = 512;

    private final Path path;
    private final Opener opener;
    private final Awaiter awaiter;
    private final Report report = new Report();
    private final BackPressure backPressure = new BackPressure();
    /** A long message is put together where it will lie. */
    private final Claim claim = new Claim();

    private Consumer<Report> listener = unused -> {};
    private @Nullable Publisher publisher;
    private @Nullable Source own;
    private @Nullable FormerOrigins former;
    private Origin origin = Origin.NONE;
    private long next;
    private int filled = NO_CLAIM;
    private boolean awaitsSubscribers = true;
    private boolean gaps;

    /** Opens the ring's publisher, creating the ring for this source if need be. */
    @FunctionalInterface
    public interface Opener {
        Publisher open(@Nullable Source source);
    }

    /** Waits for the subscribers that a new publisher is to have. */
    @FunctionalInterface
    public interface Awaiter {
        void await(Publisher publisher) throws InterruptedException;
    }

    /** Takes a ring that exists at once, so that a second receiver is refused at once. */
    public Mirror(Path path, Opener opener, Awaiter awaiter) throws InterruptedException {
        this.path = path;
        this.opener = opener;
        this.awaiter = awaiter;
        if (Files.exists(path)) {
            Publisher opened = open(null);
            try {
                awaiter.await(opened);
            } catch (RuntimeException | InterruptedException e) {
                opened.close();
                throw e;
            }
        }
    }

    /** The listener hears where the mirror stands: now, at each {@link #report}, and before each wait. */
    void reportTo(Consumer<Report> newListener) {
        listener = newListener;
        report();
    }

    void report() {
        report(false);
    }

    boolean follows(long ring) {
        return origin.id() != 0 && origin.id() == ring;
    }

    boolean accepts(Source source) {
        return own == null || own.hasMetadataOf(source);
    }

    /** The messages of a source that this ring lacks come after whatever it holds. */
    void follow(Source source) throws InterruptedException {
        if (own != null && own.id() == source.id()) {
            throw new Failure(path + " is the very ring that is sent; on one host, receive it under another name");
        }
        if (!accepts(source)) {
            throw new Failure(
                    path + " has another content type or schema than the ring that is sent; receive into a new ring");
        }
        abortClaim();
        Publisher opened = publisher == null ? open(source) : null;
        FormerOrigins known = Objects.requireNonNull(former);
        FormerOrigins.Place place = known.of(source.id(), next);
        if (origin.id() != 0) {
            known.leave(origin.id(), new FormerOrigins.Place(next - origin.shift(), origin.endedEpoch()));
        }
        origin = place != null
                ? new Origin(source.id(), next - place.position(), place.endedEpoch())
                : new Origin(source.id(), next, 0);
        origin.store(path);
        if (place != null) {
            Stderr.say("this is a ring that " + path + " has mirrored before; its sequence " + place.position() + " is "
                    + next + " here");
        } else if (next > 0) {
            Stderr.say("this is a ring that " + path + " has not mirrored before; its sequence 0 is " + next + " here");
        }
        if (opened != null) {
            awaitSubscribers(opened);
        }
        report();
    }

    int maxMessage() {
        return own == null ? 0 : own.maxMessage();
    }

    boolean hasTimestamps() {
        return own != null && own.timestamps();
    }

    boolean hasGaps() {
        return gaps;
    }

    void publish(long sequence, int type, long time, DirectBuffer message) throws InterruptedException {
        if (skipTo(sequence)) {
            abortClaim();
            Publisher open = publisher();
            open.useTime(time);
            for (long attempt = 0; open.offer(type, message, 0, message.capacity()) < 0; attempt++) {
                awaitRoom(attempt);
            }
            next++;
        }
    }

    /**
     * Publishes a message once all of it has come. Two senders may be at the same message, so a part may repeat what we
     * have. One that would leave a hole is dropped.
     */
    void publishPart(long sequence, int type, long time, int length, int offset, DirectBuffer part)
            throws InterruptedException {
        if (offset == 0 && skipTo(sequence) && !isClaimed(length)) {
            abortClaim();
            Publisher open = publisher();
            open.useTime(time);
            for (long attempt = 0; open.tryClaim(type, length, claim) < 0; attempt++) {
                awaitRoom(attempt);
            }
            filled = 0;
        }
        if (origin.shift() + sequence == next && isClaimed(length) && offset <= filled) {
            claim.buffer().putBytes(offset, part, 0, part.capacity());
            filled = Math.max(filled, offset + part.capacity());
            if (filled == length) {
                filled = NO_CLAIM;
                next = claim.commit() + 1;
            }
        }
    }

    /** Declares all before a sequence lost that has not come. False if the mirror is past it. */
    boolean skipTo(long sequence) throws InterruptedException {
        long target = origin.shift() + sequence;
        if (target > next) {
            abortClaim();
            Publisher open = publisher();
            for (long attempt = 0; !GapPublisher.offer(open, target - next); attempt++) {
                awaitRoom(attempt);
            }
            Stderr.line(Reading.describeLoss(next, target - next));
            gaps = true;
            next = target;
        }
        return target == next;
    }

    /** Whether the mirror shows the ending of this epoch of the source's. */
    boolean hasEnded(long epoch) {
        return epoch <= origin.endedEpoch();
    }

    /** Shows a publisher of the source's that has yet to publish. */
    void begin(long epoch) throws InterruptedException {
        if (!hasEnded(epoch)) {
            publisher();
        }
    }

    /**
     * Ends the ring's publisher as the source's has ended. The next message opens another.
     *
     * @param history whether a successor had begun before we heard of the source, in which case that awaits no subscribers
     */
    void end(long epoch, boolean dead, boolean history) throws InterruptedException {
        begin(epoch);
        if (publisher != null) {
            origin = origin.end(path, epoch, dead);
            if (dead) {
                Stderr.say("the source's publisher died before sequence " + (next - origin.shift()));
            }
            awaitsSubscribers = !history;
            close();
        }
    }

    /** Makes a system call. */
    void checkFile() {
        if (publisher == null ? Files.notExists(path) : publisher.isUnlinked()) {
            throw replaced();
        }
    }

    @Override
    public void close() {
        if (publisher != null) {
            abortClaim();
            publisher.close();
            publisher = null;
        }
    }

    private boolean isClaimed(int length) {
        return filled != NO_CLAIM && claim.buffer().capacity() == length;
    }

    private void abortClaim() {
        if (filled != NO_CLAIM) {
            filled = NO_CLAIM;
            claim.abort();
        }
    }

    private void awaitRoom(long attempt) throws InterruptedException {
        if (attempt == 0) {
            report(true);
        }
        if (attempt % ATTEMPTS_PER_LOOK == ATTEMPTS_PER_LOOK - 1) {
            backPressure.notice(publisher().info(), System.nanoTime()).ifPresent(Stderr::say);
        }
        Backoff.pause(attempt);
    }

    private void awaitSubscribers(Publisher opened) throws InterruptedException {
        if (awaitsSubscribers) {
            report(true);
            awaiter.await(opened);
        }
    }

    private void report(boolean heldBack) {
        report.ring = origin.id();
        report.position = next - origin.shift();
        report.endedEpoch = origin.endedEpoch();
        report.heldBack = heldBack;
        listener.accept(report);
    }

    private Publisher publisher() throws InterruptedException {
        if (publisher != null) {
            return publisher;
        }
        Source before = own;
        checkFile();
        Publisher reopened = open(null);
        if (before == null || before.id() != reopened.info().id()) {
            throw replaced();
        }
        awaitSubscribers(reopened);
        return reopened;
    }

    private Failure replaced() {
        return new Failure(path + " was deleted or replaced; start the receiver again");
    }

    private Publisher open(@Nullable Source source) {
        Publisher opened = opener.open(source);
        try {
            origin = Origin.resume(path);
        } catch (StampringException e) {
            opened.close();
            throw e;
        }
        publisher = opened;
        own = Source.of(opened.info());
        former = former == null ? new FormerOrigins(path, own.id()) : former;
        next = opened.nextSequence();
        return opened;
    }
}
