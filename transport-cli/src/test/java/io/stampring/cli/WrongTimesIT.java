package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.temporal.ChronoUnit.NANOS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Times that are out of order, and local times in zones that the JVM does not find. */
class WrongTimesIT {
    private static final Instant MIDNIGHT = Instant.parse("2017-10-29T00:00:00Z");
    private static final long DAY = 86_400_000;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void aStartAnEndAndAMergeThatOneTimeMisleadsSaySo() {
        record("q", 0, DAY, 2, 3, 4);
        record("other", 1, 5);
        cli.shell("stampring journal q kept --until-closed").expectExit(0);

        for (String source : List.of("q", "q.rec", "q --journal kept")) {
            Child until = cli.shell("stampring tail --until 2017-10-29T00:00:00.004Z " + source)
                    .expectExit(0);
            assertThat(until.out()).isEqualTo("0\n");
            assertThat(until.err())
                    .contains("ended at message 1", "back to message 2")
                    .hasLineCount(1);
        }
        Child since = cli.shell("stampring tail kept --since 2017-10-29T00:00:00.004Z")
                .expectExit(0);
        assertThat(since.out()).isEqualTo("1\n2\n3\n4\n");
        assertThat(since.err()).contains("from message 1", "before --since").hasLineCount(1);
        assertThat(cli.shell("stampring tail q.rec other.rec --from oldest")
                        .expectExit(0)
                        .err())
                .contains("from message 1 of q.rec", "merge")
                .hasLineCount(1);
    }

    @Test
    void aPacedReplayPassesWrongTimesAndWaitsOutANight() {
        record("q", 0, DAY, 2, -9_000 * DAY, 4, 900 * DAY, 900 * DAY + 1, 7, DAY / 2 + 7, DAY / 2 + 8);

        Child replay = cli.start("replay", sandbox.file("q.rec"), "copy");

        Await.until("the night is told", () -> replay.err().matches("(?s).*waiting 1[12]:.*\n"));
        assertThat(replay.err()).contains("message 1 has the time", "step back", "jump over 31 days");
        assertThat(Ring.inspect(cli.ring("copy")).published()).isEqualTo(8);
        assertThat(cli.run("tail copy").out()).isEqualTo("0\n1\n2\n3\n4\n5\n6\n7\n");
    }

    @Test
    void aLocalTimeMeansWhatItMeansToDate() {
        String berlin = "/usr/share/zoneinfo/Europe/Berlin";
        assumeTrue(Files.exists(Path.of(berlin)) && sandbox.can("date", "--version"), "needs tzdata and GNU date");
        for (String zone : List.of(":" + berlin, "CET-1CEST,M3.5.0,M10.5.0/3", "<+0545>-5:45", "")) {
            // The refusal spells out both times. In Berlin, the first of them comes twice.
            Child both = cli.shell("export TZ='" + zone + "'; for t in 2017-10-29T02:30 2017-01-02; do"
                    + " date -u -d @$(date -d $t +%s) +%FT%T; done;"
                    + " stampring tail q --since 2017-10-29T02:30 --until 2017-01-02");
            assertThat(both.expectExit(2).out()).hasLineCount(2);
            assertThat(both.err()).as(zone).contains(both.out().lines().toList());
        }
    }

    /** Each message is its sequence, at so many milliseconds after midnight. */
    private void record(String topic, long... millis) {
        try (Publisher publisher =
                Publisher.open(cli.ring(topic), RingConfig.defaults().slots(16).timestamps())) {
            for (int i = 0; i < millis.length; i++) {
                publisher.useTime(Instant.EPOCH.until(MIDNIGHT.plusMillis(millis[i]), NANOS));
                publisher.offer(0, String.valueOf(i).getBytes(UTF_8));
            }
        }
        cli.run("record " + topic + " --until-closed", sandbox.file(topic + ".rec"));
    }
}
