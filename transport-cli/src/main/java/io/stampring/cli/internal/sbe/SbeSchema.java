package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.stampring.cli.internal.shell.Failure;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringWriter;
import java.util.List;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;
import org.xml.sax.helpers.DefaultHandler;
import uk.co.real_logic.sbe.ir.Ir;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.OtfHeaderDecoder;
import uk.co.real_logic.sbe.otf.OtfMessageDecoder;
import uk.co.real_logic.sbe.xml.IrGenerator;
import uk.co.real_logic.sbe.xml.ParserOptions;
import uk.co.real_logic.sbe.xml.XmlSchemaParser;

/** A parsed schema, and the decoding of messages that start with its header. One thread. */
public final class SbeSchema {
    public static final String CONTENT_TYPE = "application/sbe";

    private static final String XINCLUDE = "http://www.w3.org/2001/XInclude";
    private static final int LAST_ASCII = 127;

    private final JsonFactory factory = new JsonFactory();
    private final Ir ir;
    private final OtfHeaderDecoder header;

    /** A message's name, and its fields as a JSON object in ASCII. */
    public record Decoded(String name, String fields) {}

    /** Reads nothing but these bytes: a DOCTYPE, and with it every entity, is refused, and so is XInclude. */
    public SbeSchema(byte[] xml) {
        ByteArrayOutputStream complaints = new ByteArrayOutputStream();
        try {
            DocumentBuilderFactory strict = DocumentBuilderFactory.newDefaultNSInstance();
            strict.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            DocumentBuilder builder = strict.newDocumentBuilder();
            builder.setErrorHandler(new DefaultHandler());
            if (builder.parse(new ByteArrayInputStream(xml))
                            .getElementsByTagNameNS(XINCLUDE, "*")
                            .getLength()
                    > 0) {
                throw new IOException("it uses XInclude, which `xmllint --xinclude` can expand");
            }
            ParserOptions options = ParserOptions.builder()
                    .xIncludeAware(false)
                    .stopOnError(true)
                    .errorPrintStream(new PrintStream(complaints, true, UTF_8))
                    .build();
            ir = new IrGenerator().generate(XmlSchemaParser.parse(new ByteArrayInputStream(xml), options));
            header = new OtfHeaderDecoder(ir.headerStructure());
        } catch (Exception | StackOverflowError e) {
            String cause =
                    e instanceof NullPointerException ? "it has no messageSchema" : String.valueOf(e.getMessage());
            throw new Failure(
                    complaints
                            .toString(UTF_8)
                            .lines()
                            .filter(line -> line.startsWith("ERROR"))
                            .findFirst()
                            .orElse(cause),
                    e);
        }
    }

    /** Null unless the message is one of the schema's, and whole. */
    public @Nullable Decoded decode(DirectBuffer message) {
        StringWriter fields = new StringWriter();
        try (JsonGenerator json = factory.createGenerator(fields).setHighestNonEscapedChar(LAST_ASCII)) {
            List<Token> tokens = ir.getMessage(header.getTemplateId(message, 0));
            if (tokens == null || header.getSchemaId(message, 0) != ir.id()) {
                return null;
            }
            int version = header.getSchemaVersion(message, 0);
            JsonFields listener = new JsonFields(json, version, message.capacity());
            int end = OtfMessageDecoder.decode(
                    message, header.encodedLength(), version, header.getBlockLength(message, 0), tokens, listener);
            json.flush();
            return end >= 0 && end <= message.capacity()
                    ? new Decoded(tokens.get(0).name(), fields.toString())
                    : null;
        } catch (IOException | RuntimeException notOfThisSchema) {
            return null;
        }
    }
}
