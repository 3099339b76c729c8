package io.stampring.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;

import io.stampring.StampringException;
import io.stampring.ring.End;
import io.stampring.ring.MessageSource;
import io.stampring.ring.Position;
import io.stampring.ring.Start;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each start and each end means the same to every kind of source. A snapshot decides where a state subscriber starts. */
class StartAndEndTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private Scene scene;

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "STATE")
    void eachStartNamesTheFirstSequence(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);

        assertThat(from(Start.sequence(0))).isEqualTo(Scene.ALL);
        assertThat(from(Start.sequence(7))).isEqualTo("run 0, 7-9, lost 10-14, 15-39");
        assertThat(from(Start.sequence(12))).isEqualTo("run 0, lost 12-14, 15-39");
        assertThat(from(Start.at(new Position(scene.ringId, 38)))).isEqualTo("run 0, 38-39");
        assertThat(from(Start.last(3))).isEqualTo("run 0, 37-39");
        assertThat(from(Start.last(20))).isEqualTo("run 0, 20-39");
        assertThat(from(Start.last(Long.MAX_VALUE))).isEqualTo(Scene.ALL);
        assertThat(from(Start.time(0))).isEqualTo(Scene.ALL);
        assertThat(from(Start.time(Scene.timeOf(4)))).isEqualTo("run 0, 4-9, lost 10-14, 15-39");
        assertThat(from(Start.time(Scene.timeOf(20) + 1))).isEqualTo("run 0, 21-39");
        assertThat(from(Start.time(Scene.timeOf(12)))).isEqualTo("run 0, 15-39");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "STATE")
    void aStartThatIsStillToComeIsWaitedFor(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);
        MessageSource latest = scene.open(Start.latest());
        MessageSource sequence = scene.open(Start.sequence(42));
        MessageSource time = scene.open(Start.time(Scene.timeOf(43)));
        scene.publish(5);

        assertThat(scene.told.drain(latest)).matches(kind.grows() ? "run 0, 40-44" : "(run 0)?");
        assertThat(scene.told.drain(sequence)).matches(kind.grows() ? "run 0, 42-44" : "(run 0)?");
        assertThat(scene.told.drain(time)).matches(kind.grows() ? "run 0, 43-44" : "(run 0)?");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "STATE")
    void aPositionOfAnotherRingIsRefused(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);

        assertThatThrownBy(() -> scene.open(Start.at(new Position(scene.ringId + 1, 3))))
                .isInstanceOf(StampringException.class)
                .hasMessageContaining(HexFormat.of().toHexDigits(scene.ringId + 1));
    }

    @ParameterizedTest
    @EnumSource
    void aCountOrATimeEndsBeforeItsMessage(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);

        assertThat(until(End.count(0))).isEmpty();
        assertThat(until(End.count(10))).isEqualTo("run 0, 0-9");
        assertThat(until(End.count(11))).isEqualTo("run 0, 0-9, lost 10-14, 15-15");
        assertThat(until(End.count(35))).isEqualTo(Scene.ALL);
        assertThat(until(End.time(0))).isEqualTo("run 0");
        assertThat(until(End.time(Scene.timeOf(5)))).isEqualTo("run 0, 0-4");
        assertThat(until(End.time(Scene.timeOf(35) + 1))).isEqualTo("run 0, 0-9, lost 10-14, 15-35");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "MERGE")
    void aSequenceEndsBeforeItAndAGapAcrossItIsToldWhole(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);

        assertThat(until(End.sequence(0))).matches("(run 0)?");
        assertThat(until(End.sequence(10))).isEqualTo("run 0, 0-9");
        assertThat(until(End.sequence(12))).isEqualTo("run 0, 0-9, lost 10-14");
        assertThat(until(End.sequence(Scene.END))).isEqualTo(Scene.ALL);
        assertThat(until(End.at(new Position(scene.ringId, 17)))).isEqualTo("run 0, 0-9, lost 10-14, 15-16");
    }

    @ParameterizedTest
    @EnumSource
    void ofSeveralEndsTheFirstThatIsReachedCounts(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);
        End early = End.time(Scene.timeOf(3));

        assertThat(until(End.count(5), early)).isEqualTo("run 0, 0-2");
        assertThat(until(early, End.count(5))).isEqualTo("run 0, 0-2");
        assertThat(until(early, End.count(2), End.never())).isEqualTo("run 0, 0-1");
        assertThat(until(End.time(Scene.timeOf(8)), early)).isEqualTo("run 0, 0-2");
        assertThat(until(End.publisherEnded(), End.count(4))).isEqualTo("run 0, 0-3");
        assertThat(until(End.count(1000), End.caughtUp())).isEqualTo(Scene.ALL);
        assertThat(until(End.caughtUp(), End.publisherEnded())).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void caughtUpLeavesOutWhatComesAfterItWasSet(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open().until(End.caughtUp());
        scene.publish(20);

        assertThat(scene.told.finish(source)).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void caughtUpEndsAtOnceWhereThereIsNothing(Kind kind) throws IOException {
        scene = new Scene(sandbox, kind);

        assertThat(until(End.caughtUp())).matches("(run 0)?");
    }

    @ParameterizedTest
    @EnumSource
    void publisherEndedWaitsForThePublisherIfThereIsOne(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open().until(End.publisherEnded());
        assertThat(scene.told.drain(source)).isEqualTo(Scene.ALL);
        assertThat(source.isFinished()).isEqualTo(!kind.hasPublisher());

        scene.publish(3);
        scene.endPublisher();
        assertThat(scene.told.finish(source)).isEqualTo(kind.hasPublisher() ? "40-42" : "");
    }

    @ParameterizedTest
    @EnumSource
    void aMessagePastTheEndStaysUnread(Kind kind) throws IOException {
        scene = Scene.standard(sandbox, kind);
        for (End end : List.of(End.count(6), End.time(Scene.timeOf(6)))) {
            MessageSource source = scene.open().until(end);
            assertThat(scene.told.finish(source)).isEqualTo("run 0, 0-5");

            assertThat(source.skip()).isFalse();
            assertThat(source.poll(scene.told, 10)).isZero();
            assertThat(source.position()).contains(new Position(scene.ringId, 6));
        }
    }

    @Test
    void aDurableSubscriberResumesWithTheMessagePastItsEnd() throws IOException {
        scene = Scene.standard(sandbox, Kind.DURABLE);
        List<String> parts = new ArrayList<>();
        for (End end : List.of(End.count(2), End.time(Scene.timeOf(5)), End.sequence(8), End.caughtUp())) {
            try (MessageSource source = MessageSource.follow(
                            scene.ring, SubscriberOptions.durable("log").fromOldest())
                    .until(end)) {
                parts.add(scene.told.finish(source));
            }
        }
        assertThat(parts).containsExactly("run 0, 0-1", "run 0, 2-4", "run 0, 5-7", "run 0, 8-9, lost 10-14, 15-39");
    }

    private String from(Start start) throws IOException {
        try (MessageSource source = scene.open(start)) {
            return scene.told.drain(source);
        }
    }

    private String until(End... ends) throws IOException {
        MessageSource source = scene.open();
        for (End end : ends) {
            source = source.until(end);
        }
        String told = scene.told.finish(source);
        source.close();
        return told;
    }
}
