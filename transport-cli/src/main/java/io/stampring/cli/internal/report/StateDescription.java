package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import io.stampring.state.StateInfo;
import java.io.IOException;
import java.util.HexFormat;

/** A state tree's version, space and users. */
record StateDescription(StateInfo state) implements Description {
    @Override
    public String kind() {
        return "state";
    }

    @Override
    public long fileSize() {
        return state.fileSize();
    }

    @Override
    public String summary() {
        return "writer " + Table.word(state.writerState()) + ", version " + state.version() + ", "
                + Units.count(state.keys()) + " keys";
    }

    @Override
    public void details(Table table) {
        table.row("version", state.version())
                .row("keys", Units.count(state.keys()))
                .row("space", Units.size(state.used()) + " of " + Units.size(state.capacity()) + " in use")
                .row(
                        "position",
                        state.position() < 0
                                ? "none"
                                : state.position() + " in ring "
                                        + HexFormat.of().toHexDigits(state.ringId()))
                .row("writer", LagReport.describe(state.writerState(), state.writerPid()))
                .row("readers", state.readers().size() + " of " + state.maxReaders());
        state.readers()
                .forEach(reader -> table.row(
                        "",
                        "pid " + reader.pid() + " pins " + (reader.pinned().isEmpty() ? "nothing" : reader.pinned())));
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        json.writeNumberField("version", state.version());
        json.writeNumberField("keys", state.keys());
        json.writeNumberField("capacity", state.capacity());
        json.writeNumberField("used", state.used());
        json.writeNumberField("maxReaders", state.maxReaders());
        if (state.position() >= 0) {
            json.writeNumberField("position", state.position());
            json.writeStringField("ringId", HexFormat.of().toHexDigits(state.ringId()));
        }
        LagReport.startProcess(json, "writer", state.writerState(), state.writerPid());
        json.writeEndObject();
        json.writeArrayFieldStart("readers");
        for (StateInfo.Reader reader : state.readers()) {
            json.writeStartObject();
            json.writeNumberField("pid", reader.pid());
            json.writeFieldName("pinned");
            json.writeArray(
                    reader.pinned().stream().mapToLong(Long::longValue).toArray(),
                    0,
                    reader.pinned().size());
            json.writeEndObject();
        }
        json.writeEndArray();
    }
}
