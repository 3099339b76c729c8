package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.util.List;
import org.agrona.DirectBuffer;
import uk.co.real_logic.sbe.PrimitiveType;
import uk.co.real_logic.sbe.PrimitiveValue;
import uk.co.real_logic.sbe.ir.Encoding;
import uk.co.real_logic.sbe.ir.Signal;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.Types;

/** SBE's types as JSON values. A type is the list of its tokens, and its offset counts from a {@code base}. */
final class SbeValues {
    private final JsonGenerator json;
    private final DirectBuffer message;
    private final int version;
    private final boolean readable;

    SbeValues(JsonGenerator json, DirectBuffer message, int version, boolean readable) {
        this.json = json;
        this.message = message;
        this.version = version;
        this.readable = readable;
    }

    /** Where a type ends in a message of this version. */
    int end(List<Token> type) {
        Token first = type.get(0);
        if (first.signal() != Signal.BEGIN_COMPOSITE) {
            return first.isConstantEncoding() ? 0 : first.offset() + first.encodedLength();
        }
        int length = 0;
        for (List<Token> member : JsonFields.children(type)) {
            length = isNewer(member) ? length : Math.max(length, end(member));
        }
        return length == 0 ? 0 : first.offset() + length;
    }

    void field(Token field, List<Token> type, int base) throws IOException {
        if (field.isConstantEncoding() && type.get(0).signal() == Signal.BEGIN_ENUM) {
            String reference = field.encoding().constValue().toString();
            json.writeString(reference.substring(reference.indexOf('.') + 1));
        } else {
            write(type, base, field.isOptionalEncoding());
        }
    }

    /** Variable data has no null, and a NUL does not end it. */
    void data(Encoding encoding, int index, int length) throws IOException {
        if (isText(encoding)) {
            json.writeString(text(encoding, index, length));
        } else {
            json.writeBinary(bytes(index, length));
        }
    }

    private void write(List<Token> type, int base, boolean optional) throws IOException {
        int index = base + type.get(0).offset();
        if (isNull(type, base, optional)) {
            json.writeNull();
            return;
        }
        switch (type.get(0).signal()) {
            case BEGIN_COMPOSITE -> composite(JsonFields.children(type), index);
            case BEGIN_ENUM -> enumeration(type, index);
            case BEGIN_SET -> set(type, index);
            default -> primitives(type.get(0), index);
        }
    }

    /** Either the field or its type may say that it is optional. A set has no null. */
    private boolean isNull(List<Token> type, int base, boolean optional) {
        Token first = type.get(0);
        int index = base + first.offset();
        return switch (first.signal()) {
            case BEGIN_COMPOSITE -> isNullComposite(type, index, optional);
            case BEGIN_ENUM -> isNullEnumeration(type, index);
            case BEGIN_SET -> false;
            default -> !first.isConstantEncoding() && (optional || first.isOptionalEncoding()) && isNull(first, index);
        };
    }

    /** The first member speaks for the whole, unless that would hide members that are optional on their own. */
    private boolean isNullComposite(List<Token> type, int index, boolean optional) {
        List<List<Token>> members = JsonFields.children(type);
        if (members.isEmpty() || isNewer(members.get(0)) || !isNull(members.get(0), index, optional)) {
            return false;
        }
        if (optional
                || isDecimal(members)
                || "MonthYear".equalsIgnoreCase(type.get(0).encoding().semanticType())) {
            return true;
        }
        return members.get(0).get(0).isOptionalEncoding()
                && members.stream()
                        .filter(member -> !isNewer(member) && member.get(0).isOptionalEncoding())
                        .allMatch(member -> isNull(member, index, false));
    }

    private boolean isNullEnumeration(List<Token> type, int index) {
        Encoding encoding = type.get(0).encoding();
        long value = Types.getLong(message, index, type.get(1).encoding());
        boolean isNul = encoding.primitiveType() == PrimitiveType.CHAR && value == 0;
        return (isNul || value == encoding.applicableNullValue().longValue())
                && choices(type).stream().noneMatch(choice -> valueOf(choice) == value);
    }

    private boolean isNull(Token type, int index) {
        Encoding encoding = type.encoding();
        if (encoding.primitiveType() == PrimitiveType.CHAR && type.arrayLength() <= 1) {
            // The standard writes NUL as nullValue="0", which the schema's parser takes for the digit.
            byte value = message.getByte(index);
            return value == 0
                    || (value != '0' && value == encoding.applicableNullValue().longValue());
        }
        if (isString(type)) {
            return string(type, index).isEmpty();
        }
        for (int i = 0; i < Math.max(1, type.arrayLength()); i++) {
            if (!isNullNumber(encoding, index + i * encoding.primitiveType().size())) {
                return false;
            }
        }
        return true;
    }

    private boolean isNullNumber(Encoding encoding, int index) {
        PrimitiveValue none = encoding.applicableNullValue();
        return switch (encoding.primitiveType()) {
            case FLOAT -> Float.compare(message.getFloat(index, encoding.byteOrder()), (float) none.doubleValue()) == 0;
            case DOUBLE -> Double.compare(message.getDouble(index, encoding.byteOrder()), none.doubleValue()) == 0;
            default -> Types.getLong(message, index, encoding) == none.longValue();
        };
    }

    private void composite(List<List<Token>> members, int index) throws IOException {
        if (readable && isDecimal(members) && members.stream().noneMatch(m -> isNewer(m) || isNull(m, index, false))) {
            json.writeNumber(new BigDecimal(digits(named(members, "mantissa"), index))
                    .scaleByPowerOfTen(Integer.parseInt(digits(named(members, "exponent"), index)))
                    .stripTrailingZeros()
                    .toPlainString());
            return;
        }
        json.writeStartObject();
        for (List<Token> member : members) {
            json.writeFieldName(member.get(0).name());
            if (isNewer(member)) {
                json.writeNull();
            } else {
                write(member, index, false);
            }
        }
        json.writeEndObject();
    }

