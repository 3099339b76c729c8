package io.stampring.journal;

import static io.stampring.journal.JournalInfo.Ending.CUT;
import static io.stampring.journal.JournalInfo.Ending.OPEN;
import static io.stampring.journal.JournalInfo.Ending.WHOLE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.internal.ring.JournalLinks;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** How a run ends, and who hears of it. */
class JournalEndingTest extends JournalScene {
    private static final String WHOLE_STORY = "run 0 1 run 0";
    private static final String CUT_STORY = "run 0 1 CUT_SHORT run 0";

    @Test
    void aRingThatGoesWhileItsWriterIsBehindLeavesACut() throws IOException {
        long first = Ring.inspect(ring).id();
        writeTwoAndStop();
        publish(5);
        replaceRing();

        assertEveryoneIsTold(CUT_STORY, CUT);
        assertThat(readAll()).containsExactly("0..1", "0..0");
        assertThat(story(JournalMerge.of(List.of(reader())))).isEqualTo(CUT_STORY);
        assertThat(story(reader().seek(Start.at(new Position(first, 2))).asSource()))
                .contains("CUT_SHORT");
        assertThat(story(reader().seek(Start.sequence(0)).asSource())).isEqualTo("run 0");
    }

    @Test
    void aWriterThatOutlastsThePublisherLeavesTheRunWhole() throws IOException {
        try (JournalWriter writer = writer()) {
            write(writer, 2);
            publisher.close();
        }
        replaceRing();

        assertEveryoneIsTold(WHOLE_STORY, WHOLE);
        assertThat(files(".whole")).isEmpty();
    }

    @Test
    void aWriterSealsWhileItRunsAndAgainAfterEachPublisher() throws IOException {
        JournalWriter writer = writer();
        for (int round = 0; round < 2; round++) {
            write(writer, 1);
            assertThat(files(".whole")).isEmpty();
            publisher.close();
            Await.until("it has sealed", () -> writer.poll() == 0 && isSealed());
            publisher = sandbox.own(Publisher.open(ring));
        }
    }

    @Test
    void aPublisherThatComesAfterTheWriterHasGoneBreaksTheSeal() throws IOException {
        writeTwoAndSeal();
        publisher = sandbox.own(Publisher.open(ring));
        publish(5);
        replaceRing();

        assertEveryoneIsTold(CUT_STORY, CUT);
    }

    @Test
    void aJournalWhoseNameGoesToAnotherLosesItsSeal() throws IOException {
        writeTwoAndSeal();
        JournalWriter.open(ring, sandbox.file("other")).close();
        replaceRing();

        assertEveryoneIsTold(CUT_STORY, CUT);
    }

    @Test
    void aSealDoesNotHideALaterRingThatWasRolledUnseen() throws IOException, InterruptedException {
        writeTwoAndSeal();
        replaceRing();
        publish(3);
        publisher.close();
        Ring.roll(ring, RingConfig.defaults(), 0, SECONDS);
        createRing();

        assertEveryoneIsTold(CUT_STORY, CUT);
    }

    @Test
    void aSubscriberThatStartsInTheRingHearsOfDamageBeforeThat() throws IOException {
        writeTwoAndSeal();
        replaceRing();
        writer().close();
        resize(files(".segment").get(0), 10);
        publish(1);

        assertThat(story(sandbox.own(JournalSubscriber.open(ring, journal)).asSource()))
                .isEqualTo("BAD_FILE run 0");
    }

    @Test
    void aRollTellsExactlyWhatTheJournalLacks() throws InterruptedException {
        writeTwoAndStop();
        publish(5);
        publisher.close();
        Ring.forget(ring, "journal");
        Ring.roll(ring, RingConfig.defaults(), 0, SECONDS);
        createRing();

        assertEveryoneIsTold("run 0 1 lost 2+5 run 0", WHOLE);
        assertThat(Journal.inspect(journal).runs().get(0).lost()).isEqualTo(5);
    }

    @Test
    void aWriterThatIsThereForARollLeavesTheRunWhole() throws InterruptedException {
        JournalWriter writer = writer();
        write(writer, 2);
        publisher.close();
        CompletableFuture<Void> following = CompletableFuture.runAsync(
                () -> Await.until("it has moved", () -> writer.poll() >= 0 && writer.position() == 0),
                task -> new Thread(task).start());
        Ring.roll(ring, RingConfig.defaults(), Await.DEADLINE_SECONDS, SECONDS);
        following.join();

        assertThat(endings()).containsExactly(WHOLE, OPEN);
    }

