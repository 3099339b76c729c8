package io.stampring.cli.internal.tail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.sbe.SbeSchema;
import io.stampring.cli.internal.shell.JsonLines;
import io.stampring.cli.internal.shell.Stdout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Prints an object for each message and each gap. A message that its schema does not decode is shown raw. */
final class Json implements Printer.Format {
    private final @Nullable SbeSchema schema;
    private final JsonLines lines;
    private final CharsetDecoder utf8 = UTF_8.newDecoder();
    private ByteBuffer bytes = ByteBuffer.allocate(0);
    private CharBuffer chars = CharBuffer.allocate(0);

    Json(Stdout out, @Nullable SbeSchema schema) {
        this.schema = schema;
        lines = new JsonLines(out);
    }

    @Override
    public void onMessage(long sequence, int type, DirectBuffer message) {
        lines.write(json -> {
            json.writeNumberField("seq", sequence);
            json.writeNumberField("type", type);
            SbeSchema.Decoded decoded = schema == null ? null : schema.decode(message);
            if (decoded == null) {
                writeRaw(json, message);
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

    @SuppressWarnings("ByteBufferBackingArray") // both buffers are ours, and start at index 0
    private void writeRaw(JsonGenerator json, DirectBuffer message) throws IOException {
        int length = message.capacity();
        if (length > bytes.capacity()) {
            bytes = ByteBuffer.allocate(length);
            chars = CharBuffer.allocate(length);
        }
        message.getBytes(0, bytes.array(), 0, length);
        if (utf8.reset()
                .decode(bytes.clear().limit(length), chars.clear(), true)
                .isError()) {
            json.writeFieldName("base64");
            json.writeBinary(bytes.array(), 0, length);
        } else {
            json.writeFieldName("text");
            json.writeString(chars.array(), 0, chars.position());
        }
    }
}
