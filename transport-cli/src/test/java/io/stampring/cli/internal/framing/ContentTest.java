package io.stampring.cli.internal.framing;

import static io.stampring.cli.internal.capture.Captures.hex;
import static io.stampring.cli.internal.capture.Captures.join;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.ZstdOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.zip.CRC32;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** What an input's content says about it: compression, the framings of exchanges, and what is not text. */
class ContentTest {
    private static final byte[] TEXT = "MSFT,36.70\nAAPL,144.53\n".repeat(40).getBytes(UTF_8);
    private static final String EVENT = "53 0000 0000 000000000001 4f";

    @ParameterizedTest
    @EnumSource(names = {"GZIP", "ZSTD", "XZ", "BZIP2"})
    void joinedFilesAreReadWholeAndACutOneGivesWhatIsWholeFirst(Signature format) throws IOException {
        byte[] packed = pack(format, TEXT);
        assertThat(unpack(join(packed, packed)).readAllBytes()).isEqualTo(join(TEXT, TEXT));
        assertThat(unpack(pack(Signature.GZIP, packed)).readAllBytes()).isEqualTo(TEXT);

        Lookahead cut = unpack(join(packed, Arrays.copyOf(packed, packed.length / 2)));
        assertThat(cut.readNBytes(TEXT.length)).isEqualTo(TEXT);
        assertThatThrownBy(cut::readAllBytes).isInstanceOf(EOFException.class);
    }

