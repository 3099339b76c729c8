package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;

/** A ring's geometry and state. */
record RingDescription(RingInfo ring) implements Description {
    @Override
    public String kind() {
        return "ring";
    }

    @Override
    public long fileSize() {
        return ring.fileSize();
    }

    @Override
    public byte[] schema() {
        return Source.of(ring).schema();
    }

    @Override
    public String summary() {
        return "publisher " + Table.word(ring.publisher().state()) + ", " + Units.count(ring.published())
                + " published, " + live() + " subscribed" + away();
    }

    @Override
    public void details(Table table) {
        table.row("id", HexFormat.of().toHexDigits(ring.id()))
                .row("created", ring.created())
                .row("slots", Units.count(ring.slots()) + " of " + Units.size(ring.slotSize()))
                .row("spill size", Units.size(ring.spillSize()))
                .row("timestamps", ring.hasTimestamps() ? "yes" : "no");
        metadata(table, Source.of(ring));
        table.row("publisher", LagReport.describe(ring.publisher()))
                .row("published", Units.count(ring.published()))
                .row(
                        "retained",
                        ring.oldest() == ring.published() ? "nothing" : ring.oldest() + ".." + (ring.published() - 1))
                .row(
                        "subscribers",
                        live() + " live" + away() + ", " + ring.subscribers().size() + " of " + ring.maxSubscribers()
                                + " rows taken");
        FeedReport.Position.of(ring).ifPresent(feed -> table.row("feed", feed.text()));
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        LagReport.json(json, ring);
        json.writeStringField("id", HexFormat.of().toHexDigits(ring.id()));
        json.writeStringField("created", ring.created().toString());
        json.writeNumberField("slotSize", ring.slotSize());

        json.writeNumberField("spillSize", ring.spillSize());
        json.writeNumberField("maxSubscribers", ring.maxSubscribers());
        json.writeBooleanField("timestamps", ring.hasTimestamps());
        metadata(json, Source.of(ring));
        json.writeNumberField("oldest", ring.oldest());
        FeedReport.json(json, FeedReport.Position.of(ring));
    }

    static void metadata(Table table, Source source) {
        table.row("max message", Units.size(source.maxMessage()))
                .row("content type", source.contentType().isEmpty() ? "none" : source.contentType())
                .row("schema", source.schema().length == 0 ? "none" : Units.size(source.schema().length));
    }

    static void metadata(JsonGenerator json, Source source) throws IOException {
        json.writeNumberField("maxMessage", source.maxMessage());
        json.writeStringField("contentType", source.contentType());
        json.writeNumberField("schemaSize", source.schema().length);
    }

    private String away() {
        List<String> names = ring.subscribers().stream()
                .filter(s -> s.state() == SubscriberInfo.State.AWAY)
                .map(s -> s.name() + (s.isHoldingBack() ? " holds the publisher back" : ""))
                .toList();
        return names.isEmpty() ? "" : ", " + names.size() + " away (" + String.join(", ", names) + ")";
    }

    private long live() {
        return ring.subscribers().stream()
                .filter(s -> s.state() == SubscriberInfo.State.LIVE)
                .count();
    }
}
