package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JournalIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Path journal = sandbox.file("kept");

    @ParameterizedTest
    @ValueSource(strings = {"--sync", "--segment", "--retain"})
    void aTimeOutOfRangeIsRefusedInTheCommandsOwnTerms(String option) {
        assertThat(cli.refused(2, "journal q", sandbox.file("j"), option, "0s"))
                .contains(option + " takes a time from 1ms to 100 years")
                .doesNotContain("PT0S");
    }

    @Test
    void aStoppedTailAndALateOneBothGetTheWholeIexFeedFromASmallRing() throws Exception {
        Path feed = MarketData.file("iex-deep.u16le.gz");
        String tail = "tail q --from oldest --until-closed --framing u16le --journal";
        cli.run("create q --slots 1024");
        Child writer = cli.start("journal q --until-closed --segment 4MiB", journal);
        Child stopped = cli.start(tail, journal);
        cli.awaitSubscribers("q", 2);
        stopped.stop();

        cli.run("publish q --framing u16le", feed);
        writer.expectExit(0);
        stopped.resume();

        assertThat(Cli.sha256(stopped.expectExit(0).outBytes())).isEqualTo(MarketData.FEED_SHA256);
        assertThat(Cli.sha256(cli.run(tail, journal).outBytes())).isEqualTo(MarketData.FEED_SHA256);
    }

    @Test
    void followersGoOnAcrossWritersAndRingsAndEachRunCanBeNamed() throws Exception {
        write(0, 100, "");
        Child onDisk = cli.start("tail -f --from oldest --count 130", journal);
        Child both = cli.start("tail q -f --from oldest --count 130 --journal", journal);
        Child writer = cli.start("journal q --sync batch", journal);
        cli.shell("seq 100 109 | stampring publish q").expectExit(0);
        onDisk.awaitOutput("109\n");
        both.awaitOutput("109\n");
        assertThat(cli.refused(1, "journal q --name other", journal)).contains(journal.toString());
        writer.signal("TERM");
        assertThat(writer.expectExit(143).err()).isEmpty();
        Files.delete(cli.ring("q"));
        write(110, 130, "--sync 1s");

        assertThat(onDisk.expectExit(0).out()).isEqualTo(numbers(0, 130));
        assertThat(both.expectExit(0).out()).isEqualTo(numbers(0, 130));
        JsonNode info = Cli.json(cli.run("info --json", journal).out());
        assertThat(info.get("messages").asLong()).isEqualTo(130);
        assertThat(info.get("runs").findValuesAsText("endSequence")).containsExactly("110", "20");
        String first = info.at("/runs/0/id").asText();
        assertThat(cli.run("info", journal).out()).contains(first, "0..109", "0..19");
        for (String source : List.of("kept", "q --journal kept")) {
            assertThat(tail(source + " --from 15")).isEqualTo(numbers(125, 130));
            assertThat(tail(source + " --from " + first + ":15")).isEqualTo(numbers(15, 130));
            assertThat(tail(source + " -n 25")).isEqualTo(numbers(105, 130));
        }
        assertThat(cli.refused(1, "tail q --from " + first + ":15")).contains("only a journal");
        cli.run("replay --speed max --from " + first + ":100", journal, "copy");
        assertThat(tail("copy --from oldest")).isEqualTo(numbers(100, 130));
        assertThat(Cli.json(cli.run("info --json --from 15", journal).out())
                        .get("messages")
                        .asLong())
                .isEqualTo(5);
    }

    @Test
    void untilClosedEndsWithItsOwnPublisherThoughTheNextIsInTheJournal() {
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        publisher.offer(0, "a".getBytes(UTF_8));
        cli.start("journal q", journal);
        Child tail = cli.start("tail q --until-closed --journal", journal).awaitOutput("a\n");
        tail.stop();
        publisher.offer(0, "b".getBytes(UTF_8));
        publisher.close();
        cli.run("publish q -m successor");
        tail.resume();

        assertThat(tail.expectExit(0).out()).isEqualTo("a\nb\n");
    }

    @Test
    void whatRetentionRemovedIsAGapOnlyForWhoeverAsksForIt() throws Exception {
        write(0, 5000, "--segment 4k --retain 16k --retain 7d");

        JsonNode info = Cli.json(cli.run("info --json", journal).out());
        int oldest = info.at("/runs/0/firstSequence").asInt();
        assertThat(oldest).isPositive();
        assertThat(tail("kept --from oldest")).isEqualTo(numbers(oldest, 5000));
        assertThat(Cli.lost(cli.start("tail q --from 0 --journal", journal).expectExit(3)))
                .isEqualTo(oldest);
    }

    @Test
    void damageIsNamedAndWhatFollowsIsStillRead() throws Exception {
        write(0, 5000, "--segment 4k");
        Path segment;
        try (Stream<Path> files = Files.list(journal)) {
            segment = files.filter(file -> file.toFile().length() >= 4096)
                    .sorted()
                    .toList()
                    .get(1);
        }
        byte[] bytes = Files.readAllBytes(segment);
        bytes[bytes.length / 2] ^= 1;
        Files.write(segment, bytes);

        for (String words : List.of("tail --from oldest", "tail q --from oldest --journal")) {
            Child tail = cli.start(words, journal).expectExit(1);
            assertThat(tail.err()).contains(segment.toString(), "offset");
            assertThat(tail.out()).startsWith("0\n").endsWith("4999\n");
            assertThat(tail.out().lines().count() + Cli.lost(tail)).isEqualTo(5000);
        }
        assertThat(cli.start("replay --speed max", journal, "copy")
                        .expectExit(1)
                        .err())
                .contains(segment.toString());
        assertThat(Ring.inspect(cli.ring("copy")).published()).isEqualTo(5000);
        JsonNode info = Cli.json(
                cli.start("info --json --from oldest", journal).expectExit(1).out());
        assertThat(info.at("/damage/0").asText()).contains(segment.toString());
        assertThat(info.get("gaps").asLong()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRunThatIsDamagedOrRemovedIsReportedAlikeWithAndWithoutTheRing(boolean removed) throws Exception {
        for (String day : List.of("mon", "tue", "wed")) {
            Files.deleteIfExists(cli.ring("q"));
            cli.run("publish q --slots 16 -m", day);
            cli.run("journal q --until-closed", journal);
        }
        Path middle = journal.resolve("000000000002.segment");
        byte[] bytes = Files.readAllBytes(middle);
        bytes[60] ^= 1;
        Files.write(middle, bytes);
        if (removed) {
            Files.delete(middle);
        }

        Child alone = cli.start("tail --from oldest", journal).expectExit(removed ? 3 : 1);
        Child both = cli.start("tail q --from oldest --journal", journal).expectExit(removed ? 3 : 1);

        assertThat(both.out()).isEqualTo(alone.out()).isEqualTo("mon\nwed\n");
        assertThat(both.err()).isEqualTo(alone.err()).isNotEmpty();
    }

    @Test
    void theJournalOfAnotherRingIsRefused() {
        cli.run("publish quotes --slots 16 -m quote");
        cli.run("publish orders --slots 16 -m order");
        cli.start("journal orders", journal);
        cli.start("tail -f --count 1", journal).expectExit(0);

        assertThat(cli.refused(1, "tail quotes --journal", journal)).contains(journal.toString(), "orders");
    }

    @Test
    void aBareNameIsATopicFirstAndMistakesAreExplained() throws Exception {
        write(0, 3, "");
        Child waiting = cli.shell("mkdir topics; STAMPRING_DIR=topics exec stampring tail kept -f")
                .awaitOutput("write ./kept");
        assertThat(waiting.out()).isEmpty();
        cli.run("publish kept -m topic --slots 16");

        assertThat(tail("kept")).isEqualTo("topic\n");
        assertThat(tail("./kept")).isEqualTo(numbers(0, 3));
        assertThat(cli.refused(2, "tail q --lossless --journal", journal)).contains("--lossless");
        assertThat(cli.refused(2, "journal q --sync often", journal)).contains("never, batch");
        assertThat(cli.refused(2, "info q --since 5m")).contains("not a recording or a journal");
        assertThat(cli.refused(1, "tail", sandbox.directory())).contains("journal");
    }

    /** Publishes numbers through a ring of 16 slots into the journal. */
    private void write(int from, int to, String options) throws InterruptedException {
        Child writer = cli.start(("journal q --until-closed " + options).strip(), journal);
        try (Publisher publisher =
                Publisher.open(cli.ring("q"), RingConfig.defaults().slots(16))) {
            Await.until(
                    "the writer is attached",
                    () -> publisher.info().subscribers().stream()
                            .anyMatch(s -> s.name().equals("journal")));
            for (int n = from; n < to; n++) {
                publisher.publish(0, String.valueOf(n).getBytes(UTF_8));
            }
        }
        writer.expectExit(0);
    }

    private String tail(String words) {
        return cli.shell("stampring tail " + words).expectExit(0).out();
    }

    private static String numbers(int from, int to) {
        return IntStream.range(from, to).mapToObj(n -> n + "\n").collect(joining());
    }
}
