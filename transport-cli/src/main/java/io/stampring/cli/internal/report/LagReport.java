package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.ProcessState;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.ring.Delivery;
import io.stampring.ring.PublisherInfo;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;

/** A ring's publisher and subscribers, as a table and as JSON. */
public final class LagReport {
    private static final int DELAY_COLUMN = 6;

    private LagReport() {}

    public static String text(RingInfo ring) {
        return text(ring, ring.subscribers());
    }

    /** Those who are not to be shown are taken to be up to date, and only counted. */
    static String text(RingInfo ring, List<SubscriberInfo> shown) {
        String heading = Terminal.escape(ring.path().toString()) + "\n  publisher " + describe(ring.publisher()) + ", "
                + Units.count(ring.published()) + " published, " + Units.count(ring.slots()) + " slots\n";
        if (ring.subscribers().isEmpty()) {
            return heading + "  no subscribers\n";
        }
        int others = ring.subscribers().size() - shown.size();
        String rest = others == 0
                ? ""
                : "  " + others + (others == 1 ? " subscriber is" : " subscribers are") + " up to date\n";
        if (shown.isEmpty()) {
            return heading + rest;
        }
        Table table = new Table(ring.hasTimestamps() ? "lrllrrrrrl" : "lrllrrrrl")
                .row(Delays.headings(
                        ring.hasTimestamps(),
                        DELAY_COLUMN,
                        "NAME",
                        "PID",
                        "DELIVERY",
                        "STATE",
                        "POSITION",
                        "LAG",
                        "RING",
                        "LOST"));
        for (SubscriberInfo subscriber : shown) {
            table.row(Delays.row(
                    subscriber,
                    DELAY_COLUMN,
                    name(subscriber),
                    subscriber.state() == SubscriberInfo.State.AWAY ? "-" : subscriber.pid(),
                    Table.word(subscriber.delivery()),
                    Table.word(subscriber.state()),
                    Units.count(subscriber.position()),
                    Units.count(subscriber.lag()),
                    (int) (100 * share(ring, subscriber)) + "%",
                    Units.count(subscriber.lost()),
                    remark(ring, subscriber)));
        }
        return heading + table.render("  ") + rest;
    }

    public static void json(JsonGenerator json, RingInfo ring) throws IOException {
        json.writeStringField("ring", ring.path().toString());
        json.writeNumberField("slots", ring.slots());
        json.writeNumberField("published", ring.published());
        startProcess(
                json, "publisher", ring.publisher().state(), ring.publisher().pid());
        json.writeNumberField("epoch", ring.publisher().epoch());
        json.writeEndObject();
        json.writeArrayFieldStart("subscribers");
        for (SubscriberInfo subscriber : ring.subscribers()) {
            json.writeStartObject();
            json.writeStringField("name", subscriber.name());
            json.writeNumberField("pid", subscriber.pid());
            json.writeStringField("delivery", Table.word(subscriber.delivery()));
            json.writeStringField("state", Table.word(subscriber.state()));
            json.writeNumberField("position", subscriber.position());
            json.writeNumberField("lag", subscriber.lag());
            if (subscriber.delay().isPresent()) {
                json.writeFieldName("delaySeconds");
                json.writeNumber(Delays.seconds(subscriber.delay().get()));
            }
            json.writeNumberField("lost", subscriber.lost());
            json.writeBooleanField("holdingBack", subscriber.isHoldingBack());
            if (subscriber.survivesLaps()) {
                json.writeBooleanField("readsJournal", true);
            }
            if (!subscriber.after().isEmpty()) {
                json.writeFieldName("after");
                json.writeArray(
                        subscriber.after().toArray(String[]::new),
                        0,
                        subscriber.after().size());
            }
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    public static String name(SubscriberInfo subscriber) {
        return subscriber.name().isEmpty() ? "-" : subscriber.name();
    }

    /** Names those whom the publisher is waiting for, or gives "". */
    public static String holders(RingInfo ring) {
        return ring.subscribers().stream()
                .filter(SubscriberInfo::isHoldingBack)
                .map(s -> s.name().isEmpty() ? "process " + s.pid() : s.name())
                .collect(Collectors.joining(", "));
    }

    /** Says of each lossless or durable subscriber that is behind how much it has left to read. */
    public static List<String> unread(RingInfo ring) {
        return ring.subscribers().stream()
                .filter(s -> s.delivery() != Delivery.LOSSY && s.state() != SubscriberInfo.State.DEAD && s.lag() > 0)
                .map(s -> who(s) + " has " + s.lag() + " left to read")
                .toList();
    }

    /** The process id of one that is away is stale, or 0 if it has never run. */
    static String who(SubscriberInfo subscriber) {
        return name(subscriber)
                + (subscriber.state() == SubscriberInfo.State.AWAY ? " (away)" : " (process " + subscriber.pid() + ")");
    }

    /** Leaves the object open. */
    static void startProcess(JsonGenerator json, String role, ProcessState state, long pid) throws IOException {
        json.writeObjectFieldStart(role);
        json.writeStringField("state", Table.word(state));
        json.writeNumberField("pid", pid);
    }

    static String describe(ProcessState state, long pid) {
        return Table.word(state) + (state == ProcessState.NONE ? "" : " (pid " + pid + ")");
    }

    static String describe(PublisherInfo publisher) {
        String state = Table.word(publisher.state());
        return publisher.epoch() == 0
                ? state
                : state + " (pid " + publisher.pid() + ", epoch " + publisher.epoch() + ")";
    }

    /** How much of the ring's slots a subscriber is behind by, from 0 to 1. */
    static double share(RingInfo ring, SubscriberInfo subscriber) {
        return Math.min(1, (double) subscriber.lag() / ring.slots());
    }

    /** What it means for a lossy subscriber that its next message has left the ring, or "" if that has not. */
    static String lap(RingInfo ring, SubscriberInfo subscriber) {
        if (subscriber.delivery() != Delivery.LOSSY
                || subscriber.state() != SubscriberInfo.State.LIVE
                || subscriber.position() >= ring.oldest()) {
            return "";
        }
        return subscriber.survivesLaps() ? "reads the journal" : "lapped";
    }

    private static String remark(RingInfo ring, SubscriberInfo subscriber) {
        String after = subscriber.after().isEmpty() ? "" : "after " + String.join(", ", subscriber.after()) + " ";
        if (subscriber.isHoldingBack()) {
            return after + "<- holds the publisher back";
        }
        String lap = lap(ring, subscriber);
        return after + (lap.isEmpty() ? "" : "<- " + lap);
    }
}
