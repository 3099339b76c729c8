package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** How far behind in time {@code lag} shows a subscriber to be. */
class DelayIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void everyFormShowsTheDelayAndALimitSetsTheExitCode() {
        cli.run("create q --timestamps --slots 16");
        cli.run("create plain --slots 16");
        Subscriber.open(cli.ring("plain"), SubscriberOptions.durable("other")).close();
        Subscriber.open(cli.ring("q"), SubscriberOptions.durable("audit")).close();
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q")));
        publisher.useTime(TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis())
                - Duration.ofHours(12).toNanos());
        publisher.offer(0, new byte[1]);
        Subscriber.open(cli.ring("q"), SubscriberOptions.durable("risk")).close();

        JsonNode subscribers = Cli.json(cli.run("lag q --json").out()).get("subscribers");
        assertThat(subscribers.get(0).get("delaySeconds").doubleValue()).isBetween(43_200.0, 43_500.0);
        assertThat(subscribers.get(1).get("delaySeconds")).hasToString("0");
        assertThat(cli.run("lag --prometheus").out().lines())
                .filteredOn(line -> line.startsWith("stampring_subscriber_delay_seconds"))
                .satisfiesExactly(
                        line -> assertThat(line).matches(".*\"audit\".*} 43\\d{3}(\\.\\d+)?"),
                        line -> assertThat(line).matches(".*\"risk\".*} 0"));
        assertThat(cli.run("lag --max-delay 13h").out())
                .containsPattern("LAG +DELAY +RING")
                .containsPattern("audit .* 1 +12h +6%")
                .containsPattern("LAG +RING");
        assertThat(cli.start("lag q --max-delay 500ms").expectExit(3).err())
                .hasLineCount(1)
                .contains("audit", "is 12h behind, more than 500ms");
        assertThat(cli.start("lag plain --max-delay 1s").expectExit(1).err()).contains("has no timestamps");
    }
}