    @ParameterizedTest
    @EnumSource(names = {"GZIP", "ZSTD", "XZ", "BZIP2"})
    void mutatedDataIsRefusedOrUnchanged(Signature format) throws IOException {
        Random random = new Random(2);
        byte[] packed = pack(format, TEXT);
        int refused = 0;
        for (int run = 0; run < 200; run++) {
            byte[] file = packed.clone();
            file[10 + random.nextInt(file.length - 10)] ^= (byte) (1 << random.nextInt(8));
            try (Lookahead input = unpack(file)) {
                assertThat(input.readAllBytes()).isEqualTo(TEXT);
            } catch (BadInput | EOFException e) {
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(100);
    }

    @Test
    void aSmallFileCannotAskForAHugeWindow() throws IOException {
        byte[] xz = pack(Signature.XZ, TEXT);
        xz[16] = 36; // a dictionary of 1 GiB
        CRC32 checksum = new CRC32();
        checksum.update(xz, 12, 8);
        ByteBuffer.wrap(xz).order(ByteOrder.LITTLE_ENDIAN).putInt(20, (int) checksum.getValue());
        for (byte[] file : List.of(xz, hex("28b52ffd 00 a0 090000 61"))) {
            assertThatThrownBy(unpack(file)::readAllBytes).hasMessageContaining("128 MiB");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "ITCH, 000c" + EVENT + "0000" + EVENT + "0002 7a01 0000, 83:12 83:12 122:2",
        "SOFH, 0000000a eb50 00002e00 0000000a 5be0 0000002f 00000007 f000 38, 46:4 47:4 0:1",
        "SOFH, 0800 feca 00000202 0900 feca 0000f40100, 514:4 500:5",
        "SOFH, 0800 50eb 00000100, 1:4",
        "SOFH, 0000000a eb51 00002e00 0000000a 5be1 0000002f, 46:4 47:4",
        "SOFH, 0a000000 50eb 00002e00 0a000000 e15b 0000002f 07000000 00f0 38, 46:4 47:4 0:1",
        "SOFH, 07000000 00f0 38 0a000000 51eb 00002e00, 0:1 46:4",
        "ITCH, 000c" + EVENT + "0000 000c" + EVENT + "0000 0000" + EVENT + "0000, 83:12 83:12 83:12",
        "WHOLE, 0a000d, 0:3",
        "WHOLE, '', 0:0"
    })
    void aFramingGivesEachMessageItsTypeAndLength(InputFraming framing, String bytes, String expected)
            throws IOException {
        assertThat(String.join(" ", read(framing, hex(bytes)))).isEqualTo(expected);

        Random random = new Random(3);
        for (int run = 0; run < 1000 && !bytes.isEmpty(); run++) {
            byte[] file = Arrays.copyOf(hex(bytes), 1 + random.nextInt(80));
            file[random.nextInt(file.length)] = (byte) random.nextInt();
            try {
                assertThat(read(framing, file)).hasSizeLessThanOrEqualTo(file.length);
                ContentCheck.check(unpack(file), null, true);
            } catch (BadInput e) {
                assertThat(e).hasMessageContaining(";");
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "ITCH, 0000 7a00, no type",
        "ITCH, 000c 5300, ends inside",
        "ITCH, 000c" + EVENT + "0000 0000 000c" + EVENT + ", no type",
        "ITCH, 000c" + EVENT + "0000 000c, ends inside",
        "SOFH, 000150eb eb50, 86245 bytes",
        "SOFH, 0a000000 50eb 00002e00 0000000a eb50 00002e00, no Simple Open",
        "SOFH, 00000005 eb50, no Simple Open",
        "SOFH, 00000007 1234 00, no Simple Open",
        "SOFH, 7fffffff eb50, at most 64"
    })
    void aFramingRefusesWhatIsNotItsOwn(InputFraming framing, String bytes, String expected) {
        assertThatThrownBy(() -> read(framing, hex(bytes))).hasMessageContaining(expected);
    }

    @ParameterizedTest
    @CsvSource({
        ", 504b0304 1400, zip",
        ", 5354414d50524e47, a ring",
        ", 5354414d50524543, replay",
        ", 0200 6869 0100 61, --framing u16le",
        ", 00000002 6869, --framing u32be",
        ", 0000" + EVENT + ", --framing itch",
        ", 0a000000 50eb 00002e00, --framing sofh",
        ", 0000000c" + EVENT + "0000000c" + EVENT + "0000000c" + EVENT + ", --framing u32be",
        ", 0800 feca 00000202, --framing sofh",
        ", 6100 2c00 6200 0a00, iconv -f UTF-16LE",
        ", 7f454c46 02010100 00000000, binary",
        "U16LE, d4c3b2a1 0200, a pcap capture",
        "HEX, 0a0d0d0a 1c000000 4d3c2b1a, a pcapng capture",
        "U32LE, fffe0000 61000000 0a000000, UTF-32",
        "U16BE, 0000" + EVENT + "0000" + EVENT + "0000" + EVENT + ", --framing itch"
    })
    void junkIsRefusedUnlessLinesAreAskedFor(InputFraming framing, String bytes, String expected) throws IOException {
        assertThatThrownBy(() -> ContentCheck.check(unpack(hex(bytes)), framing, true))
                .hasMessageContaining(expected);
        ContentCheck.check(unpack(hex(bytes)), InputFraming.LINES, true);
    }

    @ParameterizedTest
    @CsvSource({"U32LE, 1f8b0800", "U16LE, 1f8b08", "U16BE, 1f8b08", "U32LE, fffe0000", "U32BE, 0000feff"})
    void aFirstLengthThatLooksLikeAMagicNumberIsALength(InputFraming framing, String start) throws IOException {
        Random random = new Random(4);
        for (int run = 0; run < 300; run++) {
            byte[] payload = run == 0 ? TEXT : new byte[8192];
            for (int i = 0; run > 1 && i < payload.length; i += 1 + run % 4) {
                payload[i] = (byte) random.nextInt();
            }
            byte[] file = join(hex(start), payload);
            Lookahead input = Decompressor.unpack(new Lookahead(new ByteArrayInputStream(file)), framing);
            ContentCheck.check(input, framing, true);
            assertThat(input.readAllBytes()).isEqualTo(file);
        }
        Lookahead packed = new Lookahead(new ByteArrayInputStream(pack(Signature.GZIP, TEXT)));
        assertThat(Decompressor.unpack(packed, framing).readAllBytes()).isEqualTo(TEXT);
    }

    @Test
    void textAsPeopleSaveItPasses() throws IOException {
        List<byte[]> texts = List.of(
                new byte[0],
                "\n".getBytes(UTF_8),
                "\n\r\r\nstarts like pcapng\r\r\n".getBytes(UTF_8),
                "BZh9 is a symbol\n".getBytes(UTF_8),
                "\uFEFFé;€\r\n\u001A".getBytes(UTF_8),
                "café\tcrème\r".getBytes(ISO_8859_1),
                "a,b\n".getBytes(UTF_16),
                "8=FIX.4.4\u00019=5\u000135=0\u0001\n".getBytes(UTF_8),
                "\u001B[31mred\u001B[0m\f\n".getBytes(UTF_8),
                join(TEXT, new byte[512]));
        for (byte[] text : texts) {
            Lookahead input = unpack(text);
            ContentCheck.check(input, null, true);
            assertThat(input.readAllBytes()).as(HexFormat.of().formatHex(text)).isEqualTo(text);
        }
    }

    private static List<String> read(InputFraming framing, byte[] bytes) throws IOException {
        MessageReader reader = framing.reader(new ByteArrayInputStream(bytes), 64, false);
        List<String> messages = new ArrayList<>();
        while (reader.next()) {
            messages.add(reader.type() + ":" + reader.length());
        }
        return messages;
    }

    private static Lookahead unpack(byte[] file) {
        return Decompressor.unpack(new Lookahead(new ByteArrayInputStream(file)), null);
    }

    private static byte[] pack(Signature format, byte[] content) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream packer =
                switch (format) {
                    case GZIP -> new GZIPOutputStream(packed);
                    case ZSTD -> new ZstdOutputStream(packed).setChecksum(true);
                    case XZ -> new XZOutputStream(packed, new LZMA2Options(0));
                    default -> new BZip2CompressorOutputStream(packed, 1);
                }) {
            packer.write(content);
        }
        return packed.toByteArray();
    }
}
