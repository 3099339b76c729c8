package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The times of messages, in {@code tail}, {@code record} and {@code replay}. */
class TimeIT {
    private static final Instant OPEN = Instant.parse("2017-04-25T13:30:00Z");

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Publisher publisher = sandbox.own(
            Publisher.open(cli.ring("q"), RingConfig.defaults().slots(16).timestamps()));

    @Test
    void timesGoThroughARecordingAndAJournalIntoANewRing() {
        offer("a", OPEN);
        offer("b", OPEN.plusNanos(1));
        publisher.close();
        cli.shell("""
                stampring record q - --until-closed | tee day.rec | stampring replay - piped &&
                stampring journal q kept --until-closed && stampring replay kept copy""").expectExit(0);

        for (Object source : List.of("q", "piped", "copy", sandbox.file("day.rec"), sandbox.file("kept"))) {
            assertThat(cli.run("tail --json", source).out()).as("%s", source).isEqualTo("""
                    {"seq":0,"type":0,"time":"2017-04-25T13:30:00.000000000Z","text":"a"}
                    {"seq":1,"type":0,"time":"2017-04-25T13:30:00.000000001Z","text":"b"}
                    """);
        }
        cli.run("create plain --slots 16");
        cli.run("replay", sandbox.file("day.rec"), "plain");
        assertThat(cli.run("tail plain --json").out()).hasLineCount(2).doesNotContain("time");
        assertThat(cli.refused(1, "tail plain --since 5m")).contains("no timestamps", "--timestamps");
    }

    @Test
    void sinceStartsAtTheFirstMessageThatLateAndSkipsNothingAfterIt() {
        offer("early", OPEN);
        offer("first", OPEN.plusSeconds(2));
        offer("stepped back", OPEN);
        publisher.close();
        cli.shell("stampring record q day.rec --until-closed && stampring journal q kept --until-closed")
                .expectExit(0);

        for (String source : List.of("q", "day.rec", "kept", "q --journal kept")) {
            assertThat(cli.shell("stampring tail --since 2017-04-25T09:30:01-04:00 " + source)
                            .expectExit(0)
                            .out())
                    .as(source)
                    .isEqualTo("first\nstepped back\n");
        }
        assertThat(cli.run("tail q --since 5m").out()).isEmpty();
        assertThat(cli.refused(2, "tail q --since 5m -n 3")).contains("--since and -n");
    }

    @Test
    void aTimeThatIsYetToComeIsWaitedFor() {
        Child tail = cli.start("tail q --until-closed --since", OPEN);
        cli.awaitSubscribers("q", 1);
        offer("early", OPEN.minusNanos(1));
        offer("first", OPEN);
        publisher.close();

        assertThat(tail.expectExit(0).out()).isEqualTo("first\n");
    }

    @Test
    void statsAccountForEveryMessageAndGoOnWhileTheRingIsQuiet() {
        Child stats = cli.start("tail q --stats --json --until-closed");
        Child table = cli.start("tail q --stats");
        cli.awaitSubscribers("q", 2);
        offer("12345", Instant.now().minusSeconds(3600));
        publisher.offerGap(7);
        offer("678", Instant.now().minusSeconds(3600));
        stats.awaitOutput("\"messages\":0");
        table.awaitOutput(" s\n");
        publisher.close();

        List<JsonNode> lines = stats.expectExit(3).out().lines().map(Cli::json).toList();
        assertThat(List.of("messages", "bytes", "lost"))
                .map(key ->
                        lines.stream().mapToLong(line -> line.get(key).asLong()).sum())
                .containsExactly(2L, 8L, 7L);
        assertThat(lines)
                .filteredOn(line -> line.get("messages").asLong() > 0)
                .allSatisfy(line -> assertThat(line.get("p50Nanos").asDouble()).isBetween(3.59e12, 3.7e12));
        assertThat(table.out()).startsWith("TIME").contains("P99").doesNotContain("12345");
    }

    private void offer(String text, Instant time) {
        publisher.useTime(Instant.EPOCH.until(time, ChronoUnit.NANOS));
        publisher.offer(0, text.getBytes(UTF_8));
    }
}
