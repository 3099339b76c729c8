package io.stampring.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The worked example in docs/format.md shows the bytes of a real ring. The portable platform's doorbell differs. */
@LinuxOnly
class FormatExampleTest {
    private static final Pattern FIELD = Pattern.compile("(?m)^\\| (0x\\w+) \\| `([0-9a-f? ]+)` \\|");
    private static final int BYTES_PER_LINE = 16;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private String page;
    private byte[] file;

    @BeforeEach
    void makeTheExampleRing() throws IOException, InterruptedException {
        Path ring = sandbox.file("tiny.ring");
        Ring.create(
                ring,
                RingConfig.defaults().slots(4).maxMessage(256).spillSize(256).maxSubscribers(1));
        try (Publisher publisher = Publisher.open(ring)) {
            publisher.publish(7, "hello".getBytes(UTF_8));
            publisher.publish(7, "This message is too long for the 48 bytes of a slot.".getBytes(UTF_8));
        }
        file = Files.readAllBytes(ring);
        page = Files.readString(Path.of("../docs/format.md"));
    }

    @Test
    void theDumpIsTheWholeFile() {
        assertThat(page).contains("```\n" + dump() + "```\n");
    }

    @Test
    void eachFieldThatIsReadOutHasTheBytesOfTheFile() {
        List<MatchResult> fields = FIELD.matcher(page).results().toList();

        assertThat(fields).isNotEmpty().allSatisfy(field -> {
            String shown = field.group(2);
            assertThat(shown)
                    .as(field.group(1))
                    .isEqualTo(hex(Integer.decode(field.group(1)), shown.split(" ").length));
        });
    }

    /** What {@code od -A x -t x1z} prints, with question marks for the bytes that vary. */
    private String dump() {
        StringBuilder dump = new StringBuilder();
        String previous = "";
        boolean repeating = false;
        for (int offset = 0; offset < file.length; offset += BYTES_PER_LINE) {
            String line = hex(offset, BYTES_PER_LINE) + "  >" + text(offset, BYTES_PER_LINE) + "<";
            if (!line.equals(previous)) {
                dump.append("%06x %s\n".formatted(offset, line));
            } else if (!repeating) {
                dump.append("*\n");
            }
            repeating = line.equals(previous);
            previous = line;
        }
        return dump + "%06x\n".formatted(file.length);
    }

    private String hex(int offset, int length) {
        return IntStream.range(offset, offset + length)
                .mapToObj(at -> varies(at) ? "??" : HexFormat.of().toHexDigits(file[at]))
                .collect(Collectors.joining(" "));
    }

    private String text(int offset, int length) {
        StringBuilder text = new StringBuilder();
        for (int at = offset; at < offset + length; at++) {
            char printable = file[at] >= ' ' && file[at] <= '~' ? (char) file[at] : '.';
            text.append(varies(at) ? '?' : printable);
        }
        return text.toString();
    }

    private static boolean varies(int offset) {
        boolean idTimeOrChecksum = offset >= 0x28 && offset < 0x3c;
        boolean processId = offset >= 0x330 && offset < 0x338;
        return idTimeOrChecksum || processId;
    }
}
