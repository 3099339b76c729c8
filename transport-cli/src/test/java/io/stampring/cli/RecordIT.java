package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.internal.journal.format.RecordEncoder;
import io.stampring.internal.journal.format.RecordLayout;
import io.stampring.internal.journal.format.Source;
import io.stampring.journal.JournalReader;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecordIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Path file = sandbox.file("day.rec");

    @Test
    void theIexFeedSurvivesRecordAndReplay() throws Exception {
        Path feed = MarketData.file("iex-deep.u16le.gz");
        Child recorder = cli.start("record q --lossless --until-closed", file);
        cli.run("publish q --slots 1024 --framing u16le --wait-for 1", feed);
        recorder.expectExit(0);

        Child tail = cli.start("tail copy --lossless --until-closed --framing u16le");
        cli.run("replay --speed max --slots 1024 --wait-for 1", file, "copy");

        assertThat(Cli.sha256(tail.expectExit(0).outBytes())).isEqualTo(MarketData.FEED_SHA256);
    }

    @Test
    void typesGapsLongMessagesAndMetadataComeBack() {
        RingConfig config =
                RingConfig.defaults().maxMessage(3 << 20).contentType("text/x").schema(new byte[] {1, 2});
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q"), config));
        publisher.offer(7, "a".getBytes(UTF_8));
        publisher.offer(8, Payloads.of(1, 3 << 20));
        publisher.offerGap(5);
        publisher.offer(9, new byte[0]);
        Child recorder = cli.start("record q", file).awaitOutput("lost 5 messages (2..6)");
        Await.until(
                "it has read all", () -> publisher.info().subscribers().get(0).lag() == 0);
        recorder.signal("TERM");
        recorder.expectExit(143);

        cli.run("replay", file, "copy");

        String original = cli.start("tail q --json").expectExit(3).out();
        assertThat(cli.start("tail copy --json").expectExit(3).out().equals(original))
                .isTrue();
        assertThat(cli.start("tail --json", file)
                        .expectExit(3)
                        .out()
                        .replaceAll("\"time\":\"[^\"]{30}\",", "")
                        .equals(original))
                .isTrue();
        assertThat(cli.shell("stampring tail day.rec -n 1 --json").expectExit(3).out())
                .contains("\n{\"seq\":7,\"type\":9,\"time\":")
                .hasLineCount(2);
        assertThat(Ring.inspect(cli.ring("copy")).contentType()).isEqualTo("text/x");
        assertThat(Ring.inspect(cli.ring("copy")).schema()).containsExactly(1, 2);
        JsonNode info = Cli.json(cli.run("info --json", file).out());
        assertThat(Stream.of("messages", "lost", "endSequence", "complete")
                        .map(key -> info.get(key).asText()))
                .containsExactly("3", "5", "8", "true");
    }

    @Test
    void aRecordingGoesThroughPipesAndGzipButNotToATerminal() {
        cli.run("publish q -m a -m b -m c");
        cli.shell("stampring record q - --until-closed | gzip > day.rec.gz && stampring replay - copy < day.rec.gz")
                .expectExit(0);
        Path packed = sandbox.file("day.rec.gz");

        assertThat(cli.run("tail copy").out()).isEqualTo("a\nb\nc\n");
        assertThat(cli.run("tail -n 2", packed).out()).isEqualTo("b\nc\n");
        assertThat(cli.run("info --json --from 1", packed).out()).contains("\"messages\":2", "\"complete\":true");
        assertThat(cli.shell("stampring record q - | head -c 8").expectExit(0).out())
                .isEqualTo("STAMPREC");
        assertThat(cli.onTerminal("stampring record q -").expectExit(2).out())
                .contains("terminal")
                .doesNotContain("STAMPREC");
        assertThat(cli.onTerminal("stampring replay - copy").expectExit(2).out())
                .contains("terminal");
    }

    @ParameterizedTest
    @ValueSource(strings = {"zstd", "xz", "bzip2"})
    void aRecordingIsReadInEveryCompressionThatPublishKnows(String packer) {
        assumeTrue(sandbox.can(packer, "--help"), "needs " + packer);
        cli.run("publish q -m a -m b -m c");
        cli.shell("stampring record q - --until-closed | " + packer + " > packed && stampring replay - copy < packed")
                .expectExit(0);
        Path packed = sandbox.file("packed");
        cli.run("replay --from 1", packed, "copy");

        assertThat(cli.run("tail copy").out()).isEqualTo("a\nb\nc\nb\nc\n");
        assertThat(cli.run("tail -n 2", packed).out()).isEqualTo("b\nc\n");
        assertThat(cli.run("info --json", packed).out()).contains("\"messages\":3", "\"complete\":true");
    }

    @Test
    void aCompressedRecordingThatIsCutOrDamagedSaysSo() throws IOException {
        assumeTrue(sandbox.can("xz", "--help"), "needs xz");
        cli.shell("seq 20000 | stampring publish q && stampring record q - --until-closed | xz -0 > packed")
                .expectExit(0);
        Path packed = sandbox.file("packed");
        byte[] bytes = Files.readAllBytes(packed);
        Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
        bytes[16] ^= 1; // in the first block's header, which has a checksum
        Files.write(packed, bytes);

        assertThat(cli.start("tail", file).expectExit(3).err()).contains("cut short");
        assertThat(cli.refused(1, "replay", packed, "copy"))
                .contains("xz data is damaged")
                .doesNotContain("disk");
    }

    @Test
    void aChangeOfContentTypeSaysHowToReplayTheRest() throws IOException {
        cli.run("publish q --content-type A -m a");
        cli.run("journal q --until-closed", sandbox.file("j"));
        Child recorder = cli.start("record q --count 2", file);
        Await.until("it is written", () -> file.toFile().length() > 65);
        Files.delete(cli.ring("q"));
        cli.run("publish q --content-type B -m b");
        cli.run("journal q --until-closed", sandbox.file("j"));
        recorder.expectExit(0);
        String rest = "%016x:0".formatted(Ring.inspect(cli.ring("q")).id());

        assertThat(cli.refused(1, "replay --speed max", sandbox.file("j"), "first"))
                .contains("sequence " + rest, "new ring with --from " + rest);
        assertThat(cli.refused(1, "replay --speed max", file, "first")).contains("new ring with --from " + rest);
        cli.run("replay --from " + rest, sandbox.file("j"), "second");
        cli.run("replay --from " + rest, file, "second");

        assertThat(cli.run("tail first").out()).isEqualTo("a\na\n");
        assertThat(cli.run("tail second").out()).isEqualTo("b\nb\n");
        assertThat(cli.shell("stampring replay - third --from " + rest + " < day.rec")
                        .expectExit(1)
                        .err())
                .contains("save it as a plain or gzipped file");
    }

    @Test
    void aFileOfTheWrongKindIsCalledWhatItIs() {
        Path journal = sandbox.file("j");
        cli.run("publish q -m a");
        cli.run("record q --until-closed", file);
        cli.run("journal q --until-closed", journal);

        assertThat(cli.refused(1, "bridge send --channel aeron:ipc", file))
                .contains("is a recording, not a ring", "`replay`");
        assertThat(cli.refused(1, "lag", journal)).contains("is a journal, not a ring");
        assertThat(cli.refused(1, "rm", journal)).contains("is a journal", "`rm -r`");
        assertThat(cli.refused(1, "state dump", file)).contains("is a recording, not a state tree");
        assertThat(cli.refused(1, "pipe connect", file)).contains("is a recording, not a stream");
        assertThat(cli.refused(1, "replay", cli.ring("q"), "copy")).contains("is a ring, not a recording");
        cli.shell("exec stampring tail day.rec --until-closed").awaitOutput("for the recording here, write ./day.rec");
        assertThat(cli.run("tail", journal).out()).isEqualTo("a\n");
    }

    @Test
    void aDiskThatIsFullFromTheStartIsNotSaidToHoldAnything() {
        Child limited = cli.shell("""
                stampring publish q -m a; mkdir small
                unshare -rm sh -c 'mount -t tmpfs -o size=64k none small || exit 77
                  cat /dev/zero > small/fill 2> /dev/null; stampring record q small/r --until-closed'""");
        assumeTrue(limited.awaitExit() != 77 && !limited.err().contains("unshare"), "needs a mount namespace");

        assertThat(limited.expectExit(1).err())
                .contains("No space left", "nothing was recorded")
                .doesNotContain("can be read");
    }

    @Test
    void whatATypeFilterLeftOutIsNoLoss() {
        try (Publisher publisher = Publisher.open(cli.ring("q"))) {
            for (int i = 0; i < 5; i++) {
                publisher.offer(i % 2, String.valueOf(i).getBytes(UTF_8));
            }
        }
        cli.run("record q --type 0 --until-closed", file);
        cli.run("replay --speed max", file, "copy");

        assertThat(cli.run("tail", file).out()).isEqualTo("0\n2\n4\n");
        assertThat(cli.run("tail --from 1", file).out()).isEqualTo("2\n4\n");
        assertThat(cli.run("tail copy").out()).isEqualTo("0\n2\n4\n");
    }

    @Test
    void aReplayHasRoomForTheMessagesOfARingThatWasCreatedAgain() throws IOException {
        cli.run("publish q --max-message 16 -m short");
        Child recorder = cli.start("record q --count 2", file);
        Await.until("it is written", () -> file.toFile().length() > 64);
        Files.delete(cli.ring("q"));
        cli.run("publish q -m", "long".repeat(25));
        recorder.expectExit(0);

        cli.run("replay --speed max", file, "copy");

        assertThat(cli.run("tail copy").out()).isEqualTo("short\n" + "long".repeat(25) + "\n");
    }

    @Test
    void aKilledRecorderLeavesItsMessagesAndNothingIsOverwrittenUnasked() throws IOException {
        cli.run("publish q -m a -m b");
        Child recorder = cli.start("record q", file);
        Await.until("both are written", () -> file.toFile().length() == 16 + 48 + 2 * 33);
        recorder.kill();

        Child tail = cli.start("tail", file).expectExit(3);
        assertThat(tail.out()).isEqualTo("a\nb\n");
        assertThat(tail.err()).contains("cut short", "offset 130");
        assertThat(cli.refused(1, "record q", file)).contains("--force");
        assertThat(cli.refused(1, "record q --force", cli.ring("q"))).contains("shared memory");
        assertThat(Files.size(file)).isEqualTo(130);
        cli.run("record q --force --count 1", file);
        assertThat(cli.run("tail", file).out()).isEqualTo("a\n");
    }

    @Test
    void aFullDiskStopsItAndLeavesEveryWholeMessage() {
        Child limited = cli.shell("""
                seq 1000 9999 | stampring publish q; mkdir small
                unshare -rm sh -c 'mount -t tmpfs -o size=64k none small || exit 77
                  stampring record q small/r --until-closed; echo $?; stampring tail small/r -n 1'""");
        assumeTrue(limited.awaitExit() != 77 && !limited.err().contains("unshare"), "needs a mount namespace");

        assertThat(limited.expectExit(3).out()).isEqualTo("1\n" + (999 + (65_536 - 64) / 36) + "\n");
        assertThat(limited.err()).contains("No space left", "what is there can be read", "cut short");
    }

    @Test
    void replayNeverRunsAheadOfTheRecordedPace() throws InterruptedException {
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        Child recorder = cli.start("record q --until-closed", file);
        publisher.offer(0, new byte[1]);
        Await.until("it is written", () -> file.toFile().length() > 64);
        Thread.sleep(10);
        publisher.offer(0, new byte[1]);
        publisher.close();
        recorder.expectExit(0);

        Child slow = cli.start("replay --speed 0.00001", file, "slow"); // a quarter of an hour for those 10 ms
        Await.until(
                "the first is out",
                () -> Files.exists(cli.ring("slow"))
                        && Ring.inspect(cli.ring("slow")).published() > 0);
        cli.run("replay --speed 2", file, "quick");

        assertThat(Ring.inspect(cli.ring("quick")).published()).isEqualTo(2);
        assertThat(Ring.inspect(cli.ring("slow")).published()).isEqualTo(1);
        slow.signal("TERM");
        slow.expectExit(143);
    }

    @Test
    void noMessageOfARingWithoutTimestampsIsDatedBeforeItWasPublished() throws InterruptedException {
        long[] before = new long[50_000];
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        Child recorder = cli.start("record q --lossless --until-closed --wait spin --eager", file);
        Await.until("it has begun", () -> file.toFile().length() > 0);
        for (int i = 0; i < before.length; i++) {
            before[i] = Instant.EPOCH.until(Instant.now(), ChronoUnit.NANOS);
            publisher.publish(0, new byte[1]);
        }
        publisher.close();
        recorder.expectExit(0);

        List<Long> early = new ArrayList<>();
        try (JournalReader reader = JournalReader.open(file)) {
            while (!reader.isFinished()) {
                reader.poll(
                        (sequence, type, message) -> early.add(before[(int) sequence] - MessageHandler.timeOf(message)),
                        1024);
            }
        }
        assertThat(early).hasSize(before.length);
        assertThat(Collections.max(early))
                .as("nanoseconds, of clocks that may give only microseconds")
                .isLessThan(2000);
    }

    @Test
    void aSequenceIsOfTheFirstRunThatReachesIt() throws IOException {
        cli.run("publish q -m a0 -m a1");
        Child recorder = cli.start("record q --count 6", file);
        Await.until("it has begun", () -> file.toFile().length() > 0);
        Files.delete(cli.ring("q"));
        cli.run("publish q -m b0 -m b1 -m b2 -m b3");
        recorder.expectExit(0);

        assertThat(cli.run("tail --from 1", file).out()).isEqualTo("a1\nb0\nb1\nb2\nb3\n");
        assertThat(cli.run("tail --from 3", file).out()).isEqualTo("b3\n");
    }

    @Test
    void aGapIsReplayedAtItsRecordedTimeAndCountsForTheFirstAndLastTime() throws IOException {
        recordMessageBetweenGaps(false);

        JsonNode info = Cli.json(cli.run("info --json", file).out());
        assertThat(info.get("from").asText()).isEqualTo("1970-01-01T01:00:00Z");
        assertThat(info.get("to").asText()).isEqualTo("1970-01-01T09:00:00Z");
        assertThat(cli.run("info --json --from 3", file).out()).contains("\"from\":\"1970-01-01T09:00:00Z\"");

        Child paced = cli.start("replay --from 2", file, "paced");
        Await.until(
                "the message is out",
                () -> Files.exists(cli.ring("paced"))
                        && Ring.inspect(cli.ring("paced")).published() > 0);
        cli.run("replay --speed max", file, "quick");

        assertThat(Ring.inspect(cli.ring("quick")).published()).isEqualTo(5);
        assertThat(Ring.inspect(cli.ring("paced")).published()).isEqualTo(1);
        paced.signal("TERM");
        paced.expectExit(143);
    }

    @Test
    void theTimeOfAGapIsIgnoredAmongMessagesWithTheirOwnTimes() throws IOException {
        recordMessageBetweenGaps(true);

        cli.run("replay", file, "copy");

        assertThat(Ring.inspect(cli.ring("copy")).published()).isEqualTo(5);
        JsonNode info = Cli.json(cli.run("info --json", file).out());
        assertThat(Stream.of("from", "to").map(key -> info.get(key).asText())).containsOnly("1970-01-01T02:00:00Z");
    }

    private void recordMessageBetweenGaps(boolean timestamps) throws IOException {
        RecordEncoder encoder =
                new RecordEncoder(timestamps ? RecordLayout.VERSION_BLOCKS : RecordLayout.VERSION_PLAIN);
        encoder.beginFile();
        encoder.source(new Source(1, 100, "", new byte[0], timestamps), 0);
        encoder.gap(0, 2, HOURS.toNanos(1));
        encoder.message(2, 0, HOURS.toNanos(2), new UnsafeBuffer(new byte[1]));
        encoder.gap(3, 2, HOURS.toNanos(9));
        encoder.end(HOURS.toNanos(10));
        try (OutputStream output = Files.newOutputStream(file)) {
            encoder.drainTo(output);
        }
    }
}
