package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.feed.FeedCounters;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A ring, its feed and its journals, for {@code status}. */
public final class RingStatus {
    final RingInfo ring;
    final List<JournalSpace> journals;
    final Optional<FeedReport.Position> feed;
    final @Nullable FeedCounters counters;

    private RingStatus(RingInfo ring, List<JournalSpace> journals) {
        this.ring = ring;
        this.journals = journals;
        feed = FeedReport.Position.of(ring);
        counters = FeedCounters.read(ring);
    }

    public static RingStatus of(RingInfo ring) {
        return new RingStatus(
                ring,
                ring.subscribers().stream()
                        .flatMap(subscriber -> subscriber.journal().stream()
                                .map(directory -> JournalSpace.measure(subscriber.name(), directory)))
                        .toList());
    }

    /** A line for each subscriber that is away or holds the publisher back. */
    public List<String> alarms() {
        return ring.subscribers().stream()
                .filter(subscriber -> subscriber.isHoldingBack() || subscriber.state() == SubscriberInfo.State.AWAY)
                .map(subscriber -> ring.path()
                        + (subscriber.isHoldingBack() ? " is held back by " : " is held for ")
                        + BackPressure.describe(ring, subscriber))
                .toList();
    }

    /** A line for each journal that cannot be read. */
    public List<String> errors() {
        return journals.stream()
                .filter(journal -> journal.error() != null)
                .map(journal -> "the journal of " + ring.path() + ": " + journal.error())
                .toList();
    }

    public String text() {
        List<SubscriberInfo> notable = ring.subscribers().stream()
                .filter(subscriber -> subscriber.lag() > 0
                        || subscriber.lost() > 0
                        || subscriber.state() != SubscriberInfo.State.LIVE)
                .toList();
        return LagReport.text(ring, notable)
                + feed.map(position -> "  feed " + position.text() + "\n").orElse("")
                + (counters == null ? "" : FeedReport.text(counters))
                + journals.stream().map(journal -> "  " + journal.text() + "\n").collect(Collectors.joining());
    }

    public void json(JsonGenerator json) throws IOException {
        LagReport.json(json, ring);
        json.writeArrayFieldStart("journals");
        for (JournalSpace journal : journals) {
            journal.json(json);
        }
        json.writeEndArray();
        FeedReport.json(json, feed);
        FeedReport.json(json, counters);
    }
}
