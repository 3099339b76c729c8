package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Stretches of time, merges, exports, and several rings at once. */
class SeveralSourcesIT {
    private static final Instant OPEN = Instant.parse("2017-04-25T13:30:00Z");
    private static final String SCHEMA = """
            <messageSchema package="t" id="1" version="0"><types><composite name="messageHeader">
            <type name="blockLength" primitiveType="uint16"/><type name="templateId" primitiveType="uint16"/>
            <type name="schemaId" primitiveType="uint16"/><type name="version" primitiveType="uint16"/>
            </composite></types><message name="Tick" id="1"><field name="size" id="1" type="uint8"/></message>
            </messageSchema>""";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void untilEndsEverySourceBeforeItsTimeAndStartsWithTheOldest() {
        store("a", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12);
        run("record a a.rec --until " + at(12));

        for (String source : List.of("a", "a -f", "a.rec", "a.journal", "a --journal a.journal")) {
            assertThat(run("tail " + source + " --until " + at(2))).as(source).isEqualTo("a0\na1\n");
        }
        JsonNode info = Cli.json(run("info a.rec --json --since " + at(1) + " --until " + at(4)));
        assertThat(info.get("messages").asInt()).isEqualTo(3);
        assertThat(info.get("complete").asBoolean()).isTrue();
        assertThat(run("tail a.rec -n 1")).isEqualTo("a11\n");
    }

    @Test
    void aDateIsLocalMidnightAndARingWithoutTimesNeedsItsJournal() {
        store("a", 0, 5399, 5400);
        run("publish plain -m x && stampring journal plain plain.journal --until-closed");

        assertThat(cli.shell("TZ=Asia/Tokyo stampring tail a --since 2017-04-25 --until 2017-04-26")
                        .expectExit(0)
                        .out())
                .isEqualTo("a0\na5399\n");
        assertThat(cli.refused(1, "tail plain --until 5m")).contains("no timestamps", "--until", "journal");
        assertThat(run("tail plain --journal plain.journal --until " + Instant.now()))
                .isEqualTo("x\n");
        assertThat(cli.refused(2, "tail a --since 5m --until 10m")).contains("before --since");
    }

    @Test
    void journalsAndRecordingsAreMergedByTimeWithTiesInTheirOrder() {
        store("a", 0, 2, 3);
        store("b", 1, 2, 4);
        run("record b b.rec --until-closed");

        assertThat(run("tail b.rec a.journal")).isEqualTo("a0\nb1\nb2\na2\na3\nb4\n");
        assertThat(run("tail a.journal b.rec --json -n 1")).isEqualTo("""
                {"source":"a.journal","seq":2,"type":0,"time":"2017-04-25T13:30:03.000000000Z","text":"a3"}
                {"source":"b.rec","seq":2,"type":0,"time":"2017-04-25T13:30:04.000000000Z","text":"b4"}
                """);
        run("replay a.journal b.rec both --speed max --since " + at(1) + " --until " + at(4));
        assertThat(run("tail both --until " + at(3))).isEqualTo("b1\na2\nb2\n");
        assertThat(Ring.inspect(cli.ring("both")).published()).isEqualTo(4);
    }

    @Test
    void eachSourceIsDecodedByItsOwnSchemaAndOneRingCannotTakeBoth() throws IOException {
        Files.writeString(sandbox.file("tick.xml"), SCHEMA);
        store("a", 0);
        run(
                "publish s --schema tick.xml --framing hex -m 010001000100000007 && stampring record s s.rec --until-closed");

        assertThat(run("tail s.rec a.journal"))
                .startsWith("a0\n{\"source\":\"s.rec\",")
                .endsWith("\"message\":\"Tick\",\"fields\":{\"size\":7}}\n");
        assertThat(cli.refused(1, "replay", sandbox.file("a.journal"), sandbox.file("s.rec"), "both"))
                .contains("a.journal", "s.rec", "schema");
        assertThat(cli.ring("both")).doesNotExist();
    }

