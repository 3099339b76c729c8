package io.stampring.cli.internal.tail;

import io.stampring.ProcessState;
import io.stampring.StampringException;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.RingInfo;
import io.stampring.ring.RunInfo;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The rings that have one path in turn. It acknowledges to each, and says what becomes of it and of its publishers. */
public final class RingOrigin extends Origin {
    private final Path path;
    private final MessageSource source;
    private final TailSettings settings;
    private final boolean journaled;
    private final Function<Start, MessageSource> reopen;
    private final boolean untilClosed;
    /** Stays with a ring that the source has left until the sink has finished it. */
    private @Nullable Subscriber ring;
    /** The first epoch that is not known to have ended, or the one that {@code --until-closed} waits for. */
    private long epoch;
    /** Where the reading ends in this ring, once that is known. */
    private long end = Long.MAX_VALUE;

    private long acknowledged;
    private boolean wantsAll;
    private boolean deleted;

    RingOrigin(String label, Path path, MessageSource source, TailSettings settings, @Nullable Path journal) {
        super(label);
        this.path = path;
        this.source = source;
        this.settings = settings;
        journaled = journal != null;
        reopen = start -> journal == null
                ? Subscriber.open(path, SubscriberOptions.lossy().from(start)).asSource()
                : JournalSubscriber.open(
                                path,
                                journal,
                                JournalSubscriberOptions.defaults().start(start))
                        .asSource();
        untilClosed = settings.until() == TailSettings.Until.CLOSED;
        attach();
    }

    public static String describeEnd(PublisherInfo ended) {
        return "the publisher (process " + ended.pid() + ", epoch " + ended.epoch() + ")"
                + (ended.state() == ProcessState.DEAD ? " died before sequence " + ended.endSequence() : " has closed");
    }

    public Path path() {
        return path;
    }

    public Subscriber ring() {
        return Objects.requireNonNull(ring);
    }

    /** The next sequence to be read, or the end if a gap has led past that. */
    public long position() {
        return Math.min(ring().position(), end);
    }

    /** Before the first poll of a ring: the user does not want what lies before this sequence. */
    public long floor() {
        return wantsAll && !isFollower() ? 0 : ring().position();
    }

    /** Whether a gap may stand for messages that the ring retains, but that an upstream has not finished. */
    public boolean isFollower() {
        return !settings.after().isEmpty();
    }

    /** The reading ends with this epoch. */
    public long lastEpoch() {
        return untilClosed ? epoch : Long.MAX_VALUE;
    }

    @Override
    public Optional<RunInfo> run() {
        return source.run();
    }

    @Override
    public Optional<RingOrigin> live() {
        return journaled ? Optional.empty() : Optional.of(this);
    }

    /** Takes note of how the first ring was just before it was joined. */
    void joined(RingInfo before) {
        Start.Kind start = settings.start().kind();
        boolean resumes = settings.resumesIn(before);
        wantsAll = resumes || start == Start.Kind.OLDEST;
        boolean isSame = ring != null && ring.run().ringId() == before.id();
        if (isSame && !resumes && (start == Start.Kind.LAST || start == Start.Kind.OLDEST)) {
            gapsFrom = before.published(); // they mean what is left, so what falls off meanwhile is no loss
            long passed = ring().position() - before.oldest();
            if (settings.assumed() && passed > 0) {
                settings.sayPassedOver(passed + " (" + before.oldest() + ".." + (ring().position() - 1) + ")" + of());
            }
        }
    }

    @Override
    void enter(RunInfo run) {
        if (!journaled && ring != null && ring.run().ringId() != run.ringId()) {
            notePublishers();
            Stderr.say(path + " was replaced; following the new file from its first message");
            gapsFrom = 0;
        }
        attach();
        if (!journaled) {
            settings.checkEnd(path, run.hasTimestamps());
            if (settings.lockInMemory()) {
                ring().lockInMemory();
            }
            if (ring().isReadOnly() && Files.isWritable(path)) {
                Stderr.say("every subscriber row of " + path + " is taken; reading without one, unseen by `lag`");
            }
        }
    }

