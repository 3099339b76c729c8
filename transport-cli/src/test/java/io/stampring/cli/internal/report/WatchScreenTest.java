package io.stampring.cli.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class WatchScreenTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void itShowsRatesRingUseTheTimeToALapAndWhoHoldsBackIn80Columns() {
        Path path = sandbox.file("q".repeat(100));
        Publisher publisher =
                sandbox.own(Publisher.open(path, RingConfig.defaults().slots(1024)));
        Subscriber slow =
                sandbox.own(Subscriber.open(path, SubscriberOptions.lossy().name("a very long name indeed")));
        Subscriber.open(path, SubscriberOptions.durable("audit")).close();
        WatchScreen screen = new WatchScreen();
        screen.frame(List.of(publisher.info()), 0);
        IntStream.range(0, 1024).forEach(i -> publisher.offer(0, new byte[1]));
        slow.poll((sequence, type, message) -> {}, 768);

        assertThat(screen.frame(List.of(publisher.info()), 2).lines())
                .allMatch(line -> line.length() <= 80)
                .anyMatch(line -> line.endsWith("1.0k published, 512/s"))
                .endsWith(
                        "NAME            DELIVERY  RATE/S   LAG  RING USE      LOST",
                        "a very long n~  lossy        384   256  [###.......]     0  lapped in 6.0 s",
                        "audit           durable        0  1.0k  [##########]     0  away, HOLDS IT BACK");
    }

    @Test
    void itFitsAnySizeAndKeepsWhatMattersLongest() {
        Path path = sandbox.file("q");
        Publisher publisher =
                sandbox.own(Publisher.open(path, RingConfig.defaults().slots(16).timestamps()));
        Subscriber.open(path, SubscriberOptions.durable("a very long name indeed"))
                .close();
        IntStream.range(0, 17).forEach(i -> publisher.offer(0, new byte[1]));
        List<RingInfo> rings = List.of(publisher.info(), publisher.info());

        for (int size = 1; size < 120; size++) {
            int width = size;
            int height = 1 + size % 12;
            List<String> lines =
                    new WatchScreen().frame(rings, 1, width).lines().toList();
            assertThat(lines).allMatch(line -> line.length() <= width);
            assertThat(WatchScreen.page(lines, "q quits", width, height))
                    .hasSizeBetween(1, height)
                    .allMatch(line -> line.length() <= width);
        }
        assertThat(new WatchScreen().frame(rings, 1, 40)).contains("/q\n", "a very lon~   16  away, HOLDS IT BACK");
        assertThat(new WatchScreen().frame(rings, 1, 120)).contains("a very long name indeed");
    }

    @Test
    void theDelayFitsThemToo() {
        Path path = sandbox.file("q");
        Publisher publisher = sandbox.own(
                Publisher.open(path, RingConfig.defaults().slots(1024).timestamps()));
        Subscriber.open(path, SubscriberOptions.durable("a very long name indeed"))
                .close();
        publisher.useTime((System.currentTimeMillis() - Duration.ofDays(100).toMillis()) * 1_000_000);
        IntStream.range(0, 1024).forEach(i -> publisher.offer(0, new byte[1]));

        assertThat(new WatchScreen().frame(List.of(publisher.info()), 0).lines())
                .allMatch(line -> line.length() <= 80)
                .endsWith(
                        "NAME         DELIVERY  RATE/S   LAG  DELAY  RING     LOST",
                        "a very lon~  durable        -  1.0k   100d  [#####]     0  away, HOLDS IT BACK");
    }
}
