package io.stampring.cli.internal.shell;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.UncheckedIOException;

/** One JSON object per line of stdout. One thread. */
public final class JsonLines {
    private static final int LAST_ASCII = 127;

    private final Stdout out;
    private final JsonGenerator json;

    /** Writes the fields of one object. */
    @FunctionalInterface
    public interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    public JsonLines(Stdout out) {
        this.out = out;
        try {
            json = new JsonFactory().createGenerator(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        json.disable(JsonGenerator.Feature.FLUSH_PASSED_TO_STREAM).setRootValueSeparator(null);
        if (out.isTerminal()) {
            json.setHighestNonEscapedChar(LAST_ASCII); // JSON allows the C1 controls raw, and terminals obey them
        }
    }

    /** Writes an object, and leaves the flush to the caller. */
    public void write(Fields fields) {
        try {
            json.writeStartObject();
            fields.write(json);
            json.writeEndObject();
            json.writeRaw('\n');
            out.keepTogether(json.getOutputBuffered());
            json.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public void print(Fields fields) {
        write(fields);
        out.flush();
    }
}