    /** From the oldest, a gap that the publisher declared and the ring still holds is reported, as a journal's is. */
    @Override
    long gapStart(long first) {
        boolean isHeld = first < gapsFrom && settings.start().kind() == Start.Kind.OLDEST && first >= ring().oldest();
        return isHeld ? first : super.gapStart(first);
    }

    /** The part of a gap that lies past the end is not ours to report. */
    @Override
    long gapEnd(long gapEnd) {
        attachIfJournaled();
        if (ring == null || ring.run().ringId() != source.run().orElseThrow().ringId()) {
            return gapEnd;
        }
        PublisherInfo ended = untilClosed ? endedPublisher() : null;
        end = ended == null ? end : ended.endSequence();
        return Math.min(gapEnd, end);
    }

    @Override
    boolean acknowledge(Sink sink) {
        if (ring == null || !settings.acknowledges(sink) || (handed <= acknowledged && !sink.confirmsLater())) {
            return false;
        }
        acknowledged = Math.min(sink.confirmed(handed), ring.position());
        if (acknowledged > 0) {
            ring.acknowledge(acknowledged - 1);
        }
        return acknowledged < ring.position();
    }

    @Override
    void check() {
        attachIfJournaled();
        if (ring == null || settings.until() == TailSettings.Until.CAUGHT_UP) {
            return;
        }
        notePublishers();
        boolean mayGoOn = !journaled && !(untilClosed && endedPublisher() != null);
        if (mayGoOn && !deleted && ring().isUnlinked() && Files.notExists(path)) {
            deleted = true; // its publisher may well go on, so we do too
            Stderr.say(path + " was deleted; reading what is left until a new one appears");
        }
    }

    /** Looks through a reader of its own, which leaves a durable name where it is. */
    @Override
    void checkEnd() {
        Position at = source.position().orElse(null);
        if (at == null) {
            return;
        }
        try (MessageSource rest = reopen.apply(Start.at(at))) {
            TimeOrder.checkEnd(label(), rest, settings.end(), TimeOrder.LOOK_AHEAD);
        } catch (StampringException gone) {
            // what was asked for has been read, and the rest is not there to look at
        }
    }

    @Override
    StampringException describe(StampringException fault) {
        attachIfJournaled();
        PublisherInfo ended = fault.reason() == StampringException.Reason.PEER_ENDED ? endedPublisher() : null;
        return ended == null || ended.state() != ProcessState.DEAD
                ? fault
                : new StampringException(fault.reason(), prefix() + describeEnd(ended));
    }

    private void notePublishers() {
        for (PublisherInfo ended; !untilClosed && (ended = endedPublisher()) != null; epoch = ended.epoch() + 1) {
            String note = prefix() + describeEnd(ended) + "; waiting for the next";
            if (ended.state() == ProcessState.DEAD) {
                Stderr.say(note);
            } else {
                Stderr.chat(note);
            }
        }
    }

    /** That of {@link #epoch}, or null if it has not ended. */
    private @Nullable PublisherInfo endedPublisher() {
        PublisherInfo publisher = ring == null ? null : ring.publisher(epoch).orElseGet(ring::publisher);
        return publisher == null || publisher.epoch() < epoch || publisher.state() == ProcessState.LIVE
                ? null
                : publisher;
    }

    /** A source with a journal comes to a ring before it comes to that ring's run. */
    private void attachIfJournaled() {
        if (journaled) {
            attach();
        }
    }

    private void attach() {
        Subscriber old = ring;
        ring = source.subscriber().orElse(null);
        if (ring != null && (old == null || old.run().ringId() != ring.run().ringId())) {
            epoch = Math.max(1, ring.publisher().epoch());
            end = settings.until() == TailSettings.Until.CAUGHT_UP ? ring.published() : Long.MAX_VALUE;
            acknowledged = 0;
            deleted = false;
        }
    }

    private String of() {
        return label().isEmpty() ? "" : " of " + label();
    }

    private String prefix() {
        return label().isEmpty() ? "" : label() + ": ";
    }
}
