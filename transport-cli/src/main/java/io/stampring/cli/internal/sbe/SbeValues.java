package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Objects;
import org.agrona.DirectBuffer;
import uk.co.real_logic.sbe.PrimitiveType;
import uk.co.real_logic.sbe.PrimitiveValue;
import uk.co.real_logic.sbe.ir.Encoding;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.Types;

/** SBE's primitives, and arrays of them, as JSON values. */
final class SbeValues {
    private SbeValues() {}

    static void write(JsonGenerator json, Token field, Token type, DirectBuffer buffer, int index) throws IOException {
        Encoding encoding = type.encoding();
        PrimitiveType primitive = encoding.primitiveType();
        if (type.isConstantEncoding()) {
            constant(json, encoding.constValue(), primitive);
        } else if (primitive == PrimitiveType.CHAR) {
            String padded = text(bytes(buffer, index, Math.max(1, type.arrayLength())), encoding);
            json.writeString(padded.substring(0, (padded + '\0').indexOf('\0')));
        } else if (type.arrayLength() > 1) {
            json.writeStartArray();
            for (int i = 0; i < type.arrayLength(); i++) {
                number(json, buffer, index + i * primitive.size(), encoding, false);
            }
            json.writeEndArray();
        } else {
            number(json, buffer, index, encoding, field.isOptionalEncoding() || type.isOptionalEncoding());
        }
    }

    static long integer(DirectBuffer buffer, int index, Encoding encoding) {
        return Types.getLong(buffer, index, encoding);
    }

    static byte[] bytes(DirectBuffer buffer, int index, int length) {
        Objects.checkFromIndexSize(index, length, buffer.capacity()); // before it is allocated
        byte[] bytes = new byte[length];
        buffer.getBytes(index, bytes);
        return bytes;
    }

    static String text(byte[] bytes, Encoding encoding) throws CharacterCodingException {
        String name = encoding.characterEncoding();
        return (name == null ? ISO_8859_1 : Charset.forName(name))
                .newDecoder()
                .decode(ByteBuffer.wrap(bytes))
                .toString();
    }

    private static void constant(JsonGenerator json, PrimitiveValue value, PrimitiveType primitive) throws IOException {
        if (primitive != PrimitiveType.CHAR) {
            json.writeNumber(
                    primitive == PrimitiveType.UINT64 ? Long.toUnsignedString(value.longValue()) : value.toString());
        } else if (value.representation() == PrimitiveValue.Representation.LONG) {
            json.writeString(Character.toString((int) value.longValue()));
        } else {
            json.writeString(value.toString());
        }
    }

    private static void number(JsonGenerator json, DirectBuffer buffer, int index, Encoding encoding, boolean optional)
            throws IOException {
        PrimitiveType primitive = encoding.primitiveType();
        boolean absent;
        String digits;
        if (primitive == PrimitiveType.FLOAT || primitive == PrimitiveType.DOUBLE) {
            boolean single = primitive == PrimitiveType.FLOAT;
            double value = single
                    ? buffer.getFloat(index, encoding.byteOrder())
                    : buffer.getDouble(index, encoding.byteOrder());
            absent = optional
                    && Double.compare(value, encoding.applicableNullValue().doubleValue()) == 0;
            digits = single ? Float.toString((float) value) : Double.toString(value);
            if (!absent && !Double.isFinite(value)) {
                json.writeString(digits); // JSON has no such number
                return;
            }
        } else {
            long value = integer(buffer, index, encoding);
            absent = optional && value == encoding.applicableNullValue().longValue();
            digits = primitive == PrimitiveType.UINT64 ? Long.toUnsignedString(value) : Long.toString(value);
        }
        if (absent) {
            json.writeNull();
        } else {
            json.writeNumber(digits);
        }
    }
}
