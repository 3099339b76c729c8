package io.stampring.cli.internal.tail;

import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.JsonText;
import io.stampring.cli.internal.shell.Stdout;
import io.stampring.cli.internal.shell.Times;
import io.stampring.ring.MessageHandler;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Prints an object for each message and each gap. A message that its schema does not decode is shown raw. */
final class Json implements Printer.Format {
    private final @Nullable SbeSchema schema;
    private final JsonLines lines;
    private final JsonText text = new JsonText();

    Json(Stdout out, @Nullable SbeSchema schema) {
        this.schema = schema;
        lines = new JsonLines(out);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        lines.write(json -> {
            json.writeNumberField("seq", sequence);
            json.writeNumberField("type", type);
            long time = MessageHandler.timeOf(message);
            if (time != MessageHandler.NO_TIME) {
                json.writeStringField("time", Times.format(time));
            }
            SbeSchema.Decoded decoded = schema == null ? null : schema.decode(message);
            if (decoded == null) {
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
            json.writeObjectFieldStart("gap");
            json.writeNumberField("first", first);
            json.writeNumberField("count", count);
            json.writeEndObject();
        });
    }
}
