package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.cli.internal.feed.Datagrams;
import io.stampring.cli.internal.feed.FeedCounters;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.internal.os.UdpSocket;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What can be seen of {@code publish --udp} while it runs. */
class FeedStatusIT {
    private static final int FLOOD = 700;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private DatagramChannel sender;
    private String line;

    @Test
    void theCountersEndWithTheHandlerAndThePositionOutlastsIt() throws IOException {
        Child publish = listen("moldudp64");
        for (long sequence : new long[] {1, 2, 2, 6}) {
            sender.write(
                    ByteBuffer.wrap(Datagrams.of(Protocol.MOLDUDP64, 1, sequence, 0, Datagrams.messages(sequence, 1))));
        }
        Await.until("the loss is noted", () -> publish.err().contains("so far, the ring lacks 3 messages"));

        JsonNode counts = Cli.json(cli.run("status --json").out()).at("/handler/lines/0");
        assertThat(counts.toString())
                .startsWith("{\"line\":\"" + line + "\",\"packets\":4,\"repeats\":1,\"gaps\":1,\"drops\":");
        assertThat(counts.get("silentSeconds").isNumber()).isTrue();
        assertThat(cli.run("status").out())
                .contains("feed moldudp64, session ", ", next 7")
                .containsPattern(line + " +4 +1 +1 ");
        String ring = "{ring=\"" + cli.ring("q") + "\"";
        assertThat(cli.run("status --prometheus").out())
                .contains(
                        "stampring_feed_packets_total" + ring + ",line=\"" + line + "\"} 4\n",
                        "stampring_feed_lost_total" + ring + "} 3\n");

        publish.kill();
        try (Publisher next = Publisher.open(cli.ring("q"), RingConfig.defaults())) {
            assertThat(sandbox.file(".q.ring.feed")).exists();
            assertThat(FeedCounters.read(next.info())).isNull();
        }
        JsonNode feed = Cli.json(cli.run("info q --json").out()).get("feed");
        assertThat(feed.get("protocol").asText()).isEqualTo("moldudp64");
        assertThat(feed.get("session").asText()).hasSize(10);
        assertThat(feed.get("next").asLong()).isEqualTo(7);
        cli.run("rm q");
        assertThat(sandbox.file(".q.ring.feed")).doesNotExist();
    }

    @Test
    void dropsShowWhileItIsHeldBackAndBecomeAGapThoughNothingFollows() throws IOException {
        assumeTrue(UdpSocket.isAvailable(), "needs Linux");
        Subscriber subscriber = holdBack();
        Child publish = flood();
        FeedCounters counters = FeedCounters.read(Ring.inspect(cli.ring("q")));
        assertThat(counters.lines().get(0).counts().get(FeedCounters.Count.DROPS))
                .isPositive();

        Await.until("all are accounted for", () -> {
            subscriber.poll((sequence, type, message) -> {}, FLOOD);
            return subscriber.received() + subscriber.lost() == FLOOD;
        });
        publish.signal("TERM");

        assertThat(publish.expectExit(143).err()).contains(", " + subscriber.lost() + " dropped by the kernel\n");
        assertThat(sandbox.file(".q.ring.feed")).doesNotExist();
    }

    @Test
    void aStopWhileItIsHeldBackCountsWhatIsUnread() throws IOException {
        assumeTrue(UdpSocket.isAvailable(), "needs Linux");
        holdBack();
        Child publish = flood();
        publish.signal("TERM");

        assertThat(publish.expectExit(143).err()).containsPattern("stopped with \\d+ packets unread");
    }

    private Subscriber holdBack() {
        return sandbox.own(Subscriber.open(
                cli.ring("q"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().slots(16).maxMessage(1 << 16))
                        .onGap((first, count) -> {})));
    }

    private Child flood() throws IOException {
        Child publish = listen("udp");
        ByteBuffer bytes = ByteBuffer.allocateDirect(60_000);
        for (int i = 0; i < FLOOD; i++) {
            sender.write(bytes.clear());
        }
        Await.until("drops are noted", () -> publish.err().contains("dropped by the kernel"));
        return publish;
    }

    private Child listen(String framing) throws IOException {
        Child publish = cli.start("publish q --udp 127.0.0.1:0 --framing " + framing);
        Await.until("it listens", () -> publish.err().matches("(?s).*listening on .*\n"));
        line = publish.err().replaceAll("(?s).*listening on ", "").strip();
        sender = sandbox.own(DatagramChannel.open())
                .connect(new InetSocketAddress("127.0.0.1", Integer.parseInt(line.split(":", -1)[1])));
        return publish;
    }
}
