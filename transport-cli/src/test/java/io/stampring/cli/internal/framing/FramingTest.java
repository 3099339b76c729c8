package io.stampring.cli.internal.framing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.MarketData;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FramingTest {
    @Test
    void theIexTradesGiveTheSameMessagesHoweverTheyWereSaved() throws IOException {
        checkEveryWayOfSaving(Files.readAllLines(MarketData.file("iex-trades.csv")));
    }

    @Test
    void soDoesTextBeyondAscii() throws IOException {
        checkEveryWayOfSaving(List.of("a", " padded\t", "é€😀", "ਊ഍", "x".repeat(100_000), "z"));
    }

    @Test
    void bytesThatAreNoTextPassUntouched() throws IOException {
        String bytes = "ï» \u0000ÿ\u0085";
        assertThat(read(ReadWriteFraming.LINES, bytes.getBytes(ISO_8859_1), 64, false, 1))
                .containsExactly(bytes);
    }

    @Test
    void exactSplitsAtLfAndChangesNothing() throws IOException {
        assertThat(read(ReadWriteFraming.LINES, "ï»¿a\r\n\nb\rc".getBytes(ISO_8859_1), 64, true, 2))
                .containsExactly("ï»¿a\r", "", "b\rc");
    }

    @Test
    void aLineOfExactlyTheLimitFitsAndAnEndlessOneIsRefusedEarly() throws IOException {
        assertThat(read(ReadWriteFraming.LINES, "abc\r\nxyz".getBytes(UTF_8), 3, false, 1))
                .containsExactly("abc", "xyz");
        ByteArrayInputStream endless = new ByteArrayInputStream(new byte[1 << 22]);
        assertThatThrownBy(ReadWriteFraming.LINES.reader(endless, 100_000, false)::next)
                .isInstanceOf(BadInput.class);
        assertThat(endless.available()).isGreaterThan((1 << 22) - 200_000);
    }

    @ParameterizedTest
    @CsvSource({
        "U16LE, 0100610300ffff, byte offset 3, ends inside a message of 3",
        "U16BE, 00016100, byte offset 3, ends inside a length prefix",
        "U32LE, 0100000061ffffffff, byte offset 5, 4294967295 bytes",
        "HEX, 36310a3631360a, line 2, column 4",
        "HEX, 36310d0a367a, line 2, column 2",
        "LINES, fffe61000a0000d86100, line 2, UTF-16",
        "LINES, feff0061000a00, line 2, UTF-16"
    })
    void badInputIsRefusedAtItsPlaceAfterTheGoodMessages(
            ReadWriteFraming framing, String hex, String place, String cause) throws IOException {
        MessageReader reader =
                framing.reader(new ByteArrayInputStream(HexFormat.of().parseHex(hex)), 64, false);
        assertThat(reader.next()).isTrue();
        assertThat(current(reader)).isEqualTo("a");
        assertThatThrownBy(reader::next).isInstanceOf(BadInput.class).hasMessageContaining(cause);
        assertThat(reader.place()).isEqualTo(place);
    }

    private static void checkEveryWayOfSaving(List<String> lines) throws IOException {
        List<String> expected = lines.stream()
                .map(line -> new String(line.getBytes(UTF_8), ISO_8859_1))
                .toList();
        for (String end : List.of("\n", "\r\n", "\r", "\r\n\r\n")) {
            for (String text : List.of(String.join(end, lines), end + String.join(end, lines) + end)) {
                List<byte[]> files = new ArrayList<>(List.of(text.getBytes(UTF_8)));
                Stream.of(UTF_8, UTF_16LE, UTF_16BE).forEach(charset -> files.add(("\uFEFF" + text).getBytes(charset)));
                for (byte[] file : files) {
                    assertThat(read(ReadWriteFraming.LINES, file, 1 << 20, false, 1 << 20))
                            .isEqualTo(expected);
                    assertThat(read(ReadWriteFraming.LINES, file, 1 << 20, false, 3))
                            .isEqualTo(expected);
                }
            }
        }
    }

    /** The input comes {@code step} bytes at a time, as from a pipe. A byte of a message becomes a character. */
    private static List<String> read(ReadWriteFraming framing, byte[] bytes, int maxMessage, boolean exact, int step)
            throws IOException {
        InputStream input = new ByteArrayInputStream(bytes) {
            @Override
            public int read(byte[] target, int offset, int length) {
                return super.read(target, offset, Math.min(length, step));
            }
        };
        List<String> messages = new ArrayList<>();
        for (MessageReader reader = framing.reader(input, maxMessage, exact); reader.next(); ) {
            messages.add(current(reader));
        }
        return messages;
    }

    private static String current(MessageReader reader) {
        return new String(reader.array(), reader.offset(), reader.length(), ISO_8859_1);
    }
}
