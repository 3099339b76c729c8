package io.stampring.cli.internal.report;

import io.stampring.ProcessState;
import io.stampring.cli.internal.feed.FeedCounters;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/** Rings in the text exposition format. */
public final class Prometheus {
    private final StringBuilder text = new StringBuilder();
    private final List<RingInfo> rings;
    private String metric = "";

    private Prometheus(List<RingInfo> rings) {
        this.rings = rings;
    }

    public static String text(List<RingInfo> rings) {
        return of(rings).text.toString();
    }

    /** The same with the rings' journals, and with the paths whose rings could not be read. */
    public static String status(List<Path> paths, List<RingStatus> rings) {
        Prometheus page = of(rings.stream().map(status -> status.ring).toList());
        Set<Path> read = page.rings.stream().map(RingInfo::path).collect(Collectors.toSet());
        page.begin("readable", "1 if the ring could be read.");
        paths.forEach(path -> page.sample(path, "", read.contains(path) ? 1 : 0));
        page.begin("journal_readable", "1 if the journal could be measured.");
        page.journalSamples(rings, journal -> true, journal -> journal.error() == null ? 1 : 0);
        page.perJournal(rings, "segments", "Segments that it has.", JournalSpace::segments);
        page.perJournal(rings, "size_bytes", "The size of its segments and their indexes.", JournalSpace::size);
        page.perJournal(rings, "free_bytes", "The room that is left on its file system.", JournalSpace::free);
        page.feeds(rings);
        return page.text.toString();
    }

    private static Prometheus of(List<RingInfo> rings) {
        Prometheus page = new Prometheus(rings);
        page.perRing("slots", "Messages that the ring can retain.", RingInfo::slots);
        page.perRing("published_total", "Sequences published.", RingInfo::published);
        page.perRing(
                "publisher_epoch",
                "Publishers that the ring has had.",
                ring -> ring.publisher().epoch());
        page.begin("publisher_state", "1 for the state that the publisher is in.");
        for (RingInfo ring : rings) {
            for (ProcessState state : ProcessState.values()) {
                page.sample(
                        ring.path(),
                        label("state", Table.word(state)),
                        ring.publisher().state() == state ? 1 : 0);
            }
        }
        page.perSubscriber("live", "1 if it is attached.", s -> s.state() == SubscriberInfo.State.LIVE ? 1 : 0);
        page.perSubscriber("position", "The next sequence that it will read.", SubscriberInfo::position);
        page.perSubscriber("lag", "Messages published that it has not finished with.", SubscriberInfo::lag);
        if (rings.stream().anyMatch(RingInfo::hasTimestamps)) {
            page.begin("subscriber_delay_seconds", "The age of the first message that it has not finished with.");
            page.samples(s -> s.delay().map(Delays::seconds));
        }
        page.perSubscriber("lost_total", "Messages that it has been told it lost.", SubscriberInfo::lost);
        page.perSubscriber(
                "holding_back", "1 if the publisher has no room because of it.", s -> s.isHoldingBack() ? 1 : 0);
        return page;
    }

    private void feeds(List<RingStatus> all) {
        if (all.stream().anyMatch(status -> status.feed.isPresent())) {
            begin("feed_next", "The feed's first sequence that the ring does not have.");
            all.forEach(status -> status.feed.ifPresent(feed ->
                    sample(status.ring.path(), label("protocol", feed.protocol().toString()), feed.next())));
        }
        if (all.stream().allMatch(status -> status.counters == null)) {
            return;
        }
        begin("feed_lost_total", "The sum of the gaps that the live handler has put into the ring.");
        for (RingStatus status : all) {
            if (status.counters != null) {
                sample(status.ring.path(), "", status.counters.lost());
            }
        }
        for (FeedCounters.Count count : FeedCounters.Count.values()) {
            begin("feed_" + count.word() + "_total", count.help);
            lineSamples(all, line -> Optional.ofNullable(line.counts().get(count)));
        }
        begin("feed_silent_seconds", "The time since a packet was last read.");
        lineSamples(all, FeedReport::silentSeconds);
    }

    private void lineSamples(List<RingStatus> all, Function<FeedCounters.Line, Optional<?>> value) {
        for (RingStatus status : all) {
            if (status.counters != null) {
                for (FeedCounters.Line line : status.counters.lines()) {
                    value.apply(line)
                            .ifPresent(number -> sample(status.ring.path(), label("line", line.name()), number));
                }
            }
        }
    }

    private void perJournal(List<RingStatus> all, String name, String help, ToLongFunction<JournalSpace> value) {
        begin("journal_" + name, help);
        journalSamples(all, journal -> journal.error() == null, value);
    }

    private void journalSamples(
            List<RingStatus> all, Predicate<JournalSpace> hasValue, ToLongFunction<JournalSpace> value) {
        for (RingStatus status : all) {
            for (JournalSpace journal : status.journals) {
                if (hasValue.test(journal)) {
                    String labels = label("name", journal.name())
                            + label("path", journal.directory().toString());
                    sample(status.ring.path(), labels, value.applyAsLong(journal));
                }
            }
        }
    }

    private void perRing(String name, String help, ToLongFunction<RingInfo> value) {
        begin(name, help);
        rings.forEach(ring -> sample(ring.path(), "", value.applyAsLong(ring)));
    }

    private void perSubscriber(String name, String help, ToLongFunction<SubscriberInfo> value) {
        begin("subscriber_" + name, help);
        samples(subscriber -> Optional.of(value.applyAsLong(subscriber)));
    }

    private void samples(Function<SubscriberInfo, Optional<?>> value) {
        for (RingInfo ring : rings) {
            for (SubscriberInfo subscriber : ring.subscribers()) {
                String labels = label("name", subscriber.name())
                        + label("row", String.valueOf(subscriber.row()))
                        + label("delivery", Table.word(subscriber.delivery()));
                value.apply(subscriber).ifPresent(number -> sample(ring.path(), labels, number));
            }
        }
    }

    private void begin(String name, String help) {
        metric = "stampring_" + name;
        text.append("# HELP ").append(metric).append(' ').append(help).append('\n');
        text.append("# TYPE ").append(metric).append(name.endsWith("_total") ? " counter\n" : " gauge\n");
    }

    private void sample(Path ring, String labels, Object value) {
        String all = label("ring", ring.toString()) + labels;
        text.append(metric)
                .append('{')
                .append(all, 1, all.length())
                .append("} ")
                .append(value)
                .append('\n');
    }

    /** The format has no escape for control characters but the line feed, so they are spelled out first. */
    private static String label(String name, String value) {
        return "," + name + "=\"" + Terminal.escape(value).replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
    }
}
