package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.Journal;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Journals of two runs, the first with timestamps, as the format was first released. Never write them again. */
class ReleasedJournalTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @ParameterizedTest
    @CsvSource({
        "journal, 1000, 1000, 1001, 1001, 2000",
        "command-journal, 1797756797240319832, 1797756797240319832, 1797756797240319832, 1797756797251916962,"
                + " 1798162439084362311"
    })
    void itIsWholeAndCanBeCarriedOn(String name, long time0, long time1, long time2, long time5, long secondRun)
            throws IOException {
        Path journal = Release.V0_2_0.unpack(name, sandbox.file("journal"));
        sandbox.own(Publisher.open(sandbox.file("ring"))).offer(0, new byte[0]);
        sandbox.own(JournalWriter.open(sandbox.file("ring"), journal)).poll();
        List<String> seen = new ArrayList<>();

        sandbox.own(JournalReader.open(journal))
                .onRun(run -> seen.add(run.contentType() + " " + run.hasTimestamps()))
                .onGap((first, count) -> seen.add("lost " + first + "+" + count))
                .poll(
                        (sequence, type, message) ->
                                seen.add(sequence + " " + type + " " + MessageHandler.timeOf(message) + " "
                                        + message.getStringWithoutLengthUtf8(0, message.capacity())),
                        10);

        String spilled = "spilled ".repeat(20);
        assertThat(seen.subList(0, 6))
                .containsExactly(
                        "text/plain true",
                        "0 7 " + time0 + " hello",
                        "1 7 " + time1 + " ",
                        "2 7 " + time2 + " " + spilled,
                        "lost 3+2",
                        "5 65535 " + time5 + " last");
        assertThat(seen.subList(6, 12))
                .containsExactly(
                        "text/plain false",
                        "0 7 " + secondRun + " hello",
                        "1 7 " + secondRun + " ",
                        "2 7 " + secondRun + " " + spilled,
                        "lost 3+2",
                        "5 65535 " + secondRun + " last");
        assertThat(Journal.inspect(journal).runs())
                .extracting(run -> run.messages())
                .containsExactly(4L, 4L, 1L);
        assertThat(journal.resolve("000000000001.index"))
                .hasSameBinaryContentAs(Release.V0_2_0.file(name).resolve("000000000001.index"));
    }
}
