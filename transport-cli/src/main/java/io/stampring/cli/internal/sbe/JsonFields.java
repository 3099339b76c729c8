package io.stampring.cli.internal.sbe;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import org.agrona.DirectBuffer;
import uk.co.real_logic.sbe.PrimitiveType;
import uk.co.real_logic.sbe.ir.Encoding;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.TokenListener;

/** Writes the parts of one message as the decoder walks over them. */
final class JsonFields implements TokenListener {
    private final JsonGenerator json;
    private final int version;
    /** A damaged count must not make millions of empty entries, so a message has no more of them than bytes. */
    private long entriesLeft;

    private int compositeDepth;

    @FunctionalInterface
    private interface Step {
        void run() throws IOException;
    }

    JsonFields(JsonGenerator json, int version, int messageLength) {
        this.json = json;
        this.version = version;
        entriesLeft = messageLength;
    }

    @Override
    public void onBeginMessage(Token token) {
        write(json::writeStartObject);
    }

    @Override
    public void onEndMessage(Token token) {
        write(json::writeEndObject);
    }

    @Override
    public void onEncoding(Token field, DirectBuffer buffer, int index, Token type, int actingVersion) {
        field(field, type, () -> SbeValues.write(json, field, type, buffer, index));
    }

    @Override
    public void onEnum(
            Token field, DirectBuffer buffer, int index, List<Token> tokens, int from, int to, int actingVersion) {
        field(field, tokens.get(from), () -> {
            if (field.isConstantEncoding()) {
                String reference = field.encoding().constValue().toString();
                json.writeString(reference.substring(reference.indexOf('.') + 1));
                return;
            }
            Encoding encoding = tokens.get(from + 1).encoding();
            long value = SbeValues.integer(buffer, index, encoding);
            for (Token choice : tokens.subList(from + 1, to)) {
                if (choice.encoding().constValue().longValue() == value) {
                    json.writeString(choice.name());
                    return;
                }
            }
            if (value == tokens.get(from).encoding().applicableNullValue().longValue()) {
                json.writeNull();
            } else {
                json.writeNumber(value);
            }
        });
    }

    @Override
    public void onBitSet(
            Token field, DirectBuffer buffer, int index, List<Token> tokens, int from, int to, int actingVersion) {
        field(field, tokens.get(from), () -> {
            long bits = SbeValues.integer(buffer, index, tokens.get(from + 1).encoding());
            json.writeStartArray();
            for (Token choice : tokens.subList(from + 1, to)) {
                if ((bits >>> choice.encoding().constValue().longValue() & 1) != 0) {
                    json.writeString(choice.name());
                }
            }
            json.writeEndArray();
        });
    }

    @Override
    public void onBeginComposite(Token field, List<Token> tokens, int from, int to) {
        write(() -> json.writeObjectFieldStart(name(field, tokens.get(from))));
        compositeDepth++;
    }

    @Override
    public void onEndComposite(Token field, List<Token> tokens, int from, int to) {
        compositeDepth--;
        write(json::writeEndObject);
    }

    @Override
    public void onGroupHeader(Token group, int count) {
        entriesLeft -= count;
        if (count < 0 || entriesLeft < 0) {
            throw new IndexOutOfBoundsException(count);
        }
        write(() -> json.writeArrayFieldStart(group.name()));
        if (count == 0) {
            write(json::writeEndArray);
        }
    }

    @Override
    public void onBeginGroup(Token group, int index, int count) {
        write(json::writeStartObject);
    }

    @Override
    public void onEndGroup(Token group, int index, int count) {
        write(json::writeEndObject);
        if (index == count - 1) {
            write(json::writeEndArray);
        }
    }

    @Override
    public void onVarData(Token field, DirectBuffer buffer, int index, int length, Token type) {
        field(field, type, () -> {
            byte[] bytes = SbeValues.bytes(buffer, index, length);
            String charset = type.encoding().characterEncoding();
            if (charset == null && type.encoding().primitiveType() != PrimitiveType.CHAR) {
                json.writeBinary(bytes);
            } else {
                json.writeString(SbeValues.text(bytes, type.encoding()));
            }
        });
    }

    /** A field that is newer than the message is null. */
    private void field(Token field, Token type, Step value) {
        write(() -> json.writeFieldName(name(field, type)));
        write(Math.max(field.version(), compositeDepth > 0 ? type.version() : 0) > version ? json::writeNull : value);
    }

    private String name(Token field, Token type) {
        return compositeDepth > 0 ? type.name() : field.name();
    }

    private static void write(Step step) {
        try {
            step.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
