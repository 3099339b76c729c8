package io.stampring.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.testing.Await;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Segments that were compressed in place. */
@Tag("portable")
@Timeout(120)
class JournalCompressionTest extends JournalScene {
    private static final int COUNT = 10_000;

    @Test
    void aJournalWhoseFilesAreAllPackedIsReadSoughtAndCountedAsBefore() throws IOException {
        writeJournal();
        int segments = Journal.inspect(journal).segments();
        packAll();

        assertThat(readAll()).containsExactly("0..9999");
        JournalReader reader = reader();
        for (long sequence : new long[] {9000, 10, 5001, 4000}) {
            reader.seek(sequence);
            assertThat(read(reader)).containsExactly(sequence + "..9999");
        }
        JournalInfo info = Journal.inspect(journal);
        assertThat(info.segments()).isEqualTo(segments).isGreaterThan(3);
        assertThat(info.runs().get(0).messages()).isEqualTo(COUNT);
        assertThat(info.damage()).isEmpty();
    }

    @Test
    void damageInsideGivesTheSameMessagesAndGapsPackedOrPlain() throws IOException {
        writeJournal();
        Random random = new Random(1);
        for (Path segment : files(".segment")) {
            byte[] bytes = Files.readAllBytes(segment);
            bytes[random.nextInt(bytes.length)] ^= 1;
            bytes[random.nextInt(bytes.length)] ^= 1;
            Files.write(segment, Arrays.copyOf(bytes, bytes.length - (random.nextBoolean() ? 0 : 100)));
        }
        List<String> plain = readAll();
        packAll();

        assertThat(readAll()).isEqualTo(plain).contains("damage");
    }

    @ParameterizedTest
    @ValueSource(strings = {"cut", "flipped", "checksum", "garbage", "member", "empty"})
    void aFaultInThePackingIsReportedOnceAlsoInTheLastSegment(String fault) throws IOException {
        writeJournal();
        for (Path segment : List.of(files(".segment").get(1), lastSegment())) {
            byte[] plain = Files.readAllBytes(segment);
            Path packed = pack(segment);
            byte[] bytes = Files.readAllBytes(packed);
            switch (fault) {
                case "cut" -> bytes = Arrays.copyOf(bytes, bytes.length / 2);
                case "flipped" -> bytes[bytes.length / 3] ^= 0x10;
                case "checksum" -> bytes[bytes.length - 6] ^= 1;
                case "garbage" -> {
                    bytes = Arrays.copyOf(bytes, bytes.length + 1);
                    bytes[bytes.length - 1] = 'x';
                }
                case "member" -> bytes = gzip(Arrays.copyOf(plain, plain.length / 2));
                default -> bytes = new byte[0];
            }
            Files.write(packed, bytes);
            if (fault.equals("member")) {
                byte[] second = gzip(Arrays.copyOfRange(plain, plain.length / 2, plain.length));
                second[0] = 0;
                Files.write(packed, second, StandardOpenOption.APPEND);
            }
        }

        assertThat(readAll()).filteredOn("damage"::equals).hasSize(2);
        assertThat(Journal.inspect(journal).damage()).hasSize(2).allMatch(line -> line.contains(".segment.gz"));
        assertThatThrownBy(this::writer).hasMessageContaining(".segment.gz");
        assertThat(files(".segment.gz")).hasSize(2);
        assertThat(files(".tmp")).isEmpty();
    }

    @Test
    void joinedMembersAndPaddingAreOneSegmentAndAPlainFileIsPreferred() throws IOException {
        writeJournal();
        Path first = files(".segment").get(0);
        byte[] plain = Files.readAllBytes(first);
        Files.write(named(files(".segment").get(1), ".gz"), new byte[5]);
        Path packed = Files.write(pack(first), gzip(Arrays.copyOf(plain, 1000)));
        Files.write(packed, gzip(Arrays.copyOfRange(plain, 1000, plain.length)), StandardOpenOption.APPEND);
        Files.write(packed, new byte[512], StandardOpenOption.APPEND);

        assertThat(readAll()).containsExactly("0..9999");
    }

