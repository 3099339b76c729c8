package io.stampring.cli.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.Table;
import io.stampring.cli.internal.shell.Units;
import io.stampring.stream.StreamInfo;
import java.io.IOException;

/** The two sides of a stream. */
record StreamDescription(StreamInfo stream) implements Description {
    @Override
    public String kind() {
        return "stream";
    }

    @Override
    public long fileSize() {
        return stream.fileSize();
    }

    @Override
    public String summary() {
        return "listener " + Table.word(stream.listener().state()) + ", connector "
                + Table.word(stream.connector().state());
    }

    @Override
    public void details(Table table) {
        table.row("listener", describe(stream.listener())).row("connector", describe(stream.connector()));
    }

    @Override
    public void json(JsonGenerator json) throws IOException {
        json(json, "listener", stream.listener());
        json(json, "connector", stream.connector());
    }

    private static void json(JsonGenerator json, String name, StreamInfo.Side side) throws IOException {
        LagReport.startProcess(json, name, side.state(), side.pid());
        json.writeNumberField("bufferSize", side.bufferSize());
        json.writeNumberField("written", side.written());
        json.writeNumberField("unread", side.unread());
        json.writeEndObject();
    }

    private static String describe(StreamInfo.Side side) {
        return LagReport.describe(side.state(), side.pid()) + ", " + Units.size(side.written()) + " written, "
                + Units.size(side.unread()) + " of " + Units.size(side.bufferSize()) + " unread";
    }
}
