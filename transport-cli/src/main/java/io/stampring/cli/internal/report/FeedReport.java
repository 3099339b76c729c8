package io.stampring.cli.internal.report;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.StampringException;
import io.stampring.cli.internal.feed.FeedCounters;
import io.stampring.cli.internal.feed.FeedCounters.Count;
import io.stampring.cli.internal.feed.FeedCounters.Line;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Terminal;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.ring.FeedPosition;
import io.stampring.ring.RingInfo;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Where a ring's feed stands, and how a live handler's lines fare. */
final class FeedReport {
    private FeedReport() {}

    /** The place of a feed whose messages have numbers. */
    record Position(Protocol protocol, String session, long next) {
        static Optional<Position> of(RingInfo ring) {
            FeedPosition.Place place;
            try {
                place = FeedPosition.read(ring.path());
            } catch (StampringException removedMeanwhile) {
                return Optional.empty();
            }
            return Optional.ofNullable(place)
                    .flatMap(found -> Optional.ofNullable(Protocol.ofCode(found.protocol()))
                            .map(protocol -> new Position(protocol, protocol.sessionOf(found), found.next())));
        }

        String text() {
            return protocol + (session.isBlank() ? "" : ", session " + Terminal.escape(session.strip())) + ", next "
                    + Units.count(next);
        }
    }

    static void json(JsonGenerator json, Optional<Position> position) throws IOException {
        if (position.isPresent()) {
            json.writeObjectFieldStart("feed");
            json.writeStringField("protocol", position.get().protocol().toString());
            json.writeStringField("session", position.get().session());
            json.writeNumberField("next", position.get().next());
            json.writeEndObject();
        }
    }

    static void json(JsonGenerator json, @Nullable FeedCounters counters) throws IOException {
        if (counters == null) {
            return;
        }
        json.writeObjectFieldStart("handler");
        json.writeNumberField("lost", counters.lost());
        json.writeArrayFieldStart("lines");
        for (Line line : counters.lines()) {
            json.writeStartObject();
            json.writeStringField("line", line.name());
            for (Count count : Count.values()) {
                Long value = line.counts().get(count);
                json.writeNumberField(count.word(), value == null ? null : BigDecimal.valueOf(value));
            }
            json.writeNumberField("silentSeconds", silentSeconds(line).orElse(null));
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    static String text(FeedCounters counters) {
        List<Object> head = new ArrayList<>(List.of("LINE"));
        for (Count count : Count.values()) {
            head.add(count.word().toUpperCase(Locale.ROOT));
        }
        head.add("SILENT");
        Table table = new Table("l" + "r".repeat(head.size() - 1)).row(head.toArray());
        for (Line line : counters.lines()) {
            List<Object> row = new ArrayList<>(List.of(line.name()));
            for (Count count : Count.values()) {
                Long value = line.counts().get(count);
                row.add(value == null ? "-" : Units.count(value));
            }
            OptionalLong silent = line.silentMillis();
            row.add(silent.isEmpty() ? "-" : Units.duration(MILLISECONDS.toNanos(silent.getAsLong())));
            table.row(row.toArray());
        }
        return table.render("  ")
                + (counters.lost() == 0 ? "" : "  the handler's gaps add up to " + Units.count(counters.lost()) + "\n");
    }

    static Optional<BigDecimal> silentSeconds(Line line) {
        return line.silentMillis().stream()
                .mapToObj(millis -> BigDecimal.valueOf(millis, 3))
                .findAny();
    }
}
