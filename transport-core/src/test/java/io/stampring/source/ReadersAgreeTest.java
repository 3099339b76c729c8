package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.StampringException;
import io.stampring.journal.JournalMerge;
import io.stampring.journal.JournalReader;
import io.stampring.journal.JournalSubscriber;
import io.stampring.journal.JournalSubscriberOptions;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Start;
import io.stampring.testing.HarmedJournal;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Transcript;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** For a longer run, pass {@code -Dstampring.readers.cases} and {@code -Dstampring.readers.seed}. */
class ReadersAgreeTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    static LongStream seeds() {
        long first = Long.getLong("stampring.readers.seed", 1);
        return LongStream.range(first, first + Long.getLong("stampring.readers.cases", 30));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyReaderTellsTheSameOfAHarmedJournalAndLosesNothingInSilence(long seed) throws IOException {
        HarmedJournal journal = new HarmedJournal(sandbox.directory(), seed);
        for (Start start : journal.starts()) {
            String expected = null;
            for (Map.Entry<String, Function<Transcript, String>> way :
                    ways(journal, start).entrySet()) {
                Transcript told = new Transcript(journal.ringIds);
                String text = "";
                try {
                    text = way.getValue().apply(told);
                    journal.check(start, told.events());
                    expected = expected == null ? text : expected;
                    assertThat(text).isEqualTo(expected);
                } catch (AssertionError | RuntimeException e) {
                    throw new AssertionError(
                            "seed %d, %s from %s: %s%ntold: %s%s%s"
                                    .formatted(seed, way.getKey(), start, e.getMessage(), text, told.peek(), journal),
                            e);
                }
            }
        }
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void anEndCutsTheSameStretchFromEveryReader(long seed) throws IOException {
        HarmedJournal journal = new HarmedJournal(sandbox.directory(), seed);
        Start start = Start.oldest();
        Transcript whole = new Transcript(journal.ringIds);
        whole.drain(reader(journal, start).asSource());
        for (End end : journal.ends()) {
            Transcript stored = new Transcript(journal.ringIds);
            String expected =
                    stored.finish(reader(journal, start).asSource().until(end).until(End.caughtUp()));
            String description = "seed " + seed + ", " + end + ", told " + expected + journal;
            assertThat(stored.events())
                    .as(description)
                    .isEqualTo(whole.events().subList(0, stored.events().size()));
            assertThat(messagesOf(stored.events()))
                    .as(description)
                    .isEqualTo(messagesBefore(end, whole.events(), journal.ringIds));

            Path ring = journal.ringAddsNothing() ? journal.ring : sandbox.file("none");
            assertThat(new Transcript(journal.ringIds)
                            .finish(subscriber(ring, journal, start)
                                    .until(End.caughtUp())
                                    .until(end)))
                    .as(description)
                    .isEqualTo(expected);
        }
    }

    private static long messagesOf(List<Transcript.Event> events) {
        return events.stream()
                .filter(event -> event.what() == Transcript.What.MESSAGE)
                .count();
    }

    /** The end of a run that is lost whole is never met. */
    private static long messagesBefore(End end, List<Transcript.Event> events, List<Long> ringIds) {
        int run = ringIds.indexOf(end.ringId());
        boolean inRun = false;
        long count = 0;
        long position = 0;
        for (Transcript.Event event : events) {
            boolean message = event.what() == Transcript.What.MESSAGE;
            position = Math.max(position, event.first());
            inRun |= event.run() == run && event.what() == Transcript.What.RUN;
            boolean reached =
                    switch (end.kind()) {
                        case COUNT -> count == end.value();
                        case TIME -> message && event.time() >= end.value();
                        case SEQUENCE -> position >= end.value();
                        default -> inRun && (event.run() != run || event.first() >= end.value());
                    };
            if (reached) {
                break;
            }
            count += message ? 1 : 0;
            position = Math.max(position, event.end());
        }
        return count;
    }

    private Map<String, Function<Transcript, String>> ways(HarmedJournal journal, Start start) {
        Map<String, Function<Transcript, String>> ways = new LinkedHashMap<>();
        ways.put(
                "a reader's source",
                told -> told.finish(reader(journal, start).asSource().until(End.caughtUp())));
        ways.put("a reader", told -> read(reader(journal, start), told));
        ways.put("a merge of one", told -> told.finish(JournalMerge.of(List.of(reader(journal, start)))));
        for (End end : List.of(End.caughtUp(), End.publisherEnded())) {
            ways.put(
                    "a subscriber with no ring until " + end,
                    told -> told.finish(
                            subscriber(sandbox.file("none"), journal, start).until(end)));
            if (journal.ringAddsNothing()) {
                ways.put(
                        "a subscriber until " + end,
                        told -> told.finish(
                                subscriber(journal.ring, journal, start).until(end)));
            }
        }
        return ways;
    }

    private JournalReader reader(HarmedJournal journal, Start start) {
        JournalReader reader = sandbox.own(JournalReader.open(journal.directory));
        reader.seek(start);
        return reader;
    }

    private MessageSource subscriber(Path ring, HarmedJournal journal, Start start) {
        return sandbox.own(JournalSubscriber.open(
                        ring,
                        journal.directory,
                        JournalSubscriberOptions.defaults().start(start)))
                .asSource();
    }

    private static String read(JournalReader reader, Transcript told) {
        reader.onRun(told::onRun).onGap(told::onGap);
        for (int polls = 0; reader.isReady(); polls++) {
            assertThat(polls).isLessThan(10_000);
            try {
                reader.poll(told, 3);
            } catch (StampringException e) {
                told.onFault(e);
            }
        }
        return told.take();
    }
}
