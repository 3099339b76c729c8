package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The main job: one feed through a small ring to several processes. */
class FanOutIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void theIexFeedReachesThreeLosslessTailsWhileAPausedLossyOneCountsItsLosses() throws Exception {
        fanOut(MarketData.file("iex-deep.u16le.gz"), MarketData.FEED_MESSAGES, MarketData.FEED_SHA256);
    }

    @Test
    void soDoesAGeneratedFeedOfMixedLengths() throws Exception {
        Path feed = sandbox.file("feed.u16le");
        byte[] bytes = Feeds.generate(50_000, 300);
        Files.write(feed, bytes);
        fanOut(feed, 50_000, Cli.sha256(bytes));
    }

    private void fanOut(Path feed, long messages, String sha256) throws Exception {
        cli.run("create feed --slots 1024");
        String tail = "tail feed --until-closed --framing u16le";
        List<Child> lossless = Stream.of("backoff", "block", "backoff")
                .map(wait -> cli.start(tail + " --lossless --wait " + wait))
                .toList();
        Child lossy = cli.start(tail);
        cli.awaitSubscribers("feed", 4);
        lossy.stop();

        cli.run("publish feed --framing u16le --wait-for 4", feed); // ends although the lossy one stands still
        lossy.resume();

        for (Child child : lossless) {
            assertThat(child.expectExit(0).err()).isEmpty();
            assertThat(Cli.sha256(child.outBytes())).isEqualTo(sha256);
        }
        lossy.expectExit(3);
        assertThat(Cli.lost(lossy)).isPositive();
        assertThat(Feeds.count(lossy.outBytes()) + Cli.lost(lossy)).isEqualTo(messages);
    }
}
