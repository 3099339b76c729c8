package io.stampring.cli;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.journal.JournalReader;
import io.stampring.ring.End;
import io.stampring.ring.Position;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Start;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.HarmedJournal;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Transcript;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** For a longer run, pass {@code -Dstampring.readers.cases} and {@code -Dstampring.readers.seed}. */
class ReadersAgreeIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    static LongStream seeds() {
        long first = Long.getLong("stampring.readers.seed", 1);
        return LongStream.range(first, first + Long.getLong("stampring.readers.cases", 2));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void bothTailsTellWhatTheLibraryDoesOfAHarmedJournal(long seed) throws IOException {
        HarmedJournal journal = new HarmedJournal(sandbox.directory(), seed);
        for (Start start : journal.starts()) {
            Transcript told = new Transcript(journal.ringIds);
            try (JournalReader reader = JournalReader.open(journal.directory)) {
                reader.seek(start);
                told.finish(reader.asSource().until(End.caughtUp()));
            }
            String tail = "tail --json --framing hex " + optionOf(start);
            String description = "seed " + seed + ", " + tail + journal;
            Child disk = cli.start(tail, journal.directory);
            Child both = cli.start(
                    tail,
                    journal.ringAddsNothing() ? journal.ring : sandbox.file("none.ring"),
                    "--journal",
                    journal.directory);

            assertThat(disk.awaitExit())
                    .as(() -> description + "\n" + disk.err())
                    .isEqualTo(exitCodeOf(told));
            assertThat(sequencesOf(disk)).as(description).isEqualTo(sequencesOf(told));
            assertThat(disk.err().isEmpty())
                    .as(() -> description + "\n" + disk.err())
                    .isEqualTo(exitCodeOf(told) == 0);
            assertThat(both.awaitExit())
                    .as(() -> description + "\n" + both.err())
                    .isEqualTo(disk.awaitExit());
            assertThat(both.out()).as(description).isEqualTo(disk.out());
            assertThat(both.err()).as(description).isEqualTo(disk.err());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRecordingAndAJournalOfOneRingAgreeAndDateNothingEarly(boolean timestamps) throws Exception {
        RingConfig config = RingConfig.defaults().slots(256).maxMessage(Transcript.LONGEST);
        Path recording = sandbox.file("day.rec");
        Path journal = sandbox.file("journal");
        Map<Long, Instant> published = new HashMap<>();
        List<Child> writers;
        try (Publisher publisher = Publisher.open(cli.ring("q"), timestamps ? config.timestamps() : config)) {
            writers = List.of(
                    cli.start("record q --lossless --until-closed", recording),
                    cli.start("journal q --until-closed --segment 64KiB", journal));
            cli.awaitSubscribers("q", 2);
            for (long sequence = 0; sequence < 10_000; sequence = publisher.nextSequence()) {
                if (sequence == 7000) {
                    Await.until("the gap is declared", () -> publisher.offerGap(5) >= 0);
                } else {
                    Instant before = Instant.now();
                    if (timestamps) {
                        publisher.useTime(nanosOf(before));
                    }
                    published.put(sequence, before);
                    publisher.publish(Payloads.type(sequence), Transcript.payload(sequence));
                }
            }
        }
        writers.forEach(writer -> writer.expectExit(3));

        String middle = timestamps ? "--since " + published.get(5000L) : "--from 7002";
        for (String start : List.of("--from oldest", middle)) {
            Child recorded = cli.start("tail --json --framing hex " + start, recording);
            Child journalled = cli.start("tail --json --framing hex " + start, journal);
            assertThat(recorded.expectExit(3).err())
                    .isEqualTo(journalled.expectExit(3).err());
            String times = timestamps ? "^$" : "\"time\":\"[^\"]*\"";
            assertThat(recorded.out().replaceAll(times, ""))
                    .contains("\"seq\":9999,")
                    .isEqualTo(journalled.out().replaceAll(times, ""));
            for (Child tail : List.of(recorded, journalled)) {
                linesOf(tail)
                        .filter(line -> line.has("seq"))
                        .forEach(line -> assertThat(
                                        Instant.parse(line.get("time").asText()))
                                .as("%s of the %s", line, tail == recorded ? "recording" : "journal")
                                .isAfterOrEqualTo(published.get(line.get("seq").asLong())));
            }
        }
    }

    private static String optionOf(Start start) {
        return switch (start.kind()) {
            case SEQUENCE -> "--from " + start.value();
            case POSITION -> "--from " + new Position(start.ringId(), start.value());
            case TIME -> "--since " + Instant.ofEpochSecond(0, start.value());
            default -> "--from oldest";
        };
    }

    private static int exitCodeOf(Transcript told) {
        if (told.events().stream().anyMatch(event -> event.reason().equals("BAD_FILE"))) {
            return 1;
        }
        return told.events().stream()
                        .anyMatch(event -> event.what() == Transcript.What.GAP || event.what() == Transcript.What.FAULT)
                ? 3
                : 0;
    }

    private static List<String> sequencesOf(Transcript told) {
        List<String> lines = new ArrayList<>();
        for (Transcript.Event event : told.events()) {
            if (event.what() == Transcript.What.MESSAGE) {
                lines.add(event.first() + " " + event.time() + " "
                        + HexFormat.of().formatHex(Transcript.payload(event.first())));
            } else if (event.what() == Transcript.What.GAP) {
                lines.add("lost " + event.first() + "+" + (event.end() - event.first()));
            }
        }
        return lines;
    }

    private static List<String> sequencesOf(Child tail) {
        return linesOf(tail)
                .map(line -> line.has("gap")
                        ? "lost " + line.at("/gap/first") + "+" + line.at("/gap/count")
                        : line.get("seq") + " "
                                + nanosOf(Instant.parse(line.get("time").asText())) + " "
                                + line.get("hex").asText())
                .toList();
    }

    private static Stream<JsonNode> linesOf(Child tail) {
        return Stream.of(Cli.json(tail.out().lines().collect(Collectors.joining(",", "[", "]"))))
                .flatMap(lines -> IntStream.range(0, lines.size()).mapToObj(lines::get));
    }

    private static long nanosOf(Instant time) {
        return SECONDS.toNanos(time.getEpochSecond()) + time.getNano();
    }
}
