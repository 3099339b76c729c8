package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.cli.internal.framing.Inputs;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A feed crosses the bridge while its ends are killed, ended and stopped, and the link is cut. Nothing may be lost. */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class BridgeChaosIT {
    private static final long SEED = Long.getLong("stampring.chaos.seed", 1);
    private static final int ROUNDS = Integer.getInteger("stampring.chaos.rounds", 1);
    private static final int LONGEST_STOP_MILLIS = Integer.getInteger("stampring.chaos.stop", 600);

    private enum Fault {
        KILL_SENDER,
        KILL_RECEIVER,
        END_SENDER,
        END_RECEIVER,
        STOP_SENDER,
        STOP_RECEIVER,
        CUT_LINK,
        KILL_BOTH_WHILE_CUT
    }

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Random random = new Random(SEED);
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private final List<String> story = new ArrayList<>(List.of("seed " + SEED));
    private ByteBuffer feed;
    private int allowed;
    private Publisher publisher;
    private Subscriber mirror;
    private Relay relay;
    private String sendCommand;
    private String receiveCommand;
    private Child sender;
    private Child receiver;

    @Test
    void aDurableSenderTakesTheIexFeedThroughASmallRing() throws Exception {
        try (InputStream packed = Inputs.open(MarketData.file("iex-deep.u16le.gz"))) {
            carry(packed.readAllBytes(), "--durable --name bridge", 1024);
        }
        assertThat(Cli.sha256(received.toByteArray())).isEqualTo(MarketData.FEED_SHA256);
    }

    /** Nothing holds the publisher back while a lossless sender is dead, so this ring has room for the whole feed. */
    @Test
    void aLosslessSenderSendsAgainWhatTheRingRetains() throws Exception {
        byte[] sent = Feeds.generate(4000, 5000);
        carry(sent, "--lossless", 4096);
        assertThat(Cli.sha256(received.toByteArray())).isEqualTo(Cli.sha256(sent));
    }

    private void carry(byte[] messages, String contract, int slots) throws Exception {
        start(messages, contract, slots);
        List<Fault> faults = new ArrayList<>();
        Collections.nCopies(ROUNDS, List.of(Fault.values())).forEach(faults::addAll);
        Collections.shuffle(faults, random);
        int share = messages.length / (2 * faults.size() + 1);
        for (Fault fault : faults) {
            int before = allowed;
            allowed += share;
            int strikeAt = before + random.nextInt(share / 2);
            flowUntil(strikeAt);
            allowed += share;
            story.add(fault + " at " + mirror.position());
            strike(fault);
        }
        allowed = messages.length;
        flowUntil(messages.length - 1);
        assertThat(mirror.position()).isEqualTo(Feeds.count(messages));
    }

    private void start(byte[] messages, String contract, int slots) throws Exception {
        feed = ByteBuffer.wrap(messages).order(LITTLE_ENDIAN);
        RingConfig source = RingConfig.defaults().slots(slots).spillSize(16 << 20);
        publisher = sandbox.own(Publisher.open(cli.ring("near"), source));
        mirror = sandbox.own(Subscriber.open(
                cli.ring("far"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().slots(256))
                        .onGap(this::onGap)));
        int port = Relay.freePort();
        relay = sandbox.own(new Relay(port));
        sendCommand = "bridge send near " + contract + " --channel aeron:udp?endpoint=127.0.0.1:" + relay.port();
        receiveCommand = "bridge receive far --channel aeron:udp?endpoint=127.0.0.1:" + port;
        sender = cli.start(sendCommand);
        receiver = cli.start(receiveCommand);
        cli.awaitSubscribers("near", 1);
    }

    private void strike(Fault fault) {
        switch (fault) {
            case KILL_SENDER, END_SENDER -> sender = restart(sender, fault == Fault.KILL_SENDER, sendCommand);
            case KILL_RECEIVER, END_RECEIVER ->
                receiver = restart(receiver, fault == Fault.KILL_RECEIVER, receiveCommand);
            case STOP_SENDER, STOP_RECEIVER -> {
                Child victim = fault == Fault.STOP_SENDER ? sender : receiver;
                victim.stop();
                flowForAWhile();
                victim.resume();
            }
            case CUT_LINK, KILL_BOTH_WHILE_CUT -> {
                relay.cut(true);
                flowForAWhile();
                if (fault == Fault.KILL_BOTH_WHILE_CUT) {
                    sender = restart(sender, true, sendCommand);
                    receiver = restart(receiver, true, receiveCommand);
                }
                relay.cut(false);
            }
        }
    }

    private Child restart(Child end, boolean kill, String command) {
        assertThat(end.isAlive()).as(this::describe).isTrue();
        end.signal(kill ? "KILL" : "TERM");
        end.awaitExit();
        flow();
        return cli.start(command);
    }

    private void flowUntil(int bytes) {
        try {
            Await.until("the mirror has " + bytes + " bytes", () -> {
                flow();
                return received.size() > bytes;
            });
        } catch (AssertionError e) {
            throw new AssertionError(describe(), e);
        }
    }

    private void flowForAWhile() {
        int millis = random.nextInt(LONGEST_STOP_MILLIS);
        story.add("for " + millis + " ms");
        for (long start = System.nanoTime(); System.nanoTime() - start < millis * 1_000_000L; ) {
            flow();
            LockSupport.parkNanos(1_000_000);
        }
    }

    private void flow() {
        while (feed.position() < allowed) {
            int start = feed.position() + Character.BYTES;
            int length = feed.getChar(feed.position());
            if (publisher.offer(0, feed.array(), start, length) < 0) {
                break;
            }
            feed.position(start + length);
        }
        mirror.poll(this::onMessage, 4096);
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        byte[] payload = new byte[message.capacity()];
        message.getBytes(0, payload);
        received.write(payload.length);
        received.write(payload.length >> 8);
        received.writeBytes(payload);
    }

    private void onGap(long first, long count) {
        throw new AssertionError("lost " + count + " from " + first);
    }

    private String describe() {
        return story + "\nsender: " + sender.describe() + "\nreceiver: " + receiver.describe();
    }
}
