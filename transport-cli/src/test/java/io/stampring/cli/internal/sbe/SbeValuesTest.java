package io.stampring.cli.internal.sbe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** The standard's rules for nulls and strings, type by type. */
class SbeValuesTest {
    private static final String OPTIONAL = "presence='optional'";
    private static final String SCHEMA = """
            <messageSchema package='t' id='1' version='0'>
              <types>
                <composite name='messageHeader'>
                  <type name='blockLength' primitiveType='uint8'/> <type name='templateId' primitiveType='uint8'/>
                  <type name='schemaId' primitiveType='uint8'/> <type name='version' primitiveType='uint8'/>
                </composite>
                <type name='int32Null' primitiveType='int32' presence='optional' nullValue='2147483647'/>
                <type name='uint8Null' primitiveType='uint8' presence='optional' nullValue='0'/>
                <type name='floatNull' primitiveType='float' presence='optional' nullValue='0.1'/>
                <type name='charNull' primitiveType='char' presence='optional' nullValue='0'/>
                <type name='charDash' primitiveType='char' presence='optional' nullValue='-'/>
                <type name='ascii' primitiveType='char' length='4'/>
                <type name='utf8' primitiveType='char' length='4' characterEncoding='UTF-8'/>
                <type name='encodedOctets' primitiveType='uint8' length='2' characterEncoding='UTF-8'/>
                <type name='utf16' primitiveType='char' length='6' characterEncoding='UTF-16LE'/>
                <type name='octets' primitiveType='uint8' length='2'/>
                <enum name='side' encodingType='char'><validValue name='Buy'>1</validValue></enum>
                <enum name='sideNull' encodingType='charNull'><validValue name='Bid'>0</validValue></enum>
                <enum name='code' encodingType='uint8'><validValue name='One'>1</validValue></enum>
                <enum name='codeNull' encodingType='uint8Null'><validValue name='One'>1</validValue></enum>
                <set name='bits' encodingType='uint8'><choice name='low'>0</choice></set>
                <composite name='decimal'>
                  <type name='mantissa' primitiveType='int64'/> <type name='exponent' primitiveType='int8'/>
                </composite>
                <composite name='price'>
                  <type name='mantissa' primitiveType='int32' presence='optional' nullValue='2147483647'/>
                  <type name='exponent' primitiveType='int8' presence='constant'>-4</type>
                </composite>
                <composite name='monthYear' semanticType='MonthYear'>
                  <type name='year' primitiveType='uint16' presence='optional'/>
                  <type name='month' primitiveType='uint8' presence='optional'/>
                </composite>
                <composite name='time'>
                  <type name='time' primitiveType='uint64' presence='optional'/> <type name='unit' primitiveType='uint8'/>
                </composite>
                <composite name='quote'><ref name='bid' type='uint8Null'/> <ref name='ask' type='uint8Null'/></composite>
                <composite name='leg'><type name='id' primitiveType='uint8'/> <ref name='at' type='price'/></composite>
              </types>
              <message name='M' id='1'><field name='f' id='1' type='%s' %s/></message>
            </messageSchema>""";

    @Test
    void aNumberIsNullAtItsNullValueIfItsFieldOrTypeIsOptional() throws NotDecoded {
        for (String row : List.of(
                "int8 80",
                "uint8 ff",
                "int16 0080",
                "uint16 ffff",
                "int32 00000080",
                "uint32 ffffffff",
                "int64 0000000000000080",
                "uint64 ffffffffffffffff",
                "float 0000c07f",
                "double 010000000000f8ff",
                "octets ffff")) {
            String[] words = row.split(" ");
            assertThat(value(words[0], OPTIONAL, words[1])).as(row).isEqualTo("null");
            assertThat(value(words[0], "", words[1])).as(row).isNotEqualTo("null");
        }
        assertThat(value("int32Null", "", "ffffff7f")).isEqualTo("null");
        assertThat(value("int32Null", "", "00000080")).isEqualTo("-2147483648");
        assertThat(value("floatNull", "", "cdcccc3d")).isEqualTo("null");
        assertThat(value("octets", OPTIONAL, "ff01")).isEqualTo("[255,1]");
    }

    @Test
    void anOptionalCharIsNullAtNul() throws NotDecoded {
        assertThat(value("char", OPTIONAL, "00")).isEqualTo("null");
        assertThat(value("char", "", "00")).isEqualTo("''");
        assertThat(value("charNull", "", "00")).isEqualTo("null");
        assertThat(value("charNull", "", "30")).isEqualTo("'0'");
        assertThat(value("charDash", "", "2d")).isEqualTo("null");
    }

    @Test
    void aStringEndsAtItsNulAndNoByteSpoilsTheMessage() throws NotDecoded {
        assertThat(value("ascii", "", "4100ffc3")).isEqualTo("'A'");
        assertThat(value("ascii", "", "414243e9")).isEqualTo("'ABC\\u00E9'");
        assertThat(value("ascii", "", "00410000")).isEqualTo("''");
        assertThat(value("ascii", OPTIONAL, "00410000")).isEqualTo("null");
        assertThat(value("utf8", "", "c3a900ff")).isEqualTo("'\\u00E9'");
        assertThat(value("utf8", "", "414243c3")).isEqualTo("'ABC\\uFFFD'");
        assertThat(value("utf16", "", "4100000000d8")).isEqualTo("'A'");
    }

    @Test
    void anArrayOfBytesIsAListWhateverItsCharacterEncoding() throws NotDecoded {
        assertThat(value("encodedOctets", "", "4142")).isEqualTo("[65,66]");
    }

