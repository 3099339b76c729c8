package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.recording.Summary;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Times;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.journal.format.RunSummary;
import io.stampring.journal.JournalInfo;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;

/** What a journal or a stretch of it holds, in all and of each run. */
record JournalDescription(Summary journal, JournalInfo whole) implements Description {
    @Override
    public long fileSize() {
        return whole.size();
    }

    @Override
    public List<String> cuts() {
        return journal.cuts;
    }

    @Override
    public String kind() {
        return "journal";
    }

    @Override
    public byte[] schema() {
        return journal.total().source.schema();
    }

    @Override
    public String summary() {
        return Units.count(journal.total().messages) + " messages";
    }

    @Override
    public List<String> damage() {
        return journal.damage;
    }

    @Override
    public void details(Table table) {
        table.row("segments", Units.count(whole.segments())).row("runs", journal.runs.size());
        if (journal.runs.size() != 1) {
            contents(table, journal.total());
        }
        for (RunSummary run : journal.runs) {
            table.row("").row("run", HexFormat.of().toHexDigits(run.source.id()));
            table.row("sequences", run.isEmpty() ? "none" : run.firstSequence + ".." + (run.endSequence - 1));
            table.row("ended", ending(run));
            contents(table, run);
            RingDescription.metadata(table, run.source);
        }
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        json.writeNumberField("segments", whole.segments());
        contents(json, journal.total());
        json.writeArrayFieldStart("runs");
        for (RunSummary run : journal.runs) {
            json.writeStartObject();
            json.writeStringField("id", HexFormat.of().toHexDigits(run.source.id()));
            json.writeNumberField("firstSequence", run.firstSequence);
            json.writeNumberField("endSequence", run.endSequence);
            json.writeStringField("ended", ending(run));
            contents(json, run);
            RingDescription.metadata(json, run.source);
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeFieldName("damage");
        json.writeArray(journal.damage.toArray(String[]::new), 0, journal.damage.size());
    }

    /** A ring that comes back from a power cut with fewer messages gives two runs one id, so the place counts too. */
    private String ending(RunSummary run) {
        long earlier = journal.runs.subList(0, journal.runs.indexOf(run)).stream()
                .filter(other -> other.source.id() == run.source.id())
                .count();
        return Table.word(whole.runs().stream()
                .filter(held -> held.ringId() == run.source.id())
                .skip(earlier)
                .map(JournalInfo.Run::ending)
                .findFirst()
                .orElse(JournalInfo.Ending.OPEN)); // it began while the journal was being read
    }

    private static void contents(Table table, RunSummary run) {
        String gaps = run.gaps == 0 ? "" : " in " + Units.count(run.gaps) + (run.gaps == 1 ? " gap" : " gaps");
        table.row("messages", Units.count(run.messages)).row("lost", Units.count(run.lost) + gaps);
        if (run.messages > 0) {
            table.row("from", Times.format(run.firstTime)).row("to", Times.format(run.lastTime));
        }
    }

    private static void contents(JsonGenerator json, RunSummary run) throws IOException {
        json.writeNumberField("messages", run.messages);
        json.writeNumberField("lost", run.lost);
        json.writeNumberField("gaps", run.gaps);
        if (run.messages > 0) {
            json.writeStringField("from", Times.format(run.firstTime));
            json.writeStringField("to", Times.format(run.lastTime));
        }
    }
}
