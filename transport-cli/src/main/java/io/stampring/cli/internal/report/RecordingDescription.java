package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;

/** What a recording holds, and how it ends. */
record RecordingDescription(Summary recording, long fileSize) implements Description {
    static Description of(Path path) {
        Summary summary = Summary.of(path);
        if (summary.damage != null) {
            throw summary.damage;
        }
        return new RecordingDescription(summary, path.toFile().length());
    }

    @Override
    public String kind() {
        return "recording";
    }

    @Override
    public String summary() {
        return Units.count(recording.messages) + " messages";
    }

    @Override
    public void details(Table table) {
        table.row("messages", Units.count(recording.messages)).row("lost", Units.count(recording.lost));
        if (recording.endSequence > 0) {
            table.row("sequences", recording.firstSequence + ".." + (recording.endSequence - 1))
                    .row("from", instant(recording.firstTime))
                    .row("to", instant(recording.lastTime));
        }
        RingDescription.metadata(table, recording.source);
        table.row("ending", recording.complete ? "complete" : "cut short at byte offset " + recording.soundLength);
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        json.writeNumberField("messages", recording.messages);
        json.writeNumberField("lost", recording.lost);
        json.writeNumberField("firstSequence", recording.firstSequence);
        json.writeNumberField("endSequence", recording.endSequence);
        if (recording.endSequence > 0) {
            json.writeStringField("from", instant(recording.firstTime));
            json.writeStringField("to", instant(recording.lastTime));
        }
        RingDescription.metadata(json, recording.source);
        json.writeBooleanField("complete", recording.complete);
        json.writeNumberField("soundLength", recording.soundLength);
    }

    private static String instant(long nanos) {
        return Instant.EPOCH.plusNanos(nanos).toString();
    }
}
