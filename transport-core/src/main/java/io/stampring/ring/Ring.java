package io.stampring.ring;

import static io.stampring.StampringException.Reason.ALREADY_EXISTS;
import static io.stampring.StampringException.Reason.IN_USE;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.internal.file.Backoff;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.file.SharedFile;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.internal.ring.Registration;
import io.stampring.internal.ring.RingFile;
import io.stampring.internal.ring.Roll;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;

/** Makes, examines and removes ring files. To use one, open a {@link Publisher} or {@link Subscriber}. Thread-safe. */
public final class Ring {
    private Ring() {}

    /**
     * Makes a ring. It appears whole or not at all, with every page reserved.
     *
     * @throws IllegalArgumentException if the geometry is impossible
     * @throws StampringException if something is at the path, which is never overwritten, or there is no space
     */
    public static RingInfo create(Path path, RingConfig config) {
        if (!config.create(path)) {
            throw new StampringException(
                    ALREADY_EXISTS,
                    path + " already exists; roll it to change its settings, remove it first, or choose another name");
        }
        return inspect(path);
    }

    /**
     * The same for a boot script: a ring that is there already is left as it is.
     *
     * @throws StampringException with {@code MISMATCH} if that does not agree with the config
     */
    public static RingInfo createIfMissing(Path path, RingConfig config) {
        config.create(path);
        RingFile ring = RingFile.open(path, MappedFile.Access.READ);
        return ring.mapped().useOnce(() -> {
            config.check(ring);
            return new RingInfo(ring);
        });
    }

    /**
     * Replaces a ring by an empty one, to resize it or change its schema, with nothing lost. It waits until the lossless
     * and durable subscribers have read everything, and then swaps the files atomically. Durable names carry over, and so
     * does whatever the config does not state; but a size or a typical message has the geometry chosen anew. Readers that
     * {@linkplain MessageSource#follow follow} the path go on with no gap, and get up to a second to come over before a
     * publisher is let in. Both rings take memory until the last user of the old one has left it.
     *
     * @throws StampringException with {@code IN_USE}, and nothing changed, if it has a live publisher or the time is up
     * @throws IllegalArgumentException if the geometry is impossible
     */
    public static RingInfo roll(Path path, RingConfig changes, long timeout, TimeUnit unit)
            throws InterruptedException {
        Roll.run(path, changes::successorOf, unit.toNanos(timeout));
        return inspect(path);
    }

    /** Waits until there is a file at this path. A ring is whole as soon as it is there. False on timeout. */
    public static boolean await(Path path, long timeout, TimeUnit unit) throws InterruptedException {
        Path resolved = FileNames.resolve(path);
        return Backoff.await(() -> Files.exists(resolved), unit.toNanos(timeout));
    }

    /** Looks at a ring. Needs only read permission, and changes nothing. */
    public static RingInfo inspect(Path path) {
        RingFile ring = RingFile.open(path, MappedFile.Access.READ);
        return ring.mapped().useOnce(() -> new RingInfo(ring));
    }

    /**
     * Deletes a ring, even a damaged one. It deletes a stream or a state tree just as well.
     *
     * @throws StampringException if a publisher or a registered subscriber is attached, or the file is not Stampring's
     */
    public static void remove(Path path) {
        if (!SharedFile.removeIfUnused(path)) {
            throw new StampringException(IN_USE, path + " is in use by " + users(path) + "; stop them first");
        }
        JournalLinks.removeAll(path);
    }

    /**
     * Drops a durable subscriber and its position, so that it no longer holds the publisher back.
     *
     * @throws StampringException if the ring has none of that name, or it is attached
     */
    public static void forget(Path path, String name) {
        SubscriberOptions.checkName(name);
        SharedFile.retryIfReplaced(path, () -> {
            RingFile ring = RingFile.open(path, MappedFile.Access.CONTROL);
            ring.mapped().runOnce(() -> Registration.forget(ring, name));
            return true;
        });
    }

    private static String users(Path path) {
        StringJoiner users = new StringJoiner(", ").setEmptyValue("another process");
        try {
            RingInfo info = inspect(path);
            if (info.publisher().state() == ProcessState.LIVE) {
                users.add("a publisher (process " + info.publisher().pid() + ")");
            }
            info.subscribers().stream()
                    .filter(subscriber -> subscriber.state() == SubscriberInfo.State.LIVE)
                    .forEach(subscriber -> users.add("a subscriber (process " + subscriber.pid() + ")"));
        } catch (StampringException unreadable) {
            return "another process";
        }
        return users.toString();
    }
}
