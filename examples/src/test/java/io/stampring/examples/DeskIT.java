package io.stampring.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The SBE and diamond examples. */
class DeskIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void quotesEncodedInPlaceAreDecodedByTheSubscriberAndByTail() {
        Scripts.run(sandbox, "sbe-publisher", "q").expectExit(0);

        assertThat(Scripts.run(sandbox, "sbe-subscriber", "q").expectExit(0).out())
                .startsWith("MSFT BID 100 at 36.7000\nMSFT ASK 200 at 36.7100\n")
                .hasLineCount(10);
        assertThat(Scripts.start(sandbox, "../transport-cli/bin/stampring", "tail", "q", "-n", 1)
                        .expectExit(0)
                        .out())
                .isEqualTo("{\"seq\":9,\"type\":1,\"message\":\"Quote\",\"fields\":{\"symbol\":\"MSFT\","
                        + "\"price\":{\"mantissa\":367900,\"exponent\":-4},\"size\":1000,\"side\":\"ASK\"}}\n");
    }

    @Test
    void tradingWaitsForTheJournalAndTheRiskCheck() throws InterruptedException {
        List<Child> stages = Stream.of("trading", "journal", "risk")
                .map(stage -> Scripts.run(sandbox, "diamond", "orders", stage, "."))
                .toList();
        StringBuilder expected = new StringBuilder();
        try (Publisher publisher = Publisher.open(sandbox.file("orders.ring"))) {
            assertThat(publisher.awaitSubscribers(3, Await.DEADLINE_SECONDS, SECONDS))
                    .isTrue();
            stages.get(2).stop();
            for (int size = 500; size < 1500; size++) {
                publisher.publish(0, ("MSFT " + size).getBytes(UTF_8));
                expected.append(size < 1000 ? "traded" : "refused").append(" MSFT " + size + "\n");
            }
        }
        stages.get(1).expectExit(0);
        assertThat(stages.get(0).out()).isEmpty();

        stages.get(2).resume();

        assertThat(stages.get(0).expectExit(0).out()).isEqualTo(expected.toString());
    }
}
