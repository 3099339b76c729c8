package io.stampring.ring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException.Reason;
import io.stampring.testing.Await;
import io.stampring.testing.Snapshots;
import io.stampring.testing.WatchedLibrary;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("portable")
class FollowerTest extends RingFixture {
    private static final SubscriberOptions LOSSLESS = SubscriberOptions.lossless();

    @Test
    void itSeesAMessageOnlyWhenEveryUpstreamHasFinishedIt() {
        Publisher publisher = publisher(TINY);
        Recorder journal = subscribe(SubscriberOptions.durable("journal").manualAcknowledge());
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("journal", "risk"));
        send(publisher, 6, 8);

        journal.drain();
        risk.poll(4);
        assertThat(trading.drain()).isEmpty();
        journal.subscriber.acknowledge(1);
        assertThat(trading.drain()).isEqualTo("0..1");
        journal.subscriber.acknowledge(5);
        assertThat(trading.drain()).isEqualTo("2..3");
        assertThat(publisher.info().subscribers().get(2).after()).containsExactly("journal", "risk");
    }

    @Test
    void itGetsWhatALosslessUpstreamFinishedAndThenHaltsEvenIfTheNameComesBack() {
        Publisher publisher = publisher(TINY);
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        send(publisher, 5, 8);
        risk.poll(3);
        risk.close();
        subscribe(LOSSLESS.name("risk"));

        assertThat(trading.drain()).isEqualTo("0..2");
        assertRefused(() -> trading.subscriber.await(60, SECONDS), Reason.PEER_ENDED, "'risk'", "message 3");
        assertRefused(trading::drain, Reason.PEER_ENDED, "'risk'");
    }

    @Test
    void aNewOwnerOfTheUpstreamsRowReleasesNothing() {
        Publisher publisher = publisher(TINY.maxSubscribers(2));
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        send(publisher, 5, 8);
        risk.close();
        subscribe(LOSSLESS.name("risk"));

        assertRefused(() -> trading.subscriber.await(60, SECONDS), Reason.PEER_ENDED, "message 0");
    }

    @Test
    void anUpstreamThatFinishedEverythingMayLeave() {
        Publisher publisher = publisher(TINY);
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        send(publisher, 2, 8);
        publisher.close();
        risk.drain();
        risk.close();

        assertThat(trading.subscriber.isFinished()).isFalse();
        assertThat(trading.drain()).isEqualTo("0..1");
        assertThat(trading.subscriber.isFinished()).isTrue();
    }

    @Test
    void itWaitsForADurableUpstreamUntilThatIsForgotten() throws InterruptedException {
        Publisher publisher = publisher(TINY);
        subscribe(SubscriberOptions.durable("journal")).close();
        Recorder trading = subscribe(LOSSLESS.after("journal"));
        send(publisher, 2, 8);
        assertThat(trading.subscriber.await(50, MILLISECONDS)).isEqualTo(Wakeup.TIMEOUT);

        try (Recorder journal = subscribe(SubscriberOptions.durable("journal"))) {
            journal.poll(1);
        }
        assertThat(trading.drain()).isEqualTo("0");
        Ring.forget(path, "journal");
        assertRefused(() -> trading.subscriber.await(60, SECONDS), Reason.PEER_ENDED, "message 1");
    }

    @Test
    void whatAnUpstreamNeverSawIsAGap() {
        Publisher publisher = publisher(TINY);
        send(publisher, 3, 8);
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.from(0).name("trading").after("risk"));
        Recorder audit = subscribe(LOSSLESS.from(0).after("trading"));
        send(publisher, 1, 8);
        risk.drain();

        assertThat(trading.drain()).isEqualTo("lost 0..2, 3");
        assertThat(audit.drain()).isEqualTo("lost 0..2, 3");
    }

    @Test
    void aSlowFollowerKeepsWhatWasFinishedBeforeItsUpstreamMetAGap() {
        Publisher publisher = publisher(TINY);
        Recorder decode = subscribe(LOSSLESS.name("decode"));
        Recorder risk = subscribe(SubscriberOptions.durable("risk").after("decode"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        send(publisher, 3, 8);
        decode.drain();
        risk.drain();
        decode.close();
        risk.close();
        send(publisher, 1, 8);
        decode = subscribe(LOSSLESS.name("decode"));
        risk = subscribe(SubscriberOptions.durable("risk").after("decode"));
        send(publisher, 1, 8);
        decode.drain();

        assertThat(risk.drain()).isEqualTo("lost 3, 4");
        assertThat(trading.drain()).isEqualTo("0..2, lost 3, 4");
    }

    @Test
    void whatAStageSkippedIsAGapAndItSkipsNoFurtherThanItsFollowerCanBeTold() {
        Publisher publisher = publisher(TINY.slots(32));
        Recorder risk = subscribe(LOSSLESS.name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        for (int run = 0; run < 8; run++) {
            send(publisher, 2, 8);
            assertThat(risk.subscriber.skipToNewest()).isEqualTo(1);
            risk.drain();
        }
        send(publisher, 2, 8);

        assertThat(risk.subscriber.skipToNewest()).isZero();
        assertThat(trading.poll(3)).isEqualTo("lost 0, 1, lost 2");
        assertThat(risk.subscriber.skipToNewest()).isEqualTo(1);
        for (int sequence = 3; sequence < 17; sequence += 2) {
            assertThat(trading.poll(2)).isEqualTo(sequence + ", lost " + (sequence + 1));
        }
    }

    @Test
    void aSkipThatWasNeverAcknowledgedDoesNotOutliveARestart() {
        Publisher publisher = publisher(TINY);
        Recorder risk = subscribe(SubscriberOptions.durable("risk").manualAcknowledge());
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        send(publisher, 6, 8);
        risk.poll(3);
        risk.subscriber.skipToNewest();
        risk.close();
        risk = subscribe(SubscriberOptions.durable("risk"));
        risk.poll(1);
        risk.subscriber.skipToNewest();
        risk.drain();

        assertThat(trading.drain()).isEqualTo("0, lost 1..4, 5");
    }

    @Test
    void whatIsNotPublishedYetIsNotLostYet() {
        Publisher publisher = publisher(TINY);
        subscribe(LOSSLESS.from(100).name("risk"));
        Recorder trading = subscribe(LOSSLESS.after("risk"));
        assertThat(trading.drain()).isEmpty();
        send(publisher, 2, 8);
        assertThat(trading.drain()).isEqualTo("lost 0..1");
    }

    @Test
    void aCycleAndAnUnfitUpstreamAreRefusedAndLeaveNothingBehind() {
        Publisher publisher = publisher(TINY);
        subscribe(SubscriberOptions.durable("a")).close();
        subscribe(SubscriberOptions.durable("b").after("a")).close();
        subscribe(LOSSLESS.name("c").after("b"));
        subscribe(SubscriberOptions.lossy().name("lossy"));

        assertRefused(() -> subscribe(SubscriberOptions.durable("a").after("c")), Reason.MISMATCH, "cycle");
        assertRefused(() -> subscribe(SubscriberOptions.durable("d").after("lossy")), Reason.NOT_FOUND, "'lossy'");
        assertThatThrownBy(() -> subscribe(SubscriberOptions.durable("a").after("a")))
                .hasMessageContaining("itself");
        assertThat(publisher.info().subscribers())
                .extracting(s -> s.name() + s.after())
                .containsExactly("a[]", "b[a]", "c[b]", "lossy[]");
    }

    @Test
    void closeWakesAFollowerThatWaitsForItsUpstream() {
        Publisher publisher = publisher(TINY);
        subscribe(LOSSLESS.name("risk"));
        Subscriber trading = subscribe(LOSSLESS.after("risk")).subscriber;
        send(publisher, 1, 8);
        FutureTask<Wakeup> wait = new FutureTask<>(() -> trading.await(1, TimeUnit.DAYS));
        Thread thread = new Thread(wait);
        thread.start();
        Await.until(
                "it sleeps",
                () -> Stream.of(thread.getStackTrace())
                        .anyMatch(frame -> frame.getMethodName().equals("sleep")));

        trading.close();

        assertThatThrownBy(wait::get).hasCauseInstanceOf(IllegalStateException.class);
    }

    /** Comes back to a row whose earlier owner followed two others, and follows one. */
    public static final class Resuming implements WatchedLibrary.Script {
        @Override
        public void run(Path ring, Map<String, Long> notes) {
            Subscriber.open(ring, SubscriberOptions.durable("heir").after("a")).close();
        }
    }

    @Test
    void aKillWhileResumingLeavesNoLinkOfTheRowsEarlierOwner() throws Exception {
        Ring.create(path, TINY.maxSubscribers(3).durable("a", "b"));
        Subscriber.open(path, SubscriberOptions.lossless().after("a", "b")).close();
        Subscriber.open(path, SubscriberOptions.durable("heir")).close();

        int steps = Snapshots.afterEachStep(
                Resuming.class,
                path,
                Map.of(),
                snapshot -> assertThat(Ring.inspect(path).subscribers().get(2).after())
                        .doesNotContain("b"));

        assertThat(steps).isGreaterThan(2);
    }
}
