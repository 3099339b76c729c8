package io.stampring.simulator;

import static io.stampring.simulator.Violation.check;

import io.stampring.StampringException;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.SubscriberSet;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Supplier;

/** One choice of a source, its start and its end, with a {@link Trail} for each topic that it reads. */
final class Reading {
    final Kind kind;
    final List<Trail> trails = new ArrayList<>();
    final SubscriberSet set = new SubscriberSet();

    /** Null for a pattern. Otherwise it is the set's one member. */
    MessageSource source;

    MessageHandler handler;

    private final Host host;
    private final Topic topic;
    private final String name;
    private final Start start;
    private final End end;
    private final SubscriberOptions options;
    private RingRecord ringAtStart;
    private long publishedAtStart;
    private long delivered;

    /** Of the last message, and of all trails' events up to it. */
    private Trail lastTrail;

    private long lastTime;
    private long lastEvents;

    enum Kind {
        DURABLE,
        SUBSCRIBER,
        FOLLOWER,
        PATTERN,
        JOURNAL_READER,
        JOURNAL_SUBSCRIBER,
        MERGE;

        boolean readsJournal() {
            return compareTo(JOURNAL_READER) >= 0;
        }
    }

    /** @param saved where the reader was when it last ended, or null */
    Reading(Host host, String name, Kind kind, Position saved, SplittableRandom random) {
        this.host = host;
        this.name = name;
        this.kind = kind;
        topic = host.first;
        start = kind.readsJournal() ? anyStart(saved, random) : Start.oldest();
        end = kind == Kind.DURABLE || kind == Kind.PATTERN || kind == Kind.MERGE ? End.never() : anyEnd(random);
        List<SubscriberOptions> choices =
                List.of(SubscriberOptions.lossy(), SubscriberOptions.readOnly(), SubscriberOptions.lossless());
        options = (kind == Kind.DURABLE ? SubscriberOptions.durable(Topic.FOLLOWER) : choices.get(random.nextInt(3)))
                .from(Start.oldest())
                .eager();
    }

    void open(Function<Supplier<Trail>, MessageHandler> handlers) {
        if (kind == Kind.PATTERN) {
            set.follow(host.names, "q.*", options, (found, member) -> {
                Trail trail = addTrail(found.equals(topic.name) ? topic : host.second, start);
                trail.sequence = member::sequence;
                member.listen(trail);
                return handlers.apply(() -> trail);
            });
            return;
        }
        Trail trail = addTrail(topic, start);
        Supplier<Trail> inHand = () -> trail;
        ringAtStart = topic.current;
        publishedAtStart = ringAtStart == null ? 0 : ringAtStart.published();
        if (kind == Kind.MERGE) {
            addTrail(host.second, Start.oldest());
            JournalMerge merge = JournalMerge.of(
                    List.of(JournalReader.open(topic.journal).seek(start), JournalReader.open(host.second.journal)));
            inHand = () -> trails.get(merge.index());
            source = merge.listen(new Dispatch(inHand));
        } else {
            source = openOne().until(end).listen(trail);
            trail.sequence = source::sequence;
            trail.seen = source.subscriber()
                    .map(ring -> topic.ring(ring.run().ringId()))
                    .orElse(null);
            if (topic.current != ringAtStart && trail.seen != ringAtStart) {
                ringAtStart = null; // it was deleted before the reader came to open it
            }
        }
        handler = handlers.apply(inHand);
        set.add(source, handler);
    }

    /** Whether the docs provide for this, which ends the reading. */
    boolean explains(StampringException e, boolean raced) {
        boolean isHarmed =
                kind.readsJournal() && (topic.hasLostSegment || trails.get(0).hasMetArchiveAway());
        return switch (e.reason()) {
            case NOT_FOUND ->
                isHarmed
                        || (source == null
                                && (kind == Kind.SUBSCRIBER ? raced || topic.current == null : lacksStart()));
            case BAD_FILE -> isHarmed;
            case IN_USE -> raced;
            default -> false;
        };
    }

    /** Holds the message that the trail is at to the end, and to the order of a merge. */
    void onMessage(Trail trail) {
        long time = trail.ring.timeOf(trail.next);
        boolean isPast =
                switch (end.kind()) {
                    case COUNT -> delivered >= end.value();
                    case TIME -> time >= end.value();
                    case POSITION -> trail.ring.id == end.ringId() && trail.next >= end.value();
                    default -> false;
                };
        check(!isPast, "nothing is delivered past the end", this::toString);
        if (kind == Kind.MERGE
                && host.setup.timestamps()
                && lastTrail != trail
                && lastEvents == events()
                && lastTrail != null) {
            check(
                    lastTime < time || (lastTime == time && lastTrail == trails.get(0)),
                    "a merge goes by time",
                    () -> time + " came after " + lastTime);
        }
        lastTrail = trail;
        lastTime = time;
        lastEvents = events() + 1;
    }

    void onHandled() {
        delivered++;
    }

    long events() {
        return trails.stream().mapToLong(trail -> trail.events).sum();
    }

