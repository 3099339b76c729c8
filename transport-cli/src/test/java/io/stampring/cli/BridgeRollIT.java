package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A durable bridge whose source is rolled. */
class BridgeRollIT {
    private static final int PER_RING = 100;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private int published;

    @Test
    void theMirrorHasEveryMessageOnceThoughEitherEndIsAwayDuringARoll() throws Exception {
        String channel = " --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        String send = "bridge send q --durable --name far" + channel;
        cli.run("create q --slots 256");
        Child receiver = cli.start("bridge receive far" + channel);
        Child sender = cli.start(send);
        cli.awaitSubscribers("q", 1);
        for (int i = 0; i < 4; i++) {
            publishAndRoll();
        }

        sender.kill();
        Ring.roll(cli.ring("q"), RingConfig.defaults(), 30, SECONDS);
        publish();
        cli.start(send);
        publishAndRoll();

        receiver.kill();
        Ring.roll(cli.ring("q"), RingConfig.defaults(), 30, SECONDS);
        publish();
        cli.start("bridge receive far" + channel);

        Await.until(
                "the mirror has caught up",
                () -> Files.exists(cli.ring("far"))
                        && Ring.inspect(cli.ring("far")).published() >= published);
        assertThat(cli.run("tail far --from 0").out().lines())
                .containsExactlyElementsOf(
                        IntStream.range(0, published).mapToObj(String::valueOf).toList());
    }

    private void publishAndRoll() throws InterruptedException {
        publish();
        Ring.roll(cli.ring("q"), RingConfig.defaults().slots(512), 30, SECONDS);
    }

    private void publish() {
        try (Publisher publisher = Publisher.open(cli.ring("q"))) {
            for (int i = 0; i < PER_RING; i++) {
                assertThat(publisher.offer(0, String.valueOf(published++).getBytes(UTF_8)))
                        .isNotNegative();
            }
        }
    }
}
