package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Child;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Times through the bridge, on loopback. */
class BridgeTimesIT {
    private static final int COUNT = 2000;
    private static final int LONGEST = 3000;
    private static final RingConfig PLAIN = RingConfig.defaults();

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void aMirrorHasTheSourcesTimes() throws Exception {
        assertThat(bridge(PLAIN.timestamps(), cli, cli, "")).isEmpty();

        assertThat(mirroredTimes())
                .isEqualTo(LongStream.range(0, COUNT).map(i -> i ^ 5).boxed().toList());
    }

    @Test
    void aMirrorThatExistsWithoutTimestampsSaysThatItDropsThem() throws Exception {
        Ring.create(cli.ring("far"), PLAIN);

        assertThat(bridge(PLAIN.timestamps(), cli, cli, "")).hasLineCount(1).contains("has no timestamps");
        assertThat(mirroredTimes()).containsOnly(MessageHandler.NO_TIME);
    }

    @Test
    void aReleasedReceiverGetsTheMessagesWithoutTheirTimes() throws Exception {
        assertThat(bridge(PLAIN.timestamps(), cli, Release.V0_1_0.command(sandbox), ""))
                .isEmpty();

        assertThat(mirroredTimes()).containsOnly(MessageHandler.NO_TIME);
    }

    @Test
    void aReleasedSendersMessagesCanGetTheTimesOfTheirArrival() throws Exception {
        long start = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());

        assertThat(bridge(PLAIN, Release.V0_1_0.command(sandbox), cli, " --timestamps"))
                .isEmpty();

        assertThat(mirroredTimes()).allMatch(time -> time > start);
    }

    /** Returns what the two ends said. */
    private String bridge(RingConfig config, Cli near, Cli far, String options) throws Exception {
        try (Publisher publisher = Publisher.open(cli.ring("q"), config)) {
            for (long sequence = 0; sequence < COUNT; sequence++) {
                publisher.useTime(sequence ^ 5);
                publisher.publish(0, Payloads.of(sequence, length(sequence)));
            }
        }
        String channel = " --until-closed --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        Child receiver = far.start("bridge receive far" + options + channel);
        Child sender = near.start("bridge send q --lossless" + channel);
        return receiver.expectExit(0).err() + sender.expectExit(0).err();
    }

    private List<Long> mirroredTimes() {
        List<Long> times = new ArrayList<>();
        MessageHandler check = (sequence, type, message) -> {
            assertThat(message.capacity()).isEqualTo(length(sequence));
            times.add(MessageHandler.timeOf(message));
        };
        sandbox.own(Subscriber.open(cli.ring("far"), SubscriberOptions.lossy().from(0)))
                .poll(check, COUNT);
        assertThat(times).hasSize(COUNT);
        return times;
    }

    /** A run of empty messages, whose times outweigh them, and then short ones and long ones. */
    private static int length(long sequence) {
        return sequence < 500 ? 0 : Payloads.length(sequence, LONGEST);
    }
}
