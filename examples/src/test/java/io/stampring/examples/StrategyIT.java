package io.stampring.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.journal.JournalWriter;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StrategyIT {
    private static final RingConfig TIMED =
            RingConfig.defaults().slots(64).maxMessage(32).timestamps();

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void aBacktestDecidesAsTheLiveRunDidAndAMergeSeesBothVenues() throws InterruptedException {
        Child live = Scripts.run(sandbox, "strategy-live", "east");
        try (Publisher east = Publisher.open(sandbox.file("east.ring"), TIMED);
                Publisher west = Publisher.open(sandbox.file("west.ring"), TIMED)) {
            assertThat(east.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS))
                    .isTrue();
            trade(east, 0, "MSFT 1000");
            trade(east, 1000, "MSFT 1010");
            trade(west, 4500, "INTC 6000");
            trade(east, 5000, "INTC 6100");
            trade(west, 6000, "INTC 6200");
        }
        journal("east");
        journal("west");

        String alone = "1970-01-01T00:00:01Z buy MSFT at 1010\n";
        assertThat(live.expectExit(0).out()).isEqualTo(alone);
        assertThat(Scripts.run(sandbox, "strategy-backtest", "east")
                        .expectExit(0)
                        .out())
                .isEqualTo(alone);
        assertThat(Scripts.run(sandbox, "strategy-merged", "east", "west")
                        .expectExit(0)
                        .out())
                .isEqualTo(alone + "1970-01-01T00:00:05Z buy INTC at 6100\n1970-01-01T00:00:06Z buy INTC at 6200\n");
    }

    @Test
    void theLiveRunFailsIfItsPublisherIsKilled() {
        Ring.create(sandbox.file("east.ring"), TIMED);
        Child live = Scripts.run(sandbox, "strategy-live", "east");
        Child publisher = Scripts.start(sandbox, "../transport-cli/bin/stampring", "publish", "east");
        publisher.tell("MSFT 1000");
        Await.until(
                "it has published",
                () -> Ring.inspect(sandbox.file("east.ring")).published() == 1);

        publisher.kill();

        assertThat(live.expectExit(1).err()).hasLineCount(1).contains("died");
    }

    private static void trade(Publisher venue, long millis, String text) throws InterruptedException {
        venue.useTime(MILLISECONDS.toNanos(millis));
        venue.publish(0, text.getBytes(UTF_8));
    }

    private void journal(String venue) {
        try (JournalWriter writer = JournalWriter.open(sandbox.file(venue + ".ring"), sandbox.file(venue))) {
            Await.until("all is written", () -> writer.poll() == 0 && writer.isFinished());
        }
    }
}
