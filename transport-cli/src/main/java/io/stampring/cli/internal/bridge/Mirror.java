package io.stampring.cli.internal.bridge;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.tail.Gaps;
import io.stampring.cli.internal.tail.Source;
import io.stampring.cli.internal.tail.Tally;
import io.stampring.internal.layout.Stamps;
import io.stampring.internal.ring.Origin;
import io.stampring.ring.Publisher;
import java.nio.file.Files;
import java.nio.file.Path;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The far copy of a ring. Each message goes under its own sequence, so a repeat is dropped and a jump becomes a gap. The
 * ring itself remembers whose copy it is, and so a restarted receiver needs nothing else.
 */
public final class Mirror implements AutoCloseable {
    /** Leaves room for the shifts that re-created sources add. */
    static final long LAST_SEQUENCE = Stamps.SEQUENCE_LIMIT / 8;

    private final Path path;
    private final Opener opener;
    private @Nullable Publisher publisher;
    private @Nullable Source own;
    private Origin origin = Origin.NONE;
    private long next;
    private boolean gaps;

    /** Opens the ring's publisher, creating the ring for this source if need be. */
    @FunctionalInterface
    public interface Opener {
        Publisher open(@Nullable Source source) throws InterruptedException;
    }

    /** Takes a ring that exists at once, so that a second receiver is refused at once. */
    public Mirror(Path path, Opener opener) throws InterruptedException {
        this.path = path;
        this.opener = opener;
        if (Files.exists(path)) {
            open(null);
        }
    }

    boolean follows(long ring) {
        return !origin.equals(Origin.NONE) && origin.id() == ring;
    }

    boolean accepts(Source source) {
        return own == null || own.hasMetadataOf(source);
    }

    /** The messages of a source that is new to this ring come after whatever it holds. */
    void follow(Source source) throws InterruptedException {
        if (own != null && own.id() == source.id()) {
            throw new Failure(path + " is the very ring that is sent; on one host, receive it under another name");
        }
        if (!accepts(source)) {
            throw new Failure(
                    path + " has another content type or schema than the ring that is sent; receive into a new ring");
        }
        if (publisher == null) {
            open(source);
        }
        origin = new Origin(source.id(), next);
        origin.store(path);
        if (next > 0) {
            Stderr.say("this is a ring that " + path + " has not mirrored before; its sequence 0 is " + next + " here");
        }
    }

    int maxMessage() {
        return own == null ? 0 : own.maxMessage();
    }

    boolean hasGaps() {
        return gaps;
    }

    void publish(long sequence, int type, DirectBuffer message) throws InterruptedException {
        if (skipTo(sequence)) {
            next = publisher().publish(type, message, 0, message.capacity()) + 1;
        }
    }

    /** Declares all before a sequence lost that has not come. False if the mirror is past it. */
    boolean skipTo(long sequence) throws InterruptedException {
        long target = origin.shift() + sequence;
        if (target > next && target <= LAST_SEQUENCE) {
            Gaps.declare(publisher(), target - next);
            Tally.sayLost(next, target - next);
            gaps = true;
            next = target;
        }
        return target == next;
    }

    /** Ends the ring's publisher as the source's has ended: dead. */
    void reportDeath() {
        if (publisher != null) {
            Origin.reportDeath(path);
            Stderr.say("the source's publisher died before sequence " + (next - origin.shift()));
            close();
        }
    }

    /** Makes a system call. */
    void checkFile() {
        if (publisher == null ? Files.notExists(path) : publisher.isUnlinked()) {
            throw replaced();
        }
    }

    /** Closes the ring's publisher, as the source's has. The next message opens another. */
    @Override
    public void close() {
        if (publisher != null) {
            publisher.close();
            publisher = null;
        }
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
        return reopened;
    }

    private Failure replaced() {
        return new Failure(path + " was deleted or replaced; start the receiver again");
    }

    private Publisher open(@Nullable Source source) throws InterruptedException {
        Publisher opened = opener.open(source);
        try {
            origin = Origin.resume(path);
        } catch (StampringException e) {
            opened.close();
            throw e;
        }
        publisher = opened;
        own = Source.of(opened.info());
        next = opened.nextSequence();
        return opened;
    }
}
