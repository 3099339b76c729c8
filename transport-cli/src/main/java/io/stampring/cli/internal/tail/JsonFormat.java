package io.stampring.cli.internal.tail;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.sbe.NotDecoded;
import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.JsonText;
import io.stampring.cli.internal.shell.Stderr;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Times;
import io.stampring.ring.MessageHandler;
import java.io.IOException;
import java.util.HexFormat;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Prints an object for each message and each gap. A message that its schema does not decode is shown raw. */
final class JsonFormat implements Printer.Format {
    private final @Nullable SbeSchema schema;
    private final boolean readable;
    private final boolean hex;
    private final String source;
    private final Stdout out;
    private final JsonLines lines;
    private final JsonText text = new JsonText();
    private boolean warned;

    /** Each object names its source, unless that is "". */
    JsonFormat(Stdout out, String source, @Nullable SbeSchema schema, boolean readable, boolean hex) {
        this.out = out;
        this.source = source;
        this.schema = schema;
        this.readable = readable;
        this.hex = hex;
        lines = new JsonLines(out);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        SbeSchema.Decoded decoded = decode(sequence, message);
        lines.write(json -> {
            writeSource(json);
            json.writeNumberField("seq", sequence);
            json.writeNumberField("type", type);
            long time = MessageHandler.timeOf(message);
            if (time != MessageHandler.NO_TIME) {
                json.writeStringField("time", Times.format(time));
            }
            if (hex) {
                byte[] bytes = new byte[message.capacity()];
                message.getBytes(0, bytes);
                json.writeStringField("hex", HexFormat.of().formatHex(bytes));
            } else if (decoded == null) {
                json.writeFieldName(text.load(message) ? "text" : "base64");
                text.write(json);
            } else {
                json.writeStringField("message", decoded.name());
                json.writeFieldName("fields");
                json.writeRawValue(decoded.fields());
            }
        });
    }

    @Override
    public void onGap(long first, long count) {
        lines.write(json -> {
            writeSource(json);
            json.writeObjectFieldStart("gap");
            json.writeNumberField("first", first);
            json.writeNumberField("count", count);
            json.writeEndObject();
        });
    }

    private void writeSource(JsonGenerator json) throws IOException {
        if (!source.isEmpty()) {
            json.writeStringField("source", source);
        }
    }

    private SbeSchema.@Nullable Decoded decode(long sequence, DirectBuffer message) {
        try {
            return schema == null ? null : schema.decode(message, readable);
        } catch (NotDecoded e) {
            if (!warned) {
                warned = true;
                out.flush(); // keeps the notice in its place when both streams go to one screen
                Stderr.say("message " + sequence + (source.isEmpty() ? "" : " of " + source) + " does not decode: "
                        + e.getMessage() + "; printing such messages raw (--schema FILE tries another schema)");
            }
            return null;
        }
    }
}