    /** The source says that it is finished. */
    void checkEnd() {
        Trail trail = trails.get(0);
        switch (end.kind()) {
            case COUNT -> check(delivered == end.value(), "the end comes no sooner than it should", this::toString);
            case POSITION -> trail.checkEndedAt(topic.ring(end.ringId()), end.value());
            case TIME ->
                check(
                        trail.isSeeking()
                                || (trail.next < trail.ring.published()
                                        && trail.ring.timeOf(trail.next) >= end.value()),
                        "the end comes no sooner than it should",
                        this::toString);
            default -> {
                check(
                        end.kind() != End.Kind.NEVER || kind == Kind.MERGE,
                        "a source with no end goes on",
                        this::toString);
                if (kind.readsJournal()) {
                    trails.forEach(Trail::checkReachedJournalled);
                }
                if (ringAtStart != null
                        && kind != Kind.JOURNAL_READER
                        && kind != Kind.MERGE
                        && trail.ring == ringAtStart) {
                    trail.checkReached(ringAtStart, publishedAtStart);
                }
            }
        }
    }

    /** All is quiet, and the source is not finished. */
    void checkComplete() {
        check(
                kind != Kind.MERGE
                        && end.kind() != End.Kind.CAUGHT_UP
                        && (end.kind() != End.Kind.COUNT || delivered < end.value()),
                "a source comes to its end",
                this::toString);
        for (Trail trail : trails) {
            boolean isDropped =
                    trails.stream().skip(trails.indexOf(trail) + 1L).anyMatch(later -> later.topic == trail.topic);
            if (trail.ring != null || !isDropped) {
                trail.checkComplete(kind == Kind.SUBSCRIBER || isDropped ? trail.ring : trail.topic.current);
            }
        }
        check(
                kind != Kind.PATTERN
                        || trails.stream().map(trail -> trail.topic).distinct().count() == 2,
                "a pattern takes in every topic",
                this::toString);
    }

    @Override
    public String toString() {
        String from = start.kind() == Start.Kind.POSITION ? topic.ring(start.ringId()) + ":" : start.kind() + " ";
        return name + " as " + kind + " from " + from + start.value() + " until " + end.kind() + " " + end.value();
    }

    private MessageSource openOne() {
        return switch (kind) {
            case SUBSCRIBER -> Subscriber.open(topic.path, options).asSource();
            case JOURNAL_READER -> JournalReader.open(topic.journal).seek(start).asSource();
            case JOURNAL_SUBSCRIBER ->
                JournalSubscriber.open(
                                topic.path,
                                topic.journal,
                                JournalSubscriberOptions.defaults().start(start).eager())
                        .asSource();
            default -> MessageSource.follow(topic.path, options);
        };
    }

    private Trail addTrail(Topic of, Start from) {
        Trail.Origin origin = kind.readsJournal()
                ? Trail.Origin.JOURNAL
                : kind == Kind.DURABLE ? Trail.Origin.DURABLE_NAME : Trail.Origin.RING;
        Trail trail = new Trail(host.machine, of, name, origin, from);
        trails.add(trail);
        return trail;
    }

    private boolean lacksStart() {
        return start.kind() == Start.Kind.POSITION && !trails.get(0).wasJournalled(topic.ring(start.ringId()));
    }

    private Start anyStart(Position saved, SplittableRandom random) {
        Position any = anyPosition(random);
        return switch (random.nextInt(6)) {
            case 0 -> saved == null ? Start.oldest() : Start.at(saved);
            case 1 -> any == null ? Start.oldest() : Start.at(any);
            case 2 -> Start.last(random.nextInt(10));
            case 3, 4 -> host.setup.timestamps() ? Start.time(anyTime(random)) : Start.oldest();
            default -> Start.oldest();
        };
    }

    private End anyEnd(SplittableRandom random) {
        RingRecord ring = topic.current;
        return switch (random.nextInt(12)) {
            case 0 -> End.caughtUp();
            case 1 -> End.publisherEnded();
            case 2 -> End.count(random.nextInt(20));
            case 3 -> host.setup.timestamps() ? End.time(anyTime(random)) : End.never();
            case 4 ->
                ring == null || ring.published() == 0 || !kind.readsJournal() || start.kind() != Start.Kind.OLDEST
                        ? End.never()
                        : End.at(new Position(ring.id, ring.published()));
            default -> End.never();
        };
    }

    /** Of a message, or null. */
    private Position anyPosition(SplittableRandom random) {
        RingRecord ring = topic.rings.isEmpty() ? null : topic.rings.get(random.nextInt(topic.rings.size()));
        return ring == null || ring.published() == 0 ? null : new Position(ring.id, random.nextLong(ring.published()));
    }

    private long anyTime(SplittableRandom random) {
        Position any = anyPosition(random);
        return any == null || random.nextInt(4) == 0
                ? host.machine.wallTime()
                : topic.ring(any.ringId()).timeOf(any.sequence());
    }

    /** Tells the trail of whichever reader of a merge is in hand. */
    private record Dispatch(Supplier<Trail> inHand) implements SourceListener {
        @Override
        public void onRun(RunInfo run) {
            inHand.get().onRun(run);
        }

        @Override
        public void onGap(long first, long count) {
            inHand.get().onGap(first, count);
        }

        @Override
        public void onFault(StampringException fault) {
            inHand.get().onFault(fault);
        }
    }
}
