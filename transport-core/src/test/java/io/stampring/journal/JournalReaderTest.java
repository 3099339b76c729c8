package io.stampring.journal;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.stampring.StampringException;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.Source;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Payloads;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JournalReaderTest extends JournalScene {
    @Test
    void seeksFindWhatALinearSearchFindsAlsoWhereTimesStepBack() {
        config = config.segmentSize(300_000);
        JournalWriter writer = writer();
        Random random = new Random(1);
        long[] times = new long[40_000];
        for (int i = 0; i < times.length; i++) {
            times[i] = i == 0 ? -5000 : times[i - 1] + (random.nextInt(4000) == 0 ? -1500 : random.nextInt(3));
            publishAt(times[i]);
            if (i % 300 == 299) {
                drain(writer);
            }
        }
        drain(writer);
        JournalReader reader = reader();
        for (int i = 0; i < 300; i++) {
            int target = random.nextInt(times.length);
            reader.seek(target);
            expectNext(reader, target, times);
            reader.seekToLast(times.length - target);
            expectNext(reader, target, times);
            reader.seekToTime(times[target]);
            expectNext(
                    reader,
                    IntStream.range(0, times.length)
                            .filter(at -> times[at] >= times[target])
                            .findFirst()
                            .orElseThrow(),
                    times);
        }
    }

    private static void expectNext(JournalReader reader, int expected, long[] times) {
        assertThat(reader.position()).isEqualTo(expected);
        List<Long> seen = new ArrayList<>();
        reader.poll((sequence, type, message) -> seen.addAll(List.of(sequence, MessageHandler.timeOf(message))), 1);
        assertThat(seen).containsExactly((long) expected, times[expected]);
    }

    @Test
    void seeksCrossGapsAndRuns() throws IOException {
        long first = Ring.inspect(ring).id();
        try (JournalWriter writer = writer()) {
            write(writer, 10);
            declareGap(5);
            write(writer, 5);
        }
        long second = replaceRing();
        JournalWriter writer = writer();
        write(writer, 4);
        List<Long> runs = new ArrayList<>();
        JournalReader reader = reader().onRun(run -> runs.add(run.ringId()));

        assertThat(read(reader)).containsExactly("0..9", "lost 10..14", "15..19", "0..3");
        assertThat(runs).containsExactly(first, second);
        reader.seek(2);
        assertThat(reader.seek(first + 1, 0)).isFalse();
        assertThat(read(reader)).containsExactly("2..3");
        assertThat(reader.seek(first, 12)).isTrue();
        assertThat(reader.run().orElseThrow().ringId()).isEqualTo(first);
        assertThat(read(reader)).containsExactly("lost 12..14", "15..19", "0..3");
        reader.seekToLast(10);
        assertThat(read(reader)).containsExactly("9..9", "lost 10..14", "15..19", "0..3");
        reader.seekToLast(1000);
        assertThat(read(reader)).startsWith("0..9");
        reader.seekToEnd();
        assertThat(reader.position()).isEqualTo(4);
        write(writer, 1);
        assertThat(read(reader)).containsExactly("4..4");
        reader.seek(7);
        write(writer, 4);
        assertThat(read(reader)).containsExactly("7..8");
        reader.seekToTime(timeOf(30));
        write(writer, 23);
        assertThat(read(reader)).containsExactly("30..31");

        JournalInfo.Run run = Journal.inspect(journal).runs().get(0);
        assertThat(List.of(
                        run.firstSequence(),
                        run.endSequence(),
                        run.messages(),
                        run.lost(),
                        run.gaps(),
                        run.firstTime(),
                        run.lastTime()))
                .containsExactly(0L, 20L, 15L, 5L, 1L, 0L, timeOf(19));
        assertThat(run.hasTimestamps()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, false"})
    void whatIsLostAfterASeekIsReportedBeforeTheFirstMessage(boolean byTime, boolean hasSegment) throws IOException {
        config = config.retainSize(8192);
        Files.createDirectory(journal);
        if (hasSegment) {
            writer().close();
        }
        JournalReader reader = reader();
        if (byTime) {
            reader.seekToTime(0);
        }
        assertThat(read(reader)).isEmpty();

        write(writer(), 1000);

        long oldest = Journal.inspect(journal).runs().get(0).firstSequence();
        assertThat(read(reader)).containsExactly("lost 0.." + (oldest - 1), oldest + "..999");
    }

    @Test
    void aSeekToATimeThatIsYetToComeReportsOnlyLaterGaps() {
        JournalWriter writer = writer();
        declareGap(2);
        write(writer, 2);
        JournalReader reader = reader();
        reader.seekToTime(timeOf(30));

        write(writer, 2);
        declareGap(4);
        write(writer, 22);

        assertThat(read(reader)).containsExactly("lost 6..9", "30..31");
    }

    @ParameterizedTest
    @CsvSource({"1, false", "9, true", "9, false"})
    void aCloseInsideAHandlerMakesThePollThrow(int limit, boolean endsBatch) {
        write(writer(), 2);
        JournalReader reader = reader();
        MessageHandler closing = (sequence, type, message) -> {
            if (endsBatch) {
                reader.endBatch();
            }
            reader.close();
        };

        assertThatIllegalStateException()
                .isThrownBy(() -> reader.poll(closing, limit))
                .withMessageContaining("closed");
    }

    @Test
    void damageInAPackedRecordingIsPlacedInItsUnpackedData() throws IOException {
        RecordEncoder encoder = new RecordEncoder(2);
        encoder.beginFile();
        encoder.source(new Source(1, LONGEST, "", new byte[0]), 0);
        ByteArrayOutputStream start = new ByteArrayOutputStream();
        encoder.drainTo(start);
        int sound = start.size();
        Path file = sandbox.file("recording");
        try (OutputStream output = new GZIPOutputStream(Files.newOutputStream(file))) {
            start.writeTo(output);
            output.write(Payloads.of(1, 100));
        }
        JournalReader reader = sandbox.own(JournalReader.open(file));

        assertThatThrownBy(() -> reader.poll((sequence, type, message) -> {}, 1))
                .hasMessageContainingAll(sound + " of its unpacked data", "`gzip -dc | head -c " + sound + "`");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void joinedSegmentsAreCuredBySplittingThem(boolean firstHasItsEndMark) throws IOException {
        config = config.segmentSize(4096);
        write(writer(), 100);
        byte[] first = Files.readAllBytes(firstHasItsEndMark ? files(".segment").get(0) : lastSegment());
        Path joined = Files.write(sandbox.file("joined"), first);
        Files.write(joined, first, StandardOpenOption.APPEND);
        JournalReader reader = sandbox.own(JournalReader.open(joined));

        assertThatThrownBy(() -> {
                    while (reader.isReady()) {
                        reader.poll((sequence, type, message) -> {}, 100);
                    }
                })
                .hasMessageContainingAll(
                        "`head -c " + first.length + "`", "`tail -c +" + (first.length + 1) + "` the rest");
    }

    @Test
    void aFollowerStartsBeforeTheWriterAndGoesOnAcrossRestartsAndANewRing() throws Exception {
        config = config.segmentSize(4096);
        Files.createDirectory(journal);
        JournalReader reader = reader();
        assertThat(reader.run()).isEmpty();
        assertThat(reader.await(0, SECONDS)).isFalse();
        try (JournalWriter writer = writer()) {
            write(writer, 300);
        }
        assertThat(read(reader)).containsExactly("0..299");
        JournalWriter writer = writer();
        write(writer, 300);
        assertThat(reader.await(0, SECONDS)).isTrue();
        assertThat(read(reader)).containsExactly("300..599");

        publish(3);
        long id = replaceRing();
        publish(1500);
        Await.until("the writer has moved", () -> writer.poll() >= 0 && writer.position() == 1500);

        assertThat(read(reader)).containsExactly("600..602", "lost 0..475", "476..1499");
        assertThat(reader.run().orElseThrow().ringId()).isEqualTo(id);
    }

    /** The new journal has fewer segments than the old one, as many, or more, of which retention may leave few. */
    @ParameterizedTest
    @CsvSource({"300, 5, false", "5, 5, false", "300, 300, false", "5, 300, false", "5, 900, true"})
    void aReaderFailsUntilItSeeksOnceItsJournalWasMadeAgain(int before, int after, boolean retainsLittle)
            throws Exception {
        config = config.segmentSize(4096);
        try (JournalWriter writer = writer()) {
            write(writer, before);
        }
        JournalReader reader = reader();
        assertThat(read(reader)).containsExactly("0.." + (before - 1));

        IoUtil.delete(journal.toFile(), false);
        long id = replaceRing();
        config = retainsLittle ? config.retainSize(10_000) : config;
        write(writer(), after);

        assertThat(reader.await(Await.DEADLINE_SECONDS, SECONDS)).isTrue();
        for (int polls = 0; polls < 2; polls++) {
            assertThatThrownBy(() -> reader.poll((sequence, type, message) -> {}, 1))
                    .isInstanceOfSatisfying(
                            StampringException.class,
                            e -> assertThat(e.reason()).isEqualTo(StampringException.Reason.NOT_FOUND))
                    .hasMessageContainingAll(journal.toString(), "deleted or replaced");
        }
        reader.seekToLast(5);
        assertThat(read(reader)).containsExactly((after - 5) + ".." + (after - 1));
        assertThat(reader.run().orElseThrow().ringId()).isEqualTo(id);
    }

    @Test
    void aMessageWhoseHandlerThrowsComesAgainAndAGapWithoutAHandlerThrowsOnce() {
        JournalWriter writer = writer();
        write(writer, 5);
        declareGap(2);
        write(writer, 1);
        JournalReader reader = reader();

        assertThatIllegalStateException()
                .isThrownBy(() -> reader.poll(
                        (sequence, type, message) -> {
                            if (sequence == 3) {
                                reader.seekToOldest();
                            }
                        },
                        10));
        assertThat(reader.position()).isEqualTo(3);
        assertThat(reader.poll((sequence, type, message) -> reader.endBatch(), 10))
                .isOne();
        assertThatThrownBy(() -> reader.poll((sequence, type, message) -> {}, 10))
                .isInstanceOf(MessagesLostException.class)
                .hasMessageContainingAll("(5..6)", "JournalReader.onGap");
        assertThat(read(reader)).containsExactly("7..7");
        reader.close();
        assertThatIllegalStateException().isThrownBy(reader::isReady);
    }

    @Test
    void messagesOfEveryLengthComeBackWithTheirReceiveTimes() {
        Path plain = sandbox.file("plain");
        Publisher big = sandbox.own(
                Publisher.open(plain, RingConfig.defaults().maxMessage(3 << 20).contentType("a/b")));
        JournalWriter writer = sandbox.own(JournalWriter.open(plain, journal, config));
        int[] lengths = {0, 1, 32_767, 32_767, 32_768, 5, 65_536, 300_000, 0, 3 << 20, 7};
        now = 77;
        for (int i = 0; i < lengths.length; i++) {
            big.offer(65_535 - i, Payloads.of(i, lengths[i]));
        }
        published = lengths.length;
        drain(writer);
        JournalReader reader = reader();

        int count = reader.poll(
                (sequence, type, message) -> {
                    assertThat(type).isEqualTo(65_535 - sequence);
                    assertThat(MessageHandler.timeOf(message)).isEqualTo(77);
                    assertThat(MessageHandler.asByteBuffer(message))
                            .isEqualTo(ByteBuffer.wrap(Payloads.of(sequence, lengths[(int) sequence])));
                },
                100);

        assertThat(count).isEqualTo(lengths.length);
        assertThat(reader.run().orElseThrow().hasTimestamps()).isFalse();
        assertThat(reader.run().orElseThrow().contentType()).isEqualTo("a/b");
    }

    @Test
    void writingAndFollowingAllocateNothing() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        JournalWriter writer = writer();
        JournalReader reader = reader();
        byte[] payload = new byte[32];
        MessageHandler handler = (sequence, type, message) -> MessageHandler.asByteBuffer(message);
        long least = Long.MAX_VALUE;
        for (int round = 0; round < 5; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 20_000; i++) {
                publisher.offer(0, payload);
                if (i % 100 == 99) {
                    writer.poll();
                    reader.poll(handler, 1000);
                }
            }
            least = Math.min(least, threads.getCurrentThreadAllocatedBytes() - before);
        }
        assertThat(reader.position()).isEqualTo(100_000);
        assertThat(least).isZero();
    }

    @Test
    void interruptsCloseNoFile() throws InterruptedException {
        config = config.segmentSize(20_000).syncEachBatch();
        JournalWriter writer = writer();
        JournalReader reader = reader();
        List<String> seen = new ArrayList<>();
        Thread worker = new Thread(() -> {
            write(writer, 3000);
            seen.addAll(read(reader));
        });
        worker.start();
        for (int i = 0; i < 1000 && worker.isAlive(); i++) {
            worker.interrupt();
            worker.join(0, 1);
        }
        worker.join(SECONDS.toMillis(Await.DEADLINE_SECONDS));
        assertThat(seen).containsExactly("0..2999");
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, false", "2, true"})
    void recordingsAreReadAndSoughtInFilesAndStreams(int version, boolean packed) throws Exception {
        RecordEncoder encoder = new RecordEncoder(version);
        encoder.beginFile();
        for (int id = 1; id <= 2; id++) {
            encoder.source(new Source(id, LONGEST, "", new byte[0]), 0);
            for (long at = 5; at < 10 * id; at++) {
                encoder.message(
                        at,
                        Payloads.type(at),
                        100L * id + at,
                        new UnsafeBuffer(Payloads.of(at, Payloads.length(at, LONGEST))));
            }
        }
        encoder.end(0);
        Path file = sandbox.file("recording");
        try (OutputStream output =
                packed ? new GZIPOutputStream(Files.newOutputStream(file)) : Files.newOutputStream(file)) {
            encoder.drainTo(output);
        }
        JournalReader reader = sandbox.own(JournalReader.open(file));

        assertThat(reader.position()).isEqualTo(5);
        assertThat(read(reader)).containsExactly("5..9", "5..19");
        assertThat(reader.isComplete()).isTrue();
        assertThat(reader.await(1000, SECONDS)).isFalse();
        reader.seek(3);
        assertThat(read(reader)).containsExactly("lost 3..4", "5..19");
        assertThat(reader.seek(3, 0)).isFalse();
        assertThat(reader.seek(1, 8)).isTrue();
        assertThat(read(reader)).containsExactly("8..9", "5..19");
        reader.seekToLast(16);
        assertThat(read(reader)).containsExactly("9..9", "5..19");
        reader.seekToTime(217);
        assertThat(read(reader)).containsExactly("17..19");

        JournalReader stream = sandbox.own(JournalReader.open(Files.newInputStream(file), "stdin"));
        assertThat(stream.position()).isEqualTo(5);
        stream.seek(7);
        assertThat(read(stream)).containsExactly("7..9", "5..19");
        assertThatIllegalStateException().isThrownBy(stream::seekToOldest).withMessageContaining("stdin");

        resize(file, Files.size(file) - 20);
        JournalReader cut = sandbox.own(JournalReader.open(file));
        assertThat(read(cut)).doesNotContain("damage");
        assertThat(cut.isFinished()).isTrue();
        assertThat(cut.isComplete()).isFalse();
    }

    @Test
    void whatIsNeitherJournalNorRecordingIsRefused() {
        assertThatThrownBy(() -> JournalReader.open(ring)).hasMessageContaining("not a recording");
        assertThatThrownBy(() -> JournalReader.open(journal))
                .isInstanceOf(StampringException.class)
                .hasMessageContaining("No such file");
        assertThatThrownBy(() -> JournalReader.open(sandbox.directory())).hasMessageContaining("no journal");
        assertThatThrownBy(() -> JournalWriter.open(ring, sandbox.directory())).hasMessageContaining("no journal");
    }
}
