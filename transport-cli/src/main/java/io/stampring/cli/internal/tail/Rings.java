package io.stampring.cli.internal.tail;

import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Waiting;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Start;
import io.stampring.ring.Topics;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Subscribes a {@link Reading} to rings: by path, with a journal, or by a pattern of topics. */
public final class Rings {
    private static final long APPEARANCE_POLL_MILLIS = 20;

    private Rings() {}

    /** Reads whichever ring has this path, and returns the exit code. */
    public static int read(Path path, TailSettings settings, Sink sink) throws InterruptedException {
        try (Reading reading = new Reading(settings, sink)) {
            add(reading, "", path, settings, sink);
            return reading.run();
        }
    }

    /** The same, with whatever has left the ring taken from its journal. */
    public static int read(Path path, Path journal, TailSettings settings, Sink sink) throws InterruptedException {
        if (settings.delivery() != Delivery.LOSSY || !settings.after().isEmpty() || settings.lockInMemory()) {
            throw new IllegalArgumentException("--journal reads what it misses from disk, and takes no --lossless,"
                    + " --durable, --after or --mlock; leave that out");
        }
        Start start = settings.start();
        if (settings.until() != TailSettings.Until.CAUGHT_UP && Files.notExists(journal)) {
            start = start.kind() == Start.Kind.LAST && Files.notExists(path) ? Start.oldest() : start;
            awaitFile(journal, sink::check);
        }
        if (settings.until() != TailSettings.Until.CAUGHT_UP && Files.notExists(path)) {
            sayIfMissing(path);
        }
        JournalSubscriberOptions options = JournalSubscriberOptions.defaults().start(start);
        options = settings.name().isEmpty() ? options : options.name(settings.name());
        try (Reading reading = new Reading(settings, sink)) {
            MessageSource source = JournalSubscriber.open(path, journal, settings.eager() ? options.eager() : options)
                    .asSource()
                    .until(settings.until().end());
            RingOrigin origin = new RingOrigin("", path, source, settings, journal);
            reading.add(source, () -> origin);
            return reading.run();
        }
    }

    public static void add(Reading reading, String label, Path path, TailSettings asked, Sink sink) {
        RingInfo before = inspect(path, asked);
        TailSettings settings = before == null ? asked.inNewFile(Start.sequence(0)) : asked;
        if (before == null) {
            sayIfMissing(path);
        }
        MessageSource source = MessageSource.follow(path, settings.subscriberOptions(sink))
                .until(settings.until().end());
        RingOrigin origin = origin(label, path, source, settings, before);
        reading.add(source, () -> origin);
    }

    /** Takes in the topics that match, now and later. */
    public static void addPattern(Reading reading, String pattern, TailSettings settings, Sink sink) {
        Topics topics = Topics.standard();
        String regex = "\\Q" + pattern.replace("*", "\\E.*\\Q").replace("?", "\\E.\\Q") + "\\E";
        Map<String, @Nullable RingInfo> before = new HashMap<>();
        topics.path(pattern); // refuses a backslash, which would end the quoting
        topics.list().stream()
                .filter(topic -> topic.matches(regex))
                .forEach(topic -> before.put(topic, inspect(topics.path(topic), settings)));
        if (before.isEmpty()) {
            Waiting.sayIfStill(
                    () -> topics.list().stream().noneMatch(topic -> topic.matches(regex)),
                    "a topic that matches " + pattern);
        }
        reading.follow(
                pattern,
                settings.subscriberOptions(sink),
                (topic, source) -> origin(topic, topics.path(topic), source, settings, before.remove(topic)));
    }

    /** The check throws if there is no point in waiting. */
    public static void awaitFile(Path path, Runnable check) throws InterruptedException {
        sayIfMissing(path);
        do {
            check.run();
            Thread.sleep(APPEARANCE_POLL_MILLIS);
        } while (!Files.exists(path));
    }

    private static void sayIfMissing(Path path) {
        Waiting.sayIfStill(() -> !Files.exists(path), path + " to appear");
    }

    private static RingOrigin origin(
            String label, Path path, MessageSource source, TailSettings settings, @Nullable RingInfo before) {
        RingOrigin origin = new RingOrigin(label, path, source, settings, null);
        if (before != null) {
            origin.joined(before);
        }
        return origin;
    }

    /** Null if the ring is to be waited for. Throws unless it can have the start and the end. */
    private static @Nullable RingInfo inspect(Path path, TailSettings settings) {
        RingInfo ring;
        try {
            ring = Ring.inspect(path);
        } catch (StampringException e) {
            if (e.reason() != StampringException.Reason.NOT_FOUND || settings.until() == TailSettings.Until.CAUGHT_UP) {
                throw e;
            }
            return null;
        }
        Start start = settings.resumesIn(ring) ? Start.oldest() : settings.start();
        if (start.kind() == Start.Kind.TIME && !ring.hasTimestamps()) {
            throw new Failure(ring.path() + " has no timestamps, so --since cannot be used; create the ring with"
                    + " --timestamps, or use --from");
        }
        if (start.kind() == Start.Kind.POSITION && start.ringId() != ring.id()) {
            throw new Failure(ring.path() + " has the id " + HexFormat.of().toHexDigits(ring.id()) + ", not "
                    + HexFormat.of().toHexDigits(start.ringId())
                    + "; only a journal holds the messages of an earlier ring");
        }
        settings.checkEnd(path, ring.hasTimestamps());
        return ring;
    }
}
