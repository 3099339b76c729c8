package io.stampring.ring;

import io.stampring.StampringException;
import io.stampring.internal.os.FileWatch;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Keeps a set's members in step with the topics that match a pattern. One thread. */
final class TopicWatch {
    private static final long LOOK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
    /** A directory's time moves in steps, so a change just after a listing may not show in it. */
    private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    private final SubscriberSet set;
    private final Topics topics;
    private final Predicate<String> matches;
    private final End end;
    private final BiFunction<String, MessageSource, MessageHandler> onTopic;
    private final FileWatch directory;
    private final List<Followed> followed = new ArrayList<>();
    /** The topics that are followed or waiting, and those that could not be joined since the directory last changed. */
    private final Set<String> known = new HashSet<>();

    private final ArrayDeque<String> waiting = new ArrayDeque<>();
    /** The topics that were there at the start, until each has been tried. */
    private final Set<String> initial = new HashSet<>();

    private final Refusals refusals = new Refusals();
    private final SubscriberOptions options;
    private long lastLook;
    private long version;
    private long changed;
    private boolean settled;

    private record Followed(String topic, RingSource ring, MessageSource member) {}

    TopicWatch(
            SubscriberSet set,
            Topics topics,
            String pattern,
            SubscriberOptions options,
            End end,
            BiFunction<String, MessageSource, MessageHandler> onTopic) {
        topics.path(pattern); // refuses what no topic can match
        this.set = set;
        this.topics = topics;
        this.options = options.with(s -> s.creation = null);
        this.end = end;
        this.onTopic = onTopic;
        matches = Pattern.compile(
                        pattern.codePoints().mapToObj(TopicWatch::regexOf).collect(Collectors.joining()),
                        Pattern.DOTALL)
                .asMatchPredicate();
        directory = new FileWatch(topics.directory());
    }

    /** Takes in the topics that are there now, from the start that the options give. */
    void begin() {
        version = directory.version();
        changed = System.nanoTime();
        lastLook = changed;
        list();
        initial.addAll(waiting);
        update();
    }

    /** Whether {@link #update} has a topic to take in. It drops those that are gone. */
    boolean isReady() {
        long now = System.nanoTime();
        if (now - lastLook >= LOOK_INTERVAL_NANOS) {
            lastLook = now;
            look(now);
        }
        return !waiting.isEmpty();
    }

    /** A topic that cannot be joined throws once, and is tried again when the directory changes. */
    void update() {
        for (String topic; (topic = waiting.poll()) != null; ) {
            Path path = topics.path(topic);
            RingSource ring;
            try {
                ring = RingSource.follow(
                        path, initial.remove(topic) ? options : Successors.forLaterRing(options), refusals);
            } catch (StampringException e) {
                if (refusals.isNew(path, e)) {
                    throw e;
                }
                continue;
            }
            try {
                MessageSource member = ring.until(end);
                set.add(member, onTopic.apply(topic, member));
                followed.add(new Followed(topic, ring, member));
            } catch (RuntimeException e) {
                ring.close();
                throw e;
            }
        }
    }

    private void look(long now) {
        for (int i = followed.size() - 1; i >= 0; i--) {
            Followed each = followed.get(i);
            if (set.contains(each.member()) && each.ring().isAbandoned()) {
                followed.remove(i);
                known.remove(each.topic());
                set.remove(each.member());
                each.member().close();
            }
        }
        long current = directory.version();
        if (current != version) {
            version = current;
            changed = now;
            settled = false;
            known.clear();
            known.addAll(waiting);
            followed.forEach(each -> known.add(each.topic()));
            list();
        } else if (!settled && now - changed >= SETTLING_NANOS) {
            settled = true;
            list();
        }
    }

    private void list() {
        topics.list().stream().filter(matches).filter(known::add).forEachOrdered(waiting::add);
    }

    private static String regexOf(int character) {
        return character == '*' ? ".*" : character == '?' ? "." : Pattern.quote(Character.toString(character));
    }
}
