package io.stampring.cli.internal.sbe;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import uk.co.real_logic.sbe.ir.Signal;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.Types;

/** Walks over one message's blocks, groups and variable data, and checks that each lies within it. */
final class JsonFields {
    private final JsonGenerator json;
    private final DirectBuffer message;
    private final int version;
    private final SbeValues values;
    /** A damaged count must not make millions of empty entries, so a message has no more of them than bytes. */
    private long entriesLeft;

    private int position;

    JsonFields(JsonGenerator json, DirectBuffer message, int version, boolean readable) {
        this.json = json;
        this.message = message;
        this.version = version;
        values = new SbeValues(json, message, version, readable);
        entriesLeft = message.capacity();
    }

    /** Splits what lies between an element's first and last token into its children. */
    static List<List<Token>> children(List<Token> element) {
        List<List<Token>> children = new ArrayList<>();
        int next;
        for (int i = 1; i < element.size() - 1; i = next) {
            next = i + element.get(i).componentTokenCount();
            children.add(element.subList(i, next));
        }
        return children;
    }

    void write(List<Token> template, int start, int blockLength) throws IOException, NotDecoded {
        position = start;
        List<List<Token>> parts = children(template);
        boolean onlyFields = parts.stream().allMatch(part -> part.get(0).signal() == Signal.BEGIN_FIELD);
        // With no group or data behind the block, a field beyond a length that is too short is still its own bytes.
        entry(template.get(0), parts, onlyFields ? Math.max(blockLength, message.capacity() - start) : blockLength);
    }

    /** The message itself, or one entry of a group. */
    private void entry(Token owner, List<List<Token>> parts, long blockLength) throws IOException, NotDecoded {
        int block = take(blockLength, owner);
        json.writeStartObject();
        for (List<Token> part : parts) {
            json.writeFieldName(part.get(0).name());
            switch (part.get(0).signal()) {
                case BEGIN_GROUP -> group(part);
                case BEGIN_VAR_DATA -> data(part);
                default -> field(part, block, blockLength);
            }
        }
        json.writeEndObject();
    }

    private void field(List<Token> tokens, int block, long blockLength) throws IOException, NotDecoded {
        Token field = tokens.get(0);
        List<Token> type = tokens.subList(1, tokens.size() - 1);
        int end = field.isConstantEncoding() ? 0 : values.end(type);
        if (field.version() > version) {
            json.writeNull();
        } else if (end > message.capacity() - block) {
            throw endsWithin(field);
        } else if (end > blockLength) {
            json.writeNull(); // those bytes belong to what follows the block
        } else {
            values.field(field, type, block);
        }
    }

    private void group(List<Token> tokens) throws IOException, NotDecoded {
        Token group = tokens.get(0);
        json.writeStartArray();
        if (group.version() <= version) {
            List<List<Token>> parts = children(tokens);
            List<Token> dimensions = parts.get(0);
            int start = take(dimensions.get(0).encodedLength(), group);
            long blockLength = integer(member(dimensions, "blockLength"), start);
            long count = integer(member(dimensions, "numInGroup"), start);
            if (count < 0 || count > entriesLeft) {
                throw new NotDecoded("its " + message.capacity() + " bytes cannot hold " + Long.toUnsignedString(count)
                        + " entries of " + group.name());
            }
            entriesLeft -= count;
            for (long i = 0; i < count; i++) {
                entry(group, parts.subList(1, parts.size()), blockLength);
            }
        }
        json.writeEndArray();
    }

    private void data(List<Token> tokens) throws IOException, NotDecoded {
        Token field = tokens.get(0);
        if (field.version() > version) {
            json.writeNull();
            return;
        }
        Token bytes = member(tokens, "varData");
        long length = integer(member(tokens, "length"), take(bytes.offset(), field));
        values.data(bytes.encoding(), take(length, field), (int) length);
    }

    /** The schema's parser has made sure that it is there. */
    private static Token member(List<Token> tokens, String name) {
        return tokens.stream()
                .skip(1)
                .filter(token -> token.name().equals(name) && token.componentTokenCount() == 1)
                .findFirst()
                .orElseThrow();
    }

    private long integer(Token type, int start) {
        return Types.getLong(message, start + type.offset(), type.encoding());
    }

    /** Moves past so many bytes, and returns where they start. */
    private int take(long length, Token part) throws NotDecoded {
        if (length < 0 || length > message.capacity() - position) {
            throw endsWithin(part);
        }
        position += (int) length;
        return position - (int) length;
    }

    private NotDecoded endsWithin(Token part) {
        return new NotDecoded("it ends after " + message.capacity() + " bytes, within " + part.name());
    }
}
