package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.journal.Journal;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code status}, and what {@code lag} and {@code ls} say of journals' readers and of names that are away. */
class StatusIT {
    private static final RingConfig SMALL = RingConfig.defaults().slots(16).maxMessage(32);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Path journal = sandbox.file("j\"1");
    private final Publisher publisher = sandbox.own(Publisher.open(cli.ring("q"), SMALL));
    private final JournalWriter writer = sandbox.own(JournalWriter.open(cli.ring("q"), journal));

    @Test
    void itExitsWith3WhileAPublisherIsHeldBackOrANameIsAway() {
        publishAndWrite(20);
        assertThat(cli.run("status").out())
                .contains("publisher live", "1 subscriber is up to date", "journal keeps " + journal, "1 segment,");

        try (Subscriber slow =
                Subscriber.open(cli.ring("q"), SubscriberOptions.lossless().name("slow"))) {
            publishAndWrite(16);
            Child held = cli.start("status").expectExit(3);
            assertThat(held.out()).containsPattern("slow .* " + slow.position() + " +16 .*holds the publisher back");
            assertThat(held.err()).contains("held back by slow").hasLineCount(1);
        }

        writer.close();
        Child away = cli.start("status --json").expectExit(3);
        assertThat(away.err()).contains("journal (durable and away");
        JsonNode kept = Cli.json(away.out()).get("journals").get(0);
        assertThat(kept.get("path").asText()).isEqualTo(journal.toString());
        assertThat(kept.get("fileSize").asLong())
                .isEqualTo(Journal.inspect(journal).size());
        assertThat(kept.get("freeSpace").asLong()).isPositive();
    }

    @Test
    void aDamagedRingAndAMissingJournalHideNothingElse() throws IOException {
        Path gone = breakTwoThings();

        Child status = cli.start("status").expectExit(1);

        assertThat(status.out()).contains("journal keeps " + gone + ": cannot be read", "journal keeps " + journal);
        assertThat(status.err()).contains("a.ring is not a Stampring file", "the journal of " + cli.ring("b"));
    }

    @Test
    void aRealParserReadsTheMetrics() throws IOException {
        assumeTrue(
                sandbox.can("/usr/bin/python3", "-c", "import prometheus_client"), "needs python3-prometheus-client");
        publishAndWrite(3);
        breakTwoThings();

        Child parser = cli.shell("""
                stampring status --prometheus | /usr/bin/python3 -c '
                import sys
                from prometheus_client.parser import text_fd_to_metric_families
                for family in text_fd_to_metric_families(sys.stdin):
                    for s in family.samples:
                        print(s.name, s.labels.get("path", s.labels["ring"]).split("/")[-1], int(s.value))'""");

        assertThat(parser.expectExit(1).out().lines())
                .contains(
                        "stampring_published_total q.ring 3",
                        "stampring_readable a.ring 0",
                        "stampring_readable q.ring 1",
                        "stampring_journal_readable gone 0",
                        "stampring_journal_size_bytes j\"1 "
                                + Journal.inspect(journal).size())
                .noneMatch(line -> line.startsWith("stampring_journal_free_bytes gone"));
    }

    @Test
    void aJournalsReaderIsNotLappedButTheNextOwnerOfItsRowIs() {
        try (JournalSubscriber reader = JournalSubscriber.open(cli.ring("q"), journal)) {
            publishAndWrite(100);
            Await.until("it has read one", () -> reader.poll((sequence, type, message) -> {}, 1) == 1);
            assertThat(cli.run("lag").out()).containsPattern(" 1 +99 +100% +0 +<- reads the journal");
            assertThat(cli.run("lag --json").out()).containsOnlyOnce("\"readsJournal\":true");
        }
        sandbox.own(Subscriber.open(cli.ring("q"), SubscriberOptions.lossy()));
        publishAndWrite(100);
        assertThat(cli.run("lag").out()).contains("<- lapped").doesNotContain("reads the journal");
    }

    @Test
    void whatNeitherTheRingNorTheJournalHasCountsAsLost() {
        JournalSubscriber reader = sandbox.own(JournalSubscriber.open(
                cli.ring("q"), journal, JournalSubscriberOptions.defaults().onGap((first, count) -> {})));
        publishAndWrite(10);
        writer.close();
        Ring.forget(cli.ring("q"), "journal");
        for (int i = 0; i < 90; i++) {
            publisher.offer(0, new byte[1]);
        }
        Await.until("it has caught up", () -> reader.poll((sequence, type, message) -> {}, 100) == 0);

        assertThat(reader.lost()).isEqualTo(74);
        assertThat(Ring.inspect(cli.ring("q")).subscribers().get(0).lost()).isEqualTo(74);
    }

    @Test
    void aNameThatHasNeverRunIsShownAsAwayThoughItHasNoLag() {
        cli.run("create new --durable audit --durable risk");

        assertThat(cli.run("lag new").out()).containsPattern("audit +- +durable +away +0 +0");
        assertThat(cli.run("ls").out()).contains("0 subscribed, 2 away (audit, risk)");
        assertThat(cli.start("status").expectExit(3).out()).containsPattern("risk +- +durable +away");
    }

    private Path breakTwoThings() throws IOException {
        Files.writeString(cli.ring("a"), "precious");
        Path gone = sandbox.file("gone");
        Ring.create(cli.ring("b"), SMALL);
        JournalWriter.open(cli.ring("b"), gone).close();
        Files.move(gone, sandbox.file("unmounted"));
        return gone;
    }

    private void publishAndWrite(int count) {
        for (int i = 0; i < count; i++) {
            assertThat(publisher.offer(0, new byte[1])).isNotNegative();
            Await.until("it is written", () -> writer.poll() == 1);
        }
    }
}
