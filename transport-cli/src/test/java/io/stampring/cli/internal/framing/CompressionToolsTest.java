package io.stampring.cli.internal.framing;

import static io.stampring.cli.internal.capture.Captures.hex;
import static io.stampring.cli.internal.capture.Captures.join;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.cli.internal.shell.Failure;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each format's own tool says whether a file is sound, and what it holds. */
@Timeout(120)
class CompressionToolsTest {
    private static final byte[] TEXT = "MSFT,36.70\nAAPL,144.53\n".repeat(4).getBytes(UTF_8);
    private static final String DAMAGED = "damaged";

    @TempDir
    Path directory;

    private final Map<String, byte[]> files = new LinkedHashMap<>();
    /** Flips that may leave the content and its checksum right. Decoders, and versions of one, differ over those. */
    private final Set<String> disputed = new HashSet<>();

    @ParameterizedTest
    @CsvSource({
        "gzip, gz, -1;-9;--rsyncable",
        "zstd, zst, --no-check;-19;--long=27;--fast=5;--no-content-size",
        "xz, xz, -0 -Cnone;-0 -Ccrc32;-0 -Csha256;-0 -T2 --block-size=50000;--x86 --lzma2=preset=0;--delta --lzma2=preset=0",
        "bzip2, bz2, -1;-9"
    })
    void aFileIsWholeOrDamagedAsItsToolSays(String tool, String suffix, String options) throws Exception {
        assumeTrue(
                Stream.of(System.getenv("PATH").split(":", -1)).anyMatch(bin -> Files.isExecutable(Path.of(bin, tool))),
                tool + " is not installed");
        String command = tool.equals("xz") ? "xz -0" : tool;
        byte[] one = pack(command, TEXT);
        addJoined(one, pack(command, new byte[0]));
        addHarmed(tool, one);
        byte[] large = new Random(1)
                .ints(13_000)
                .mapToObj(i -> i + "\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8);
        for (String option : options.split(";", -1)) {
            files.put(option, join(pack(tool + " " + option, large), one));
        }
        if (tool.equals("gzip")) {
            addGzipHeaders(one);
        } else if (tool.equals("zstd")) {
            addSkippableFrames(one);
        }

        List<String> names = new ArrayList<>(files.keySet());
        for (int i = 0; i < names.size(); i++) {
            Files.write(directory.resolve(i + "." + suffix), files.get(names.get(i)));
        }
        shell("for f in *." + suffix + "; do " + tool + " -dc $f > $f.out 2> $f.err || : > $f.bad; done");
        List<String> differences = new ArrayList<>();
        int sound = 0;
        for (int i = 0; i < names.size(); i++) {
            Path file = directory.resolve(i + "." + suffix);
            String expected = verdictOfTool(file, names.get(i));
            sound += expected.equals(DAMAGED) ? 0 : 1;
            String found = read(file);
            if (disputed.contains(names.get(i))) {
                assertThat(found).as(names.get(i)).isIn(DAMAGED, new String(join(TEXT, TEXT), ISO_8859_1));
            } else if (!found.equals(expected)
                    || (!expected.equals(DAMAGED) && !trickle(file).equals(expected))) {
                differences.add(names.get(i) + (expected.equals(DAMAGED) ? " is damaged" : " is sound"));
            }
        }
        assertThat(differences).isEmpty();
        assertThat(sound).isBetween(8, names.size() - 100);
    }

    private void addJoined(byte[] one, byte[] empty) {
        files.put("one", one);
        files.put("empty", empty);
        files.put("joined", join(one, one, one));
        files.put("empty members", join(empty, one, empty, empty, one, empty));
        for (int zeros : new int[] {1, 2, 3, 4, 8, 513, 100_000}) {
            files.put(zeros + " zeros", join(one, new byte[zeros]));
            files.put(zeros + " zeros and text", join(one, new byte[zeros], TEXT));
            files.put("second member after " + zeros + " zeros", join(one, new byte[zeros], one));
        }
        for (String garbage : List.of("x", "\n", "BZx", "BZh0", "some words that are no member")) {
            files.put("garbage " + garbage, join(one, garbage.getBytes(UTF_8)));
        }
    }

    /** Of two members. A flip in the first magic number makes another kind of file, so those are left out. */
    private void addHarmed(String tool, byte[] one) {
        byte[] two = join(one, one);
        Random random = new Random(2);
        for (int at = 0; at < two.length; at++) {
            files.put("cut at " + at, Arrays.copyOf(two, at));
            byte[] flipped = two.clone();
            flipped[at] ^= (byte) (1 << random.nextInt(8));
            if (Signature.of(new Lookahead(new ByteArrayInputStream(flipped))) != null) {
                String name = (at < one.length ? "first" : "second") + " member flipped at " + at;
                files.put(name, flipped);
                if (isCodedData(tool, at % one.length, one.length)) {
                    disputed.add(name);
                }
            }
        }
    }

    /** Between the headers and the checksum of a member that has one block. */
    private static boolean isCodedData(String tool, int at, int length) {
        return (tool.equals("zstd") && at >= 9 && at < length - 4)
                || (tool.equals("bzip2") && at >= 14 && at < length - 11);
    }

    private void addGzipHeaders(byte[] one) {
        byte[] body = Arrays.copyOfRange(one, 10, one.length);
        for (int flags = 0; flags < 256; flags += flags < 32 ? 1 : 32) {
            byte[] header = join(
                    hex("1f8b08"),
                    new byte[] {(byte) flags},
                    hex("01020304 00 03"),
                    hex((flags & 4) == 0 ? "" : "0600 4243 0200 0000"),
                    hex((flags & 8) == 0 ? "" : "6e616d6500"),
                    hex((flags & 16) == 0 ? "" : "e900"));
            if ((flags & 2) != 0) {
                CRC32 crc = new CRC32();
                crc.update(header);
                header = join(header, new byte[] {(byte) crc.getValue(), (byte) (crc.getValue() >> 8)});
                byte[] wrong = header.clone();
                wrong[4]++;
                files.put("wrong header checksum with flags " + flags, join(one, wrong, body));
            }
            files.put("flags " + flags, join(header, body, header, body));
        }
    }

    private void addSkippableFrames(byte[] one) {
        for (int kind = 0x50; kind < 0x60; kind++) {
            byte[] frame = hex(Integer.toHexString(kind) + "2a4d18 03000000 010203");
            files.put("skippable " + kind, join(frame, one, frame, hex("502a4d18 00000000"), one, frame));
        }
        files.put("skippable alone", hex("502a4d18 01000000 00"));
        files.put("long skippable", join(hex("502a4d18 00000200"), new byte[1 << 17], one));
        files.put("cut skippable", join(one, hex("502a4d18 03000000 01")));
    }

    /** Where bzip2 drops a stream with a warning, messages are lost, and that is damage. */
    private static String verdictOfTool(Path file, String name) throws IOException {
        boolean dropsStream = name.startsWith("second member")
                && Files.readString(Path.of(file + ".err")).contains("trailing garbage");
        return dropsStream || Files.exists(Path.of(file + ".bad"))
                ? DAMAGED
                : new String(Files.readAllBytes(Path.of(file + ".out")), ISO_8859_1);
    }

    private static String read(Path file) {
        try (CheckedInput input = CheckedInput.open(file.toString(), InputFraming.WHOLE, Unpack.AUTO)) {
            return new String(input.content().readAllBytes(), ISO_8859_1);
        } catch (IOException | Failure e) {
            return DAMAGED;
        }
    }

    /** As from a pipe that gives a byte at a time. */
    private static String trickle(Path file) throws IOException {
        ByteArrayInputStream pipe = new ByteArrayInputStream(Files.readAllBytes(file)) {
            @Override
            public synchronized int read(byte[] target, int offset, int length) {
                return super.read(target, offset, Math.min(length, 1));
            }
        };
        try (Lookahead input = Decompressor.unpack(new Lookahead(pipe))) {
            return new String(input.readAllBytes(), ISO_8859_1);
        }
    }

    private byte[] pack(String command, byte[] content) throws IOException, InterruptedException {
        Files.write(directory.resolve("plain"), content);
        shell(command + " -c < plain > packed");
        return Files.readAllBytes(directory.resolve("packed"));
    }

    private void shell(String script) throws IOException, InterruptedException {
        Process process = new ProcessBuilder("sh", "-c", script)
                .directory(directory.toFile())
                .start();
        try {
            assertThat(process.waitFor(100, SECONDS)).as(script).isTrue();
            assertThat(process.exitValue()).as(script).isZero();
        } finally {
            process.destroyForcibly();
        }
    }
}
