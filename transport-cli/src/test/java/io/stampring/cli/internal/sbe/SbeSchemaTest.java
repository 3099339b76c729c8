package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.stampring.cli.internal.shell.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class SbeSchemaTest {
    private static final String BLOCK = "ffffffffffffffff 41220000 01ff ff 3fc00000 05 42";
    private static final String ORDER = "0016 0003 0007 0001 " + BLOCK + " 09 00020002 000a 0014 00000003 c3a91b";

    private final String xml = Files.readString(Path.of("src/test/resources/everything.xml"));
    private final SbeSchema schema = new SbeSchema(xml.getBytes(UTF_8));

    SbeSchemaTest() throws IOException {}

    @Test
    void everyKindOfFieldBecomesJson() throws NotDecoded {
        assertThat(schema.decode(bytes(ORDER), false)).isEqualTo(new SbeSchema.Decoded("Order", """
                {"id":18446744073709551615,"code":"A\\"","pair":[1,-1],"maybe":null,"ratio":1.5,"flags":["hidden","odd"],\
                "leg":{"side":"BUY","scale":-2},"fixed":"SELL","added":9,"fills":[{"size":10},{"size":20}],\
                "note":"\\u00E9\\u001B"}"""));
    }

    @Test
    void aFieldNewerThanTheMessageIsNull() throws NotDecoded {
        assertThat(schema.decode(bytes("0015 0003 0007 0000 " + BLOCK + " 00020000 00000000"), false)
                        .fields())
                .endsWith("\"added\":null,\"fills\":[],\"note\":\"\"}");
    }

    @Test
    void aFieldBeyondAShortBlockIsNullAndTheOthersDecode() throws NotDecoded {
        assertThat(schema.decode(bytes("0015 0003 0007 0001 " + BLOCK + " 00020001 000a 00000000"), false)
                        .fields())
                .contains("\"ratio\":1.5")
                .endsWith("\"added\":null,\"fills\":[{\"size\":10}],\"note\":\"\"}");
    }

    @Test
    void aCutOrDamagedMessageGivesNothingOrValidJson() throws IOException {
        byte[] whole = bytes(ORDER).byteArray();
        for (int length = 0; length < whole.length; length++) {
            UnsafeBuffer cut = new UnsafeBuffer(Arrays.copyOf(whole, length));
            assertThatThrownBy(() -> schema.decode(cut, false)).hasMessageContaining(length + " bytes");
        }
        Random random = new Random(1);
        int decoded = 0;
        for (int i = 0; i < 3000; i++) {
            byte[] damaged = whole.clone();
            damaged[random.nextInt(whole.length)] = (byte) random.nextInt();
            try {
                String fields =
                        schema.decode(new UnsafeBuffer(damaged), i % 2 == 0).fields();
                assertThat(new ObjectMapper().readTree(fields).has("note")).isTrue();
                decoded++;
            } catch (NotDecoded e) {
                assertThat(e).hasMessageNotContaining("Exception");
            }
        }
        assertThat(decoded).isBetween(1000, 2900);
    }

    @Test
    void aMessageThatDoesNotDecodeSaysWhy() {
        assertThatThrownBy(() -> schema.decode(bytes(ORDER.replace("0007", "0008")), false))
                .hasMessageContaining("schema id 8, not 7");
        assertThatThrownBy(() -> schema.decode(bytes(ORDER.replace("0016 0003", "0016 0004")), false))
                .hasMessageContaining("no template 4");
    }

    @Test
    void aSchemaCannotReachOtherFiles() {
        String entity =
                xml.replace("<sbe:messageSchema", "<!DOCTYPE x [<!ENTITY e SYSTEM 'other.xml'>]><sbe:messageSchema");
        String include = xml.replace(
                "<types>", "<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='other.xml'/><types>");
        assertThatThrownBy(() -> new SbeSchema(entity.getBytes(UTF_8)))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("DOCTYPE");
        assertThatThrownBy(() -> new SbeSchema(include.getBytes(UTF_8))).hasMessageContaining("XInclude");
    }

    private static UnsafeBuffer bytes(String hex) {
        return new UnsafeBuffer(HexFormat.of().parseHex(hex.replace(" ", "")));
    }
}