    @Test
    void aPatternTakesInRingsAsTheyAppearAndALossNamesItsSource() throws IOException {
        cli.run("publish orders.a -m a0");
        cli.run("publish quotes -m q0");
        Child tail = cli.start("tail orders.* -f --json --durable --name gateway --count 3")
                .awaitOutput("a0");
        cli.run("publish orders.b -m b0");
        tail.awaitOutput("b0");
        Files.delete(cli.ring("orders.b"));
        Publisher third = sandbox.own(Publisher.open(cli.ring("orders.c")));
        third.offerGap(2);
        third.offer(0, "c2".getBytes(UTF_8));

        assertThat(tail.expectExit(3).out()).isEqualTo("""
                {"source":"orders.a","seq":0,"type":0,"text":"a0"}
                {"source":"orders.b","seq":0,"type":0,"text":"b0"}
                {"source":"orders.c","gap":{"first":0,"count":2}}
                {"source":"orders.c","seq":2,"type":0,"text":"c2"}
                """);
        assertThat(tail.err()).contains("lost 2 messages (0..1) of orders.c");
    }

    @Test
    void aCountOverSeveralDurableRingsLeavesTheRestForTheNextRun() {
        cli.run("publish a -m a0 -m a1");
        cli.run("publish b -m b0 -m b1");

        String first = run("tail a b --until-closed --durable --name d --count 3");

        assertThat(first).hasLineCount(3);
        assertThat((first + run("tail a b --until-closed --durable --name d")).lines())
                .containsExactlyInAnyOrder("a0", "a1", "b0", "b1");
    }

    @Test
    void mixturesThatMakeNoSenseAreRefusedWithTheCure() {
        store("a", 0);
        Path journal = sandbox.file("a.journal");

        assertThat(cli.refused(2, "tail a a")).contains("is a ring", "add -f");
        assertThat(cli.refused(2, "tail -f a", journal)).contains("is a ring", "give its journal");
        assertThat(cli.refused(2, "tail -f", journal, journal)).contains("leave out -f");
        assertThat(cli.refused(2, "tail a*")).contains("pattern", "-f");
        assertThat(cli.refused(2, "tail -f a b --journal", journal)).contains("one ring");
        assertThat(cli.refused(2, "tail --from 0123456789abcdef:1", journal, journal))
                .contains("--since");
        assertThat(cli.refused(1, "tail missing", journal)).contains("does not exist");
    }

    @Test
    void anExportKeepsTimesAndSequencesAndNeverOverwritesItsInput() throws IOException {
        store("a", 0, 1, 2, 3);
        String stretch = " --since " + at(1) + " --until " + at(3);
        run("record ./a.journal a.rec" + stretch);
        Path recording = sandbox.file("a.rec");
        Path segment = sandbox.file("a.journal/000000000001.segment");
        Path link = Files.createSymbolicLink(sandbox.file("link"), segment);

        assertThat(cli.refused(1, "record --force", recording, recording)).contains("being read");
        assertThat(cli.refused(1, "record --force", sandbox.file("a.journal"), link))
                .contains("being read");
        assertThat(run("tail a.rec --json"))
                .isEqualTo(run("tail a.journal --json" + stretch))
                .hasLineCount(2);
        assertThat(run("record ./a.journal - --from 2 --count 1 | stampring replay - copy && stampring tail copy"))
                .isEqualTo("a2\n");
    }

    @Test
    void anExportedGapWithoutATimeTakesThatOfTheNextMessage() {
        run("publish plain -m x -m y && stampring record plain late.rec --from 1 --until-closed");

        cli.shell("stampring record ./late.rec copy.rec --from 0").expectExit(3);

        JsonNode info = Cli.json(run("info copy.rec --json"));
        assertThat(info.get("lost").asInt()).isEqualTo(1);
        assertThat(info.get("from"))
                .isEqualTo(info.get("to"))
                .isEqualTo(Cli.json(run("info late.rec --json")).get("to"));
    }

    /** Makes a ring and its journal, with a message at each of these seconds. */
    private void store(String topic, int... seconds) {
        try (Publisher publisher =
                Publisher.open(cli.ring(topic), RingConfig.defaults().slots(16).timestamps())) {
            for (int second : seconds) {
                publisher.useTime(Instant.EPOCH.until(at(second), ChronoUnit.NANOS));
                publisher.offer(0, (topic + second).getBytes(UTF_8));
            }
        }
        cli.run("journal --until-closed", topic, sandbox.file(topic + ".journal"));
    }

    private String run(String words) {
        Child child = cli.shell("stampring " + words).expectExit(0);
        assertThat(child.err()).isEmpty();
        return child.out();
    }

    private static Instant at(int second) {
        return OPEN.plusSeconds(second);
    }
}
