package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.cli.internal.shell.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class SchemaXmlTest {
    private final String xml = Files.readString(Path.of("src/test/resources/everything.xml"));
    private final String types = xml.substring(xml.indexOf("<types>"), xml.indexOf("<sbe:message "));

    @TempDir
    Path directory;

    SchemaXmlTest() throws IOException {}

    @Test
    void aPlainSchemaIsKeptByteForByte() throws IOException {
        assertThat(load(xml)).isEqualTo(xml);
    }

    @Test
    void aBareDoctypeAndNestedIncludesBecomeOneDocument() throws IOException {
        String code = "<type name=\"Code\" primitiveType=\"char\" length=\"4\"/>";
        Path common = Files.createDirectory(directory.resolve("common types"));
        Files.writeString(common.resolve("code.xml"), code);
        Files.writeString(common.resolve("types.xml"), "<!DOCTYPE xml>" + types.replace(code, include("code.xml")));

        assertThat(load(doctype("").replace(types, include("common types/types.xml"))))
                .contains("name=\"Code\"", "name=\"Leg\"")
                .doesNotContain("DOCTYPE", "xi:include", directory.toString());
        assertThat(new SbeSchema(doctype("").getBytes(UTF_8)).xml())
                .asString(UTF_8)
                .contains("DOCTYPE");
    }

    @Test
    void entitiesAndTextAreRefusedInEveryFile() throws IOException {
        Files.writeString(directory.resolve("types.xml"), "<!DOCTYPE types [<!ENTITY e 'x'>]>" + types);

        refused(doctype("[<!ENTITY e 'x'>]"), "entity e");
        refused(doctype("[<!ENTITY % e SYSTEM 'types.xml'> %e;]"), "entity %e");
        refused(xml.replace(types, include("types.xml")), "types.xml, its DOCTYPE declares the entity e");
        refused(xml.replace(types, include("types.xml' parse='text")), "as text");
    }

    @Test
    @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void nothingIsFetched() throws IOException {
        try (ServerSocketChannel server = ServerSocketChannel.open()) {
            server.bind(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0))
                    .configureBlocking(false);
            String place = "//127.0.0.1:" + server.socket().getLocalPort() + "/types.xml";

            refused(doctype("SYSTEM 'http:" + place + "'"), "only a bare one");
            for (String address : new String[] {"http:" + place, "file:" + place, "jar:http:" + place + "!/a"}) {
                refused(xml.replace(types, include(address)), "only local files");
            }
            assertThat(server.accept()).isNull();
        }
    }

    @Test
    void includesThatAreMissingCircularOrMultiplyAreRefused() throws IOException {
        Files.writeString(directory.resolve("0.xml"), "<a>" + " ".repeat(100_000) + "</a>");
        for (int i = 1; i < 30; i++) {
            Files.writeString(
                    directory.resolve(i + ".xml"),
                    "<a>" + include(i - 1 + ".xml").repeat(2) + "</a>");
        }

        refused(xml.replace(types, include("missing.xml")), "missing.xml");
        refused(xml.replace(types, include("schema.xml")), "schema.xml");
        refused(xml.replace(types, include("29.xml")), "over 4");
    }

    private String doctype(String rest) {
        return xml.replace("<sbe:messageSchema", "<!DOCTYPE xml " + rest + "><sbe:messageSchema");
    }

    private static String include(String address) {
        return "<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='" + address + "'/>";
    }

    private String load(String text) throws IOException {
        return new String(
                SbeSchema.load(Files.writeString(directory.resolve("schema.xml"), text))
                        .xml(),
                UTF_8);
    }

    private void refused(String text, String reason) {
        assertThatThrownBy(() -> load(text)).isInstanceOf(Failure.class).hasMessageContaining(reason);
    }
}
