package io.stampring.examples;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.state.StateReader;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The state and stream examples. */
class LateJoinerIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void aLateSubscriberAndOneLappedAgainAndAgainEndWithTheExactBooksThoughThePublisherIsKilled() throws IOException {
        Path feed = MarketData.file("iex-deep.u16le.gz");
        Path ring = sandbox.file("iex.ring");
        Subscriber brake = sandbox.own(Subscriber.open(
                ring,
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().slots(1024))));
        Child publisher = Scripts.run(sandbox, "iex-state-publisher", "iex", "books", feed);
        advance(brake, 1);
        Child lapped = Scripts.run(sandbox, "iex-state-subscriber", "iex", "books", "slow")
                .awaitOutput("snapshot at");
        for (int lap = 1; lap <= 4; lap++) {
            long snapshots = lapped.err().lines().count();
            lapped.stop();
            advance(brake, 49_000L * lap);
            lapped.resume();
            Await.until(
                    "it has taken another snapshot", () -> lapped.err().lines().count() > snapshots);
        }
        Child late =
                Scripts.run(sandbox, "iex-state-subscriber", "iex", "books").awaitOutput("snapshot at 19");

        List.of(lapped, late).forEach(Child::stop); // or they would take the death for the end of the feed
        publisher.kill();
        assertThat(StateReader.inspect(sandbox.file("books")).position())
                .isLessThan(Ring.inspect(ring).published());
        Child successor = Scripts.run(sandbox, "iex-state-publisher", "iex", "books", feed);
        Await.until("it has taken over", () -> Ring.inspect(ring).publisher().epoch() == 2);
        List.of(lapped, late).forEach(Child::resume);
        brake.close();

        successor.expectExit(0);
        String expected = Files.readString(MarketData.file("iex-deep.expected.csv"));
        assertThat(late.expectExit(0).out()).isEqualTo(expected);
        assertThat(lapped.expectExit(0).out()).isEqualTo(expected);
    }

    @Test
    void ordersComeBackOverAStream() {
        Child server = Scripts.run(sandbox, "order-server", "quotes", "orders");

        assertThat(Scripts.run(sandbox, "order-client", "quotes", "orders")
                        .expectExit(0)
                        .out())
                .startsWith("quoted 367000, filled at 367000\n")
                .endsWith("quoted 367400, filled at 367400\n");
        assertThat(server.expectExit(0).err()).isEmpty();
    }

    /** Lets the publisher get a ring's length past this position. */
    private static void advance(Subscriber brake, long position) {
        Await.until("the publisher is held at " + position, () -> {
            while (brake.position() < position && brake.await(1, SECONDS) == Wakeup.READY) {
                brake.poll((sequence, type, message) -> {}, (int) (position - brake.position()));
            }
            return brake.position() == position && brake.pending() == 1024;
        });
    }
}