    @Test
    void aBlockLengthThatIsTooShortHidesNoFieldOfAMessageWithOnlyFields() throws NotDecoded {
        SbeSchema schema = new SbeSchema(SCHEMA.formatted("uint16", "").getBytes(UTF_8));
        byte[] message = {1, 1, 1, 0, 7, 1};

        assertThat(schema.decode(new UnsafeBuffer(message), false).fields()).isEqualTo("{\"f\":263}");
        assertThatThrownBy(() -> schema.decode(new UnsafeBuffer(message, 0, 5), false))
                .hasMessage("it ends after 5 bytes, within f");
    }

    @Test
    void anEnumIsItsNameOrNullOrItsValueAndASetIsNeverNull() throws NotDecoded {
        assertThat(value("side", OPTIONAL, "00")).isEqualTo("null");
        assertThat(value("side", "", "58")).isEqualTo("88");
        assertThat(value("sideNull", "", "00")).isEqualTo("null");
        assertThat(value("sideNull", "", "30")).isEqualTo("'Bid'");
        assertThat(value("code", OPTIONAL, "ff")).isEqualTo("null");
        assertThat(value("code", "", "07")).isEqualTo("7");
        assertThat(value("codeNull", "", "00")).isEqualTo("null");
        assertThat(value("bits", OPTIONAL, "00")).isEqualTo("[]");
    }

    @Test
    void aCompositeIsNullByItsFirstMember() throws NotDecoded {
        assertThat(value("decimal", OPTIONAL, "000000000000008080")).isEqualTo("null");
        assertThat(value("decimal", OPTIONAL, "3930000000000000fe")).isEqualTo("{'mantissa':12345,'exponent':-2}");
        assertThat(value("price", "", "ffffff7f")).isEqualTo("null");
        assertThat(value("monthYear", "", "ffff00")).isEqualTo("null");
        assertThat(value("monthYear", "", "de07ff")).isEqualTo("{'year':2014,'month':null}");
        assertThat(value("time", "", "ffffffffffffffff09")).isEqualTo("null");
        assertThat(value("leg", "", "01ffffff7f")).isEqualTo("{'id':1,'at':null}");
        assertThat(value("quote", "", "0005")).isEqualTo("{'bid':null,'ask':5}");
    }

    @Test
    void readableGivesPlainDecimalsAndLongIntegersAsStrings() throws NotDecoded {
        assertThat(value("price", "", "36b41f00", true)).isEqualTo("207.775");
        assertThat(value("price", "", "ffffffff", true)).isEqualTo("-0.0001");
        assertThat(value("price", "", "00000000", true)).isEqualTo("0");
        assertThat(value("price", "", "ffffff7f", true)).isEqualTo("null");
        assertThat(value("decimal", "", "050000000000000003", true)).isEqualTo("5000");
        assertThat(value("uint64", "", "feffffffffffffff", true)).isEqualTo("'18446744073709551614'");
        assertThat(value("int64", "", "feffffffffffffff", true)).isEqualTo("'-2'");
        assertThat(value("uint32", "", "feffffff", true)).isEqualTo("4294967294");
    }

    @Test
    void cmesSchemaDecodesCmesPacket() throws IOException, NotDecoded {
        Path data = Path.of(System.getenv().getOrDefault("STAMPRING_MARKET_DATA", "missing"));
        assumeTrue(Files.exists(data.resolve("cme-mdp3.xml")), "needs CME's sample in STAMPRING_MARKET_DATA");
        SbeSchema schema = SbeSchema.load(data.resolve("cme-mdp3.xml"));
        byte[] capture = Files.readAllBytes(data.resolve("cme-mdp3.pcap"));
        List<String> names = new ArrayList<>();
        List<JsonNode> fields = new ArrayList<>();

        int size;
        int headers = 24 + 16 + 14 + 20 + 8 + 12; // the file's, the record's, Ethernet, IP, UDP and CME's
        for (int at = headers; at < capture.length; at += size) {
            size = ByteBuffer.wrap(capture).order(ByteOrder.LITTLE_ENDIAN).getShort(at);
            SbeSchema.Decoded message = schema.decode(new UnsafeBuffer(capture, at + 2, size - 2), true);
            names.add(message.name().replaceAll("\\D", ""));
            fields.add(new ObjectMapper().readTree(message.fields()));
        }

        assertThat(names).containsExactly("37", "46", "46", "48", "37", "46", "46");
        assertThat(fields.get(0).get("TransactTime").textValue()).isEqualTo(Long.toString(0x1553ab90cfec65e6L));
        assertThat(fields.get(0).at("/NoMDEntries/0/MDEntrySize").asInt()).isEqualTo(0x2545);
        assertThat(fields.get(3).at("/NoMDEntries/0/MDEntryPx").toString()).isEqualTo("1");
    }

    private static String value(String type, String attributes, String hex) throws NotDecoded {
        return value(type, attributes, hex, false);
    }

    private static String value(String type, String attributes, String hex, boolean readable) throws NotDecoded {
        byte[] message = HexFormat.of().parseHex("%02x010100%s".formatted(hex.length() / 2, hex));
        String fields = new SbeSchema(SCHEMA.formatted(type, attributes).getBytes(UTF_8))
                .decode(new UnsafeBuffer(message), readable)
                .fields();
        return fields.substring("{\"f\":".length(), fields.length() - 1).replace('"', '\'');
    }
}