    /** The standard's exponent is an int8, which also bounds the digits that a damaged one can ask for. */
    private static boolean isDecimal(List<List<Token>> members) {
        return members.size() == 2
                && members.stream().map(member -> member.get(0)).allMatch(SbeValues::isDecimalPart);
    }

    private static boolean isDecimalPart(Token member) {
        if (member.signal() != Signal.ENCODING || member.arrayLength() > 1) {
            return false;
        }
        return switch (member.encoding().primitiveType()) {
            case CHAR, FLOAT, DOUBLE -> false;
            case INT8 ->
                member.name().equalsIgnoreCase("mantissa") || member.name().equalsIgnoreCase("exponent");
            default -> member.name().equalsIgnoreCase("mantissa");
        };
    }

    private static Token named(List<List<Token>> members, String name) {
        Token first = members.get(0).get(0);
        return first.name().equalsIgnoreCase(name) ? first : members.get(1).get(0);
    }

    private String digits(Token type, int base) {
        Encoding encoding = type.encoding();
        return digits(
                encoding,
                type.isConstantEncoding() ? valueOf(type) : Types.getLong(message, base + type.offset(), encoding));
    }

    private static String digits(Encoding encoding, long value) {
        return encoding.primitiveType() == PrimitiveType.UINT64 ? Long.toUnsignedString(value) : Long.toString(value);
    }

    private void enumeration(List<Token> type, int index) throws IOException {
        Encoding encoding = type.get(1).encoding();
        long value = Types.getLong(message, index, encoding);
        for (Token choice : choices(type)) {
            if (valueOf(choice) == value) {
                json.writeString(choice.name());
                return;
            }
        }
        integer(encoding, value);
    }

    private void set(List<Token> type, int index) throws IOException {
        long bits = Types.getLong(message, index, type.get(1).encoding());
        json.writeStartArray();
        for (Token choice : choices(type)) {
            if ((bits >>> valueOf(choice) & 1) != 0) {
                json.writeString(choice.name());
            }
        }
        json.writeEndArray();
    }

    private void primitives(Token type, int index) throws IOException {
        Encoding encoding = type.encoding();
        if (type.isConstantEncoding()) {
            constant(encoding);
        } else if (isString(type)) {
            json.writeString(string(type, index));
        } else if (type.arrayLength() > 1) {
            json.writeStartArray();
            for (int i = 0; i < type.arrayLength(); i++) {
                number(encoding, index + i * encoding.primitiveType().size());
            }
            json.writeEndArray();
        } else if (type.encodedLength() == 0) {
            json.writeNull(); // an array of length 0, which takes no bytes
        } else {
            number(encoding, index);
        }
    }

    private void constant(Encoding encoding) throws IOException {
        PrimitiveValue value = encoding.constValue();
        switch (encoding.primitiveType()) {
            case CHAR ->
                json.writeString(
                        value.representation() == PrimitiveValue.Representation.LONG
                                ? Character.toString((int) value.longValue())
                                : value.toString());
            case FLOAT, DOUBLE -> real(value.doubleValue(), value.toString());
            default -> integer(encoding, value.longValue());
        }
    }

    private void number(Encoding encoding, int index) throws IOException {
        switch (encoding.primitiveType()) {
            case FLOAT -> {
                float value = message.getFloat(index, encoding.byteOrder());
                real(value, Float.toString(value));
            }
            case DOUBLE -> {
                double value = message.getDouble(index, encoding.byteOrder());
                real(value, Double.toString(value));
            }
            default -> integer(encoding, Types.getLong(message, index, encoding));
        }
    }

    private void real(double value, String digits) throws IOException {
        if (Double.isFinite(value)) {
            json.writeNumber(digits);
        } else {
            json.writeString(digits); // JSON has no such number
        }
    }

    private void integer(Encoding encoding, long value) throws IOException {
        if (readable && encoding.primitiveType().size() == Long.BYTES) {
            json.writeString(digits(encoding, value));
        } else {
            json.writeNumber(digits(encoding, value));
        }
    }

    /** It ends at its first NUL, whatever follows. */
    private String string(Token type, int index) {
        String padded = text(type.encoding(), index, type.encodedLength());
        return padded.substring(0, (padded + '\0').indexOf('\0'));
    }

    /** ASCII is read as Latin-1, which keeps every byte. In another encoding, a bad sequence becomes U+FFFD. */
    private String text(Encoding encoding, int index, int length) {
        String name = encoding.characterEncoding();
        Charset charset = name == null ? US_ASCII : Charset.forName(name);
        return new String(bytes(index, length), charset.equals(US_ASCII) ? ISO_8859_1 : charset);
    }

    private byte[] bytes(int index, int length) {
        byte[] bytes = new byte[length];
        message.getBytes(index, bytes);
        return bytes;
    }

    private boolean isNewer(List<Token> member) {
        return member.get(0).version() > version;
    }

    private static boolean isString(Token type) {
        return type.encoding().primitiveType() == PrimitiveType.CHAR;
    }

    private static boolean isText(Encoding encoding) {
        return encoding.primitiveType() == PrimitiveType.CHAR || encoding.characterEncoding() != null;
    }

    private static List<Token> choices(List<Token> type) {
        return type.subList(1, type.size() - 1);
    }

    private static long valueOf(Token constant) {
        return constant.encoding().constValue().longValue();
    }
}
