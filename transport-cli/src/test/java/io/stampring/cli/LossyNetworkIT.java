package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The bridge between two network namespaces, each of which drops 5% of the packets that reach it. */
class LossyNetworkIT {
    private static final String CHANNEL = " --channel 'aeron:udp?endpoint=10.9.0.2:4000'";
    private static final int LONGEST = 2000;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private Child near;
    private Child far;

    @BeforeEach
    void connectTwoHosts() {
        assumeTrue(
                sandbox.can(
                        "unshare",
                        "-n",
                        "sh",
                        "-c",
                        "nft add table ip t && ip link add name x0 type veth peer name x1"),
                "needs root, ip and nft");
        near = cli.shell("exec unshare -n sh -c 'echo ready; exec cat'").awaitOutput("ready");
        far = cli.shell("exec unshare -n sh -c 'echo ready; exec cat'").awaitOutput("ready");
        on(near, "ip link add name wire type veth peer name wire netns " + far.pid())
                .expectExit(0);
        for (Child host : List.of(near, far)) {
            on(
                            host,
                            "sh -c 'ip addr add 10.9.0." + (host == near ? 1 : 2)
                                    + "/24 dev wire && ip link set wire up && nft \"add table ip t;"
                                    + " add chain ip t lossy { type filter hook input priority 0; }; add rule ip t lossy numgen inc mod 20 0 counter drop\"'")
                    .expectExit(0);
        }
    }

    @Test
    void aLosslessBridgeDeliversTheIexFeedWhole() throws Exception {
        Path feed = MarketData.file("iex-deep.u16le.gz");
        Child tail = cli.start("tail far --lossless --until-closed --framing u16le");
        Child receiver = on(far, "stampring bridge receive far --wait-for 1 --until-closed" + CHANNEL);
        Child sender = on(near, "stampring bridge send q --lossless --until-closed" + CHANNEL);

        // It may say that the bridge holds it back, which lasts until both ends have started.
        cli.start("publish q --slots 1024 --framing u16le --wait-for 1", feed).expectExit(0);

        assertThat(Cli.sha256(tail.expectExit(0).outBytes())).isEqualTo(MarketData.FEED_SHA256);
        receiver.expectExit(0);
        sender.expectExit(0);
        assertThat(on(far, "nft list ruleset").expectExit(0).out()).containsPattern("packets \\d{3,}");
    }

    @Test
    void afterKillsOfEitherEndReceivedAndLostAddUp() throws InterruptedException {
        Publisher publisher =
                sandbox.own(Publisher.open(cli.ring("q"), RingConfig.defaults().slots(256)));
        Subscriber mirror = sandbox.own(Subscriber.open(
                cli.ring("far"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults())
                        .onGap((first, count) -> {})));
        String[] commands = {"stampring bridge send q" + CHANNEL, "stampring bridge receive far" + CHANNEL};
        Child[] hosts = {near, far};
        Child[] ends = {on(near, commands[0]), on(far, commands[1])};

        for (int victim : new int[] {1, 0, 1}) {
            flow(publisher, mirror);
            ends[victim].kill();
            publish(publisher, 1000);
            ends[victim] = on(hosts[victim], commands[victim]);
        }
        flow(publisher, mirror);
        publisher.close();
        Await.until("the mirror closes", () -> check(mirror) == 0 && mirror.isFinished());

        assertThat(mirror.lost()).isPositive();
        assertThat(mirror.received() + mirror.lost()).isEqualTo(publisher.nextSequence());
        assertThat(sandbox.directory().toFile().list())
                .filteredOn(name -> name.startsWith(".aeron-"))
                .hasSize(2);
    }

    /** Publishes until messages that are new get through. */
    private static void flow(Publisher publisher, Subscriber mirror) {
        long from = publisher.nextSequence();
        Await.until("messages flow", () -> {
            publish(publisher, 3);
            return check(mirror) > 0 && mirror.position() > from + 500;
        });
    }

    private static void publish(Publisher publisher, int count) throws InterruptedException {
        for (int i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            publisher.publish(Payloads.type(sequence), Payloads.of(sequence, Payloads.length(sequence, LONGEST)));
        }
    }

    private static int check(Subscriber mirror) {
        return mirror.poll((sequence, type, message) -> Payloads.check(sequence, type, message, LONGEST), 10_000);
    }

    private Child on(Child host, String command) {
        return cli.shell("exec nsenter -n -t " + host.pid() + " " + command);
    }
}
