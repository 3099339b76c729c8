package io.stampring.source;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.MessagesLostException;
import io.stampring.ring.Position;
import io.stampring.ring.Ring;
import io.stampring.ring.RunInfo;
import io.stampring.ring.SourceListener;
import io.stampring.ring.Start;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Sandbox;
import io.stampring.testing.Transcript;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What every kind of source promises about polling, waiting and closing. */
class SourceContractTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @ParameterizedTest
    @EnumSource
    void theRunComesFirstAndThenEachSequenceOnceInOrderWithItsTime(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();

        assertThat(source.listener()).isSameAs(scene.told);
        assertThat(scene.told.drain(source)).isEqualTo(Scene.ALL);
        assertThat(scene.told.events())
                .filteredOn(event -> event.what() == Transcript.What.MESSAGE)
                .allMatch(event -> event.time() == Scene.timeOf(event.first()));
        assertThat(source.poll(scene.told, 10)).isZero();
        assertThat(scene.told.take()).isEmpty();
        RunInfo run = source.run().orElseThrow();
        assertThat(run.hasTimestamps()).isTrue();
        assertThat(run.maxMessage()).isEqualTo(Transcript.LONGEST);
        assertThat(source.position()).contains(new Position(scene.ringId, Scene.END));
        assertThat(source.isFinished()).isEqualTo(!kind.grows());
    }

    @ParameterizedTest
    @EnumSource
    void aPollKeepsToItsLimitAndCountsItsMessages(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        for (int limit : new int[] {1, 3, 11}) {
            MessageSource source = scene.open();
            List<Transcript.Event> events = scene.told.events();
            for (int polls = 0; source.isReady() && polls < 1000; polls++) {
                int before = events.size();
                int count = source.poll(scene.told, limit);
                List<Transcript.Event> batch = events.subList(before, events.size());
                assertThat(batch)
                        .filteredOn(each -> each.what() == Transcript.What.MESSAGE)
                        .hasSize(count);
                assertThat(batch)
                        .filteredOn(each -> each.what() != Transcript.What.RUN)
                        .hasSizeLessThanOrEqualTo(limit);
            }
            assertThat(scene.told.take()).isEqualTo(Scene.ALL);
            assertThatThrownBy(() -> source.poll(scene.told, 0)).isInstanceOf(IllegalArgumentException.class);
        }
    }

    @ParameterizedTest
    @EnumSource
    void endBatchEndsThePollFromAHandlerOrAListener(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        source.listen(new SourceListener() {
            @Override
            public void onRun(RunInfo run) {
                scene.told.onRun(run);
                source.endBatch();
            }

            @Override
            public void onGap(long first, long count) {
                scene.told.onGap(first, count);
                source.endBatch();
            }
        });
        for (int polls = 0; source.isReady() && polls < 1000; polls++) {
            int before = scene.told.events().size();
            source.poll(
                    (sequence, type, message) -> {
                        scene.told.onMessage(sequence, type, message);
                        source.endBatch();
                    },
                    100);
            assertThat(scene.told.events()).hasSizeLessThanOrEqualTo(before + 1);
        }
        assertThat(scene.told.take()).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void aMessageWhoseHandlerThrowsComesAgain(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        for (long bad : new long[] {0, 9, 15, 33, 39}) {
            failAt(scene, source, bad);
            failAt(scene, source, bad);
            assertThat(source.sequence()).isEqualTo(bad);
            assertThat(source.isFinished()).isFalse();
        }
        assertThat(scene.told.drain(source)).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void skipPassesOverOneMessageAndNeverOverAGap(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        failAt(scene, source, 3);
        assertThat(source.skip()).isTrue();
        assertThat(source.skip()).isTrue();
        assertThat(source.sequence()).isEqualTo(5);
        failAt(scene, source, 9);
        assertThat(source.skip()).isTrue();
        assertThat(source.skip()).as("at the gap").isFalse();
        failAt(scene, source, 39);
        assertThat(source.skip()).isTrue();
        assertThat(source.skip()).as("at the end").isFalse();

        assertThat(scene.told.drain(source)).isEqualTo("run 0, 0-2, 5-8, lost 10-14, 15-38");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "STATE")
    void aGapThatNobodyListensForThrowsOnce(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.openUnheard(Start.oldest());

        assertThatThrownBy(() -> pollAll(source, scene.told)).isInstanceOf(MessagesLostException.class);
        assertThat(scene.told.take()).isEqualTo("0-9");
        pollAll(source, scene.told);
        assertThat(scene.told.take()).isEqualTo("15-39");
    }

    @ParameterizedTest
    @EnumSource
    void aRunWhoseListenerThrowsComesAgainAndAGapDoesNot(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        RuntimeException failure = new ArithmeticException("the listener's");
        source.listen(new SourceListener() {
            @Override
            public void onRun(RunInfo run) {
                throw failure;
            }
        });
        assertThatThrownBy(() -> pollAll(source, scene.told)).isSameAs(failure);
        assertThat(source.skip()).isFalse();
        source.listen(new SourceListener() {
            @Override
            public void onRun(RunInfo run) {
                scene.told.onRun(run);
            }

            @Override
            public void onGap(long first, long count) {
                scene.told.onGap(first, count);
                throw failure;
            }
        });
        assertThatThrownBy(() -> pollAll(source, scene.told)).isSameAs(failure);

        assertThat(scene.told.drain(source)).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void insideAHandlerThePositionIsTheMessageInHandAndPollingIsRefused(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();

        pollAll(source, (sequence, type, message) -> {
            assertThat(source.position()).contains(new Position(scene.ringId, sequence));
            assertThatThrownBy(() -> source.poll(scene.told, 1)).isInstanceOf(IllegalStateException.class);
            assertThatThrownBy(source::skip).isInstanceOf(IllegalStateException.class);
            scene.told.onMessage(sequence, type, message);
        });
        assertThat(scene.told.take()).isEqualTo(Scene.ALL);
    }

    @ParameterizedTest
    @EnumSource
    void aSavedPositionResumesWithNoRepeatAndNoHole(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        Start start = Start.oldest();
        for (int part = 0; part < 7; part++) {
            try (MessageSource source = scene.open(start).until(End.count(5))) {
                scene.told.finish(source);
                start = Start.at(Position.parse(source.position().orElseThrow().toString()));
            }
        }
        Transcript joined = new Transcript(List.of());
        scene.told.events().stream()
                .filter(each -> each.what() != Transcript.What.RUN)
                .forEach(joined.events()::add);
        assertThat(joined.take()).isEqualTo("0-9, lost 10-14, 15-39");
    }

    @ParameterizedTest
    @EnumSource(
            mode = EXCLUDE,
            names = {"RECORDING", "MERGE"})
    void anIdleSourceTimesOutAndWakesForAMessage(Kind kind) throws Exception {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();
        scene.told.drain(source);
        assertThat(source.await(1, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);

        FutureTask<Wakeup> waiter = Waiter.asleep(() -> source.await(1, TimeUnit.HOURS));
        scene.publish(1);
        assertThat(waiter.get()).isEqualTo(Wakeup.READY);
        assertThat(scene.told.drain(source)).isEqualTo("40-40");

        CompletableFuture<Wakeup> ready = source.whenReady(ForkJoinPool.commonPool());
        assertThat(ready).isNotDone();
        scene.publish(1);
        assertThat(ready.get()).isEqualTo(Wakeup.READY);
        assertThat(scene.told.drain(source)).isEqualTo("41-41");
    }

    @ParameterizedTest
    @EnumSource
    void aReadyOrFinishedSourceDoesNotWait(Kind kind) throws Exception {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open().until(End.caughtUp());
        assertThat(source.await(1, TimeUnit.HOURS)).isEqualTo(Wakeup.READY);
        assertThat(source.whenReady(Runnable::run)).isCompletedWithValue(Wakeup.READY);
        assertThat(scene.told.finish(source)).isEqualTo(Scene.ALL);

        assertThat(source.isReady()).isFalse();
        assertThat(source.await(1, TimeUnit.HOURS)).isEqualTo(Wakeup.READY);
        assertThat(source.whenReady(Runnable::run)).isCompletedWithValue(Wakeup.READY);
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> source.await(1, SECONDS)).isInstanceOf(InterruptedException.class);
    }

    @ParameterizedTest
    @EnumSource
    void closingFromAHandlerEndsThePollAndLeavesTheMessageReadable(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource source = scene.open();

        assertThatThrownBy(() -> pollAll(source, (sequence, type, message) -> {
                    if (sequence == 3) {
                        source.close();
                    }
                    scene.told.onMessage(sequence, type, message);
                }))
                .isInstanceOf(IllegalStateException.class);
        assertThat(scene.told.take()).isEqualTo("run 0, 0-3");
        assertThatThrownBy(() -> source.poll(scene.told, 1)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(source::isReady).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(source::isFinished).isInstanceOf(IllegalStateException.class);
        assertThat(Ring.inspect(scene.ring).subscribers())
                .noneMatch(row ->
                        row.state() == SubscriberInfo.State.LIVE && !row.name().equals("journal"));
    }

    @ParameterizedTest
    @EnumSource(
            mode = EXCLUDE,
            names = {"RECORDING", "MERGE"})
    void closingFromAnotherThreadEndsAWait(Kind kind) throws IOException {
        Scene scene = Scene.standard(sandbox, kind);
        MessageSource first = scene.open();
        scene.told.drain(first);
        FutureTask<Wakeup> waiter = Waiter.asleep(() -> first.await(1, TimeUnit.HOURS));
        first.close();
        assertThatThrownBy(waiter::get).hasCauseInstanceOf(IllegalStateException.class);

        MessageSource second = scene.open();
        scene.told.drain(second);
        CompletableFuture<Wakeup> ready = second.whenReady(ForkJoinPool.commonPool());
        second.close();
        assertThatThrownBy(ready::get).hasCauseInstanceOf(IllegalStateException.class);
    }

    /** The failure is one that a reader could take for its own. */
    private static void failAt(Scene scene, MessageSource source, long bad) {
        RuntimeException failure = new StampringException(Reason.BAD_FILE, "the handler's");
        assertThatThrownBy(() -> pollAll(source, (sequence, type, message) -> {
                    if (sequence == bad) {
                        throw failure;
                    }
                    scene.told.onMessage(sequence, type, message);
                }))
                .isSameAs(failure);
    }

    private static void pollAll(MessageSource source, MessageHandler handler) {
        for (int polls = 0; source.isReady(); polls++) {
            assertThat(polls).isLessThan(1000);
            source.poll(handler, 100);
        }
    }
}