    @Test
    void aStartByTimeThatCrossesDamageHearsOfTheCutBehindIt() throws IOException {
        writer().close();
        Path segment = lastSegment();
        long start = Files.size(segment);
        writeTwoAndStop();
        replaceRing();
        try (JournalWriter writer = writer()) {
            publishAt(5000);
            drain(writer);
        }
        resize(segment, start + 1);
        publisher.close();
        Files.delete(ring);
        JournalSubscriberOptions options = JournalSubscriberOptions.defaults().start(Start.time(0));

        assertThat(story(sandbox.own(JournalSubscriber.open(ring, journal, options))
                        .asSource()))
                .contains("CUT_SHORT")
                .isEqualTo(story(reader().seek(Start.time(0)).asSource()));
    }

    @Test
    void aWriterThatLeavesARingCutsTheRunOnlyIfItsPublisherIsLive() throws IOException {
        JournalWriter writer = writer();
        write(writer, 2);
        replaceRing();
        publish(3);
        Await.until("it has moved", () -> writer.poll() >= 0 && writer.written() == 5);
        Files.delete(ring);
        createRing();
        publish(1);
        Await.until("it has moved again", () -> writer.poll() >= 0 && writer.written() == 6);

        assertThat(endings()).containsExactly(WHOLE, CUT, OPEN);
        assertThat(writer.cuts()).isOne();
    }

    @Test
    void aSubscriberThatReadTheRunToItsEndInTheRingHearsNoCut() throws IOException {
        writeTwoAndStop();
        MessageSource source = subscriber().asSource();
        publish(1);
        assertThat(story(source)).isEqualTo("run 0 1 2");
        replaceRing();
        write(writer(), 1);

        List<String> events = new ArrayList<>();
        Await.until("it has the new ring's message", () -> tell(source, events).contains("0"));
        assertThat(events).containsExactly("run", "0");
        assertThat(endings()).containsExactly(CUT, OPEN);
    }

    @Test
    void aWriterThatWasThereBeforeItsRingCountsWhatItMissed() {
        publish(1030);
        config = config.fromFirstMessage();
        JournalWriter writer = writer();
        drain(writer);

        assertThat(writer.lost()).isEqualTo(6);
        assertThat(readAll()).containsExactly("lost 0..5", "6..1029");
    }

    /** A subscriber judges before there is a writer, and must agree with what that records. */
    private void assertEveryoneIsTold(String story, JournalInfo.Ending ending) {
        publish(1);
        MessageSource early = subscriber().asSource();
        assertThat(story(early)).isEqualTo(story);
        JournalWriter writer = writer();
        drain(writer);

        assertThat(writer.cuts()).isEqualTo(ending == CUT ? 1 : 0);
        assertThat(endings()).containsExactly(ending, OPEN);
        assertThat(story(early)).isEmpty();
        assertThat(story(reader().asSource())).isEqualTo(story);
        assertThat(story(subscriber().asSource())).isEqualTo(story);
        JournalSubscriber released = sandbox.own(JournalSubscriber.open(
                ring, journal, JournalSubscriberOptions.defaults().onGap((first, count) -> {})));
        Await.until("all is read", () -> released.poll((s, t, m) -> {}, 10) >= 0 && released.received() == 3);
    }

    private void writeTwoAndStop() {
        try (JournalWriter writer = writer()) {
            write(writer, 2);
        }
    }

    private void writeTwoAndSeal() {
        writeTwoAndStop();
        publisher.close();
        writer().close();
        assertThat(isSealed()).isTrue();
    }

    private boolean isSealed() {
        Path seal = JournalLinks.seal(journal, Ring.inspect(ring).id());
        return Files.exists(seal);
    }

    private JournalSubscriber subscriber() {
        return sandbox.own(JournalSubscriber.open(ring, journal));
    }

    private List<JournalInfo.Ending> endings() {
        return Journal.inspect(journal).runs().stream()
                .map(JournalInfo.Run::ending)
                .toList();
    }

    private static String story(MessageSource source) {
        return String.join(" ", tell(source, new ArrayList<>()));
    }

    private static List<String> tell(MessageSource source, List<String> events) {
        source.listen(new SourceListener() {
            @Override
            public void onRun(RunInfo run) {
                events.add("run");
            }

            @Override
            public void onGap(long first, long count) {
                events.add("lost " + first + "+" + count);
            }

            @Override
            public void onFault(StampringException fault) {
                events.add(fault.reason().name());
            }
        });
        while (source.isReady()) {
            assertThat(events).hasSizeLessThan(100);
            source.poll((sequence, type, message) -> events.add(Long.toString(sequence)), 10);
        }
        return events;
    }
}
