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
import java.nio.file.Path;
import java.util.List;
import org.agrona.DirectBuffer;
import uk.co.real_logic.sbe.ir.Ir;
import uk.co.real_logic.sbe.ir.Token;
import uk.co.real_logic.sbe.otf.OtfHeaderDecoder;
import uk.co.real_logic.sbe.xml.IrGenerator;
import uk.co.real_logic.sbe.xml.ParserOptions;
import uk.co.real_logic.sbe.xml.XmlSchemaParser;

/** A parsed schema, and the decoding of messages that start with its header. One thread. */
public final class SbeSchema {
    public static final String CONTENT_TYPE = "application/sbe";

    private static final int LAST_ASCII = 127;

    private final JsonFactory factory = new JsonFactory();
    private final byte[] xml;
    private final Ir ir;
    private final OtfHeaderDecoder header;

    /** A message's name, and its fields as a JSON object in ASCII. */
    public record Decoded(String name, String fields) {}

    /** Reads nothing but these bytes: entities and XInclude are refused. */
    public SbeSchema(byte[] xml) {
        this.xml = xml.clone();
        ByteArrayOutputStream complaints = new ByteArrayOutputStream();
        try {
            SchemaXml.checkSelfContained(xml);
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

    /** Reads the value of {@code --schema}, with the local files that it includes. */
    public static SbeSchema load(Path file) {
        try {
            return new SbeSchema(SchemaXml.read(file));
        } catch (IOException | Failure e) {
            throw new Failure(
                    "cannot use " + file + " as an SBE schema: " + e.getMessage() + "; mend it, or leave --schema out",
                    e);
        }
    }

    /** One document that needs no other. */
    public byte[] xml() {
        return xml.clone();
    }

    /** If {@code readable}, a decimal is one number, and a 64-bit integer is a string. */
    public Decoded decode(DirectBuffer message, boolean readable) throws NotDecoded {
        if (message.capacity() < header.encodedLength()) {
            throw new NotDecoded(
                    "it has " + message.capacity() + " bytes, and the header alone takes " + header.encodedLength());
        }
        StringWriter fields = new StringWriter();
        try (JsonGenerator json = factory.createGenerator(fields).setHighestNonEscapedChar(LAST_ASCII)) {
            List<Token> tokens = template(message);
            new JsonFields(json, message, header.getSchemaVersion(message, 0), readable)
                    .write(tokens, header.encodedLength(), header.getBlockLength(message, 0));
            json.flush();
            return new Decoded(tokens.get(0).name(), fields.toString());
        } catch (IOException | RuntimeException e) {
            throw new NotDecoded("it does not fit the schema (" + e + ")");
        }
    }

    private List<Token> template(DirectBuffer message) throws NotDecoded {
        int schemaId = header.getSchemaId(message, 0);
        if (schemaId != ir.id()) {
            throw new NotDecoded("its header has the schema id " + schemaId + ", not " + ir.id());
        }
        int templateId = header.getTemplateId(message, 0);
        List<Token> tokens = ir.getMessage(templateId);
        if (tokens == null) {
            throw new NotDecoded("version " + ir.version() + " of the schema has no template " + templateId
                    + ", and the message is of version " + header.getSchemaVersion(message, 0));
        }
        return tokens;
    }
}
