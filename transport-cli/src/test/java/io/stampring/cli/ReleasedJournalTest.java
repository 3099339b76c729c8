package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.Journal;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A journal of two runs, the first with timestamps, as the format was first released. Never write it again. */
class ReleasedJournalTest {
    private static final Path RELEASED = Path.of("src/test/released/0.2.0/journal");

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void itIsWholeAndCanBeCarriedOn() throws IOException {
        Path journal = Files.createDirectory(sandbox.file("journal"));
        for (File file : RELEASED.toFile().listFiles()) {
            Files.copy(file.toPath(), journal.resolve(file.getName()));
        }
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
                        "0 7 1000 hello",
                        "1 7 1000 ",
                        "2 7 1001 " + spilled,
                        "lost 3+2",
                        "5 65535 1001 last");
        assertThat(seen.subList(6, 12))
                .containsExactly(
                        "text/plain false",
                        "0 7 2000 hello",
                        "1 7 2000 ",
                        "2 7 2000 " + spilled,
                        "lost 3+2",
                        "5 65535 2000 last");
        assertThat(Journal.inspect(journal).runs())
                .extracting(run -> run.messages())
                .containsExactly(4L, 4L, 1L);
        assertThat(journal.resolve("000000000001.index"))
                .hasSameBinaryContentAs(RELEASED.resolve("000000000001.index"));
    }
}
