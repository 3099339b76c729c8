package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.journal.format.RunSummary;
import java.io.IOException;
import java.time.Instant;

/** What a recording holds, and how it ends. */
record RecordingDescription(Summary recording, long fileSize) implements Description {
    @Override
    public String kind() {
        return "recording";
    }

    @Override
    public byte[] schema() {
        return recording.total().source.schema();
    }

    @Override
    public String summary() {
        return Units.count(recording.total().messages) + " messages";
    }

    @Override
    public void details(Table table) {
        RunSummary total = recording.total();
        table.row("messages", Units.count(total.messages)).row("lost", Units.count(total.lost));
        if (!total.isEmpty()) {
            table.row("sequences", total.firstSequence + ".." + (total.endSequence - 1));
        }
        if (total.hasTimes()) {
            table.row("from", instant(total.firstTime)).row("to", instant(total.lastTime));
        }
        RingDescription.metadata(table, total.source);
        table.row("ending", recording.complete ? "complete" : "cut short at byte offset " + recording.soundLength);
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        RunSummary total = recording.total();
        json.writeNumberField("messages", total.messages);
        json.writeNumberField("lost", total.lost);
        json.writeNumberField("firstSequence", total.firstSequence);
        json.writeNumberField("endSequence", total.endSequence);
        if (total.hasTimes()) {
            json.writeStringField("from", instant(total.firstTime));
            json.writeStringField("to", instant(total.lastTime));
        }
        RingDescription.metadata(json, total.source);
        json.writeBooleanField("complete", recording.complete);
        json.writeNumberField("soundLength", recording.soundLength);
    }

    private static String instant(long nanos) {
        return Instant.EPOCH.plusNanos(nanos).toString();
    }
}
