package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.Journal;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The commands tell of what a journal may lack at the ends of its runs. */
class CutRunIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Path journal = sandbox.file("j");

    @Test
    void whoeverRecordsOrCrossesACutSaysSoAndExitsWith3() throws IOException {
        publish(2, RingConfig.defaults());
        try (JournalWriter writer = JournalWriter.open(cli.ring("q"), journal)) {
            writer.poll();
        }
        publish(1, RingConfig.defaults());
        Files.delete(cli.ring("q"));
        publish(2, RingConfig.defaults());

        assertThat(cli.refused(3, "journal q --until-closed", journal)).contains("was cut");

        for (String command : List.of(
                "tail ./j --from oldest",
                "tail q --journal j --from oldest",
                "replay ./j copy --speed max",
                "record ./j copy.rec",
                "info ./j --from oldest")) {
            assertThat(cli.shell("stampring " + command).expectExit(3).err())
                    .as(command)
                    .containsPattern("was cut at [0-9a-f]{16}:2")
                    .hasLineCount(1);
        }
        Child info = cli.start("info --json", journal).expectExit(3);
        assertThat(Cli.json(info.out()).findValuesAsText("ended")).containsExactly("cut", "open");
        assertThat(cli.run("info --from 0", journal).out()).containsPattern("ended +open");
    }

    @Test
    void aWriterThatWaitedForItsRingCountsWhatItCameTooLateFor() {
        Child writer = cli.start("journal q --until-closed", journal).awaitOutput("waiting for");
        writer.stop();
        publish(100, RingConfig.defaults().slots(16));
        writer.resume();

        assertThat(writer.expectExit(3).err()).contains("lacks 84 messages");
    }

    @Test
    void aWriterThatIsTerminatedFirstWritesWhatTheRingHolds() {
        cli.run("create q --slots 512k");
        Child writer = cli.start("journal q", journal);
        cli.awaitSubscribers("q", 1);
        writer.stop();
        publish(500_000, RingConfig.defaults());
        writer.signal("TERM");
        writer.resume();

        assertThat(writer.expectExit(143).err()).isEmpty();
        assertThat(Journal.inspect(journal).runs().get(0).messages()).isEqualTo(500_000);
    }

    private void publish(int count, RingConfig config) {
        try (Publisher publisher = Publisher.open(cli.ring("q"), config)) {
            for (int i = 0; i < count; i++) {
                assertThat(publisher.offer(0, new byte[] {'m'})).isNotNegative();
            }
        }
    }
}
