package io.stampring.cli.internal.sbe;

import io.stampring.cli.internal.framing.Inputs;
import io.stampring.cli.internal.shell.Failure;
import io.stampring.cli.internal.shell.Units;
import io.stampring.internal.layout.RingGeometry;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import javax.xml.parsers.DocumentBuilder;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.TransformerException;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.jspecify.annotations.Nullable;
import org.w3c.dom.Document;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.XMLReader;
import org.xml.sax.ext.DefaultHandler2;
import org.xml.sax.helpers.DefaultHandler;

/**
 * Makes one document of a schema's files. Each is scanned before a parser that could follow a reference sees it, so
 * that no entity is expanded and nothing but a local XML file is read.
 */
final class SchemaXml {
    private static final String XINCLUDE = "http://www.w3.org/2001/XInclude";

    /** Every inclusion counts, so files that include each other many times cannot multiply. */
    private int bytesLeft = RingGeometry.MAX_SCHEMA;

    private SchemaXml() {}

    /** The file's own bytes if it has no DOCTYPE and no XInclude. Otherwise the same schema without them. */
    static byte[] read(Path file) throws IOException {
        SchemaXml reader = new SchemaXml();
        byte[] xml;
        try (InputStream input = Inputs.open(file)) {
            xml = reader.take(input);
        }
        Scan scan = Scan.of(xml, "");
        if (!scan.hasDoctype && !scan.hasIncludes) {
            return xml;
        }
        byte[] whole = reader.inline(xml, file);
        if (whole.length > RingGeometry.MAX_SCHEMA) {
            throw tooLarge();
        }
        return whole;
    }

    /** For a schema that came in a ring, and so may name no file at all. */
    static void checkSelfContained(byte[] xml) throws IOException {
        if (Scan.of(xml, "").hasIncludes) {
            throw new Failure("it uses XInclude, which only --schema FILE follows");
        }
    }

    private byte[] inline(byte[] xml, Path file) throws IOException {
        try {
            DocumentBuilderFactory factory = DocumentBuilderFactory.newDefaultNSInstance();
            factory.setXIncludeAware(true);
            factory.setFeature("http://apache.org/xml/features/xinclude/fixup-base-uris", false);
            DocumentBuilder builder = factory.newDocumentBuilder();
            builder.setErrorHandler(new DefaultHandler());
            builder.setEntityResolver((publicId, address) -> include(address));
            Document document = builder.parse(source(xml, file));
            if (document.getDoctype() != null) {
                document.removeChild(document.getDoctype());
            }
            ByteArrayOutputStream whole = new ByteArrayOutputStream();
            TransformerFactory.newDefaultInstance()
                    .newTransformer()
                    .transform(new DOMSource(document), new StreamResult(whole));
            return whole.toByteArray();
        } catch (ParserConfigurationException | SAXException | TransformerException e) {
            throw new Failure(String.valueOf(e.getMessage()), e);
        } catch (StackOverflowError e) {
            throw new Failure("it is nested too deeply", e);
        }
    }

    /** An IOException lets the parser turn to the include's fallback. */
    private InputSource include(String address) throws IOException {
        Path file = localFile(address);
        if (!Files.isRegularFile(file)) {
            throw new NoSuchFileException(file.toString(), null, "no such file");
        }
        try (InputStream input = Files.newInputStream(file)) {
            byte[] xml = take(input);
            Scan.of(xml, file + ", ");
            return source(xml, file);
        }
    }

    private static Path localFile(String address) {
        try {
            URI uri = URI.create(address);
            if ("file".equals(uri.getScheme()) && uri.getAuthority() == null && uri.getPath() != null) {
                return Path.of(uri.getPath());
            }
        } catch (IllegalArgumentException e) {
            throw new Failure("it includes " + address + ", which is not a file's name", e);
        }
        throw new Failure("it includes " + address + ", and only local files are read");
    }

    private byte[] take(InputStream input) throws IOException {
        byte[] xml = input.readNBytes(bytesLeft + 1);
        if (xml.length > bytesLeft) {
            throw tooLarge();
        }
        bytesLeft -= xml.length;
        return xml;
    }

    private static Failure tooLarge() {
        return new Failure("it is over " + Units.size(RingGeometry.MAX_SCHEMA));
    }

    private static InputSource source(byte[] xml, Path file) {
        InputSource source = new InputSource(new ByteArrayInputStream(xml));
        source.setSystemId(file.toAbsolutePath().toUri().toString());
        return source;
    }

    /** Stops at a declaration, before anything can refer to it. */
    private static final class Scan extends DefaultHandler2 {
        private final String where;
        private boolean hasDoctype;
        private boolean hasIncludes;

        private Scan(String where) {
            this.where = where;
        }

        static Scan of(byte[] xml, String where) throws IOException {
            Scan scan = new Scan(where);
            try {
                XMLReader reader =
                        SAXParserFactory.newDefaultNSInstance().newSAXParser().getXMLReader();
                reader.setContentHandler(scan);
                reader.setErrorHandler(scan);
                reader.setProperty("http://xml.org/sax/properties/lexical-handler", scan);
                reader.setProperty("http://xml.org/sax/properties/declaration-handler", scan);
                reader.parse(new InputSource(new ByteArrayInputStream(xml)));
                return scan;
            } catch (ParserConfigurationException | SAXException e) {
                String line = e instanceof SAXParseException at ? "line " + at.getLineNumber() + ": " : "";
                throw new Failure(where + line + e.getMessage(), e);
            }
        }

        @Override
        public void startDTD(String name, @Nullable String publicId, @Nullable String systemId) {
            hasDoctype = true;
            if (systemId != null) {
                throw new Failure(where + "its DOCTYPE names " + systemId + ", and only a bare one is accepted");
            }
        }

        @Override
        public void internalEntityDecl(String name, String value) {
            throw entity(name);
        }

        @Override
        public void externalEntityDecl(String name, @Nullable String publicId, String systemId) {
            throw entity(name);
        }

        @Override
        public void startElement(String namespace, String name, String qualifiedName, Attributes attributes) {
            if (namespace.equals(XINCLUDE)) {
                hasIncludes = true;
                if ("text".equals(attributes.getValue("parse"))) {
                    throw new Failure(where + "it includes a file as text, and only XML is accepted");
                }
            }
        }

        private Failure entity(String name) {
            return new Failure(where + "its DOCTYPE declares the entity " + name + ", and only a bare one is accepted");
        }
    }
}