    @Test
    void anotherKindOfPackingIsAnErrorThatNamesTheFileAndThenAGap() throws IOException {
        writeJournal();
        Path second = files(".segment").get(1);
        Path other = Files.move(second, named(second, ".zst"));

        List<String> events = readAll();
        assertThat(events).hasSize(4).element(1).isEqualTo("damage");
        assertThat(events.get(2)).startsWith("lost ");
        assertThat(Journal.inspect(journal).damage()).singleElement().asString().contains(other.toString(), "unpack");

        Path last = Files.move(lastSegment(), named(lastSegment(), ".xz"));
        assertThatThrownBy(this::writer).isInstanceOf(StampringException.class).hasMessageContaining(last.toString());
    }

    @ParameterizedTest
    @ValueSource(ints = {10, COUNT})
    void readersAtTheEndGoOnWhenTheLastSegmentIsPackedAndAWriterResumesIt(int more) throws IOException {
        writeJournal();
        JournalReader inPlain = reader();
        assertThat(read(inPlain)).containsExactly("0..9999");
        packAll();
        JournalReader inPacked = reader();
        assertThat(read(inPacked)).containsExactly("0..9999");

        write(writer(), more);

        for (JournalReader reader : List.of(inPlain, inPacked)) {
            Await.until("the reader has more", reader::isReady);
            assertThat(read(reader)).containsExactly(COUNT + ".." + (COUNT + more - 1));
        }
        assertThat(readAll()).containsExactly("0.." + (COUNT + more - 1));
    }

    @Test
    void anInterruptedReaderFindsItsSegmentPacked() throws IOException {
        writeJournal();
        JournalReader reader = reader();
        List<Long> first = new ArrayList<>();
        reader.poll((sequence, type, message) -> first.add(sequence), 1);
        packAll();
        Thread.currentThread().interrupt();
        try {
            assertThat(read(reader)).containsExactly(first.size() + "..9999");
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
    }

    @Test
    void retentionRemovesPackedSegmentsAndLeavesOtherCopies() throws IOException {
        writeJournal();
        List<Path> segments = files(".segment");
        Path copy = Files.copy(segments.get(0), named(segments.get(0), ".bak"));
        Files.move(segments.get(1), named(segments.get(1), ".zst"));
        pack(segments.get(0));
        pack(files(".index").get(0));

        config = config.retainSize(300_000);
        write(writer(), COUNT);

        assertThat(files(".gz")).isEmpty();
        assertThat(files(".zst")).isEmpty();
        assertThat(copy).exists();
    }

    @Test
    void retentionCountsASegmentAtTheSizeThatPackingLeft() throws IOException {
        config = config.segmentSize(1 << 16).retainSize(300_000);
        JournalWriter writer = writer();
        for (int round = 0; round < 20; round++) {
            for (int i = 0; i < 500; i++) {
                assertThat(publisher.offer(0, new byte[LONGEST])).isEqualTo(published++);
            }
            drain(writer);
            List<Path> plain = files(".segment");
            for (Path finished : plain.subList(0, plain.size() - 1)) {
                pack(finished);
            }
        }

        assertThat(Journal.inspect(journal).runs().get(0).messages()).isEqualTo(published);
    }

    private void writeJournal() {
        config = config.segmentSize(100_000);
        try (JournalWriter writer = writer()) {
            write(writer, COUNT - 300);
            for (int i = 0; i < 3; i++) {
                write(writer, 100);
            }
        }
    }

    private void packAll() throws IOException {
        for (Path file : files("")) {
            pack(file);
        }
    }

    private static Path pack(Path file) throws IOException {
        Path packed = Files.write(named(file, ".gz"), gzip(Files.readAllBytes(file)));
        Files.delete(file);
        return packed;
    }

    private static Path named(Path file, String suffix) {
        return file.resolveSibling(file.getFileName() + suffix);
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream output = new GZIPOutputStream(packed)) {
            output.write(bytes);
        }
        return packed.toByteArray();
    }
}
