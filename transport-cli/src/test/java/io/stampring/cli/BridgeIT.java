package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The bridge on loopback. */
class BridgeIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void theIexFeedArrivesWholeThoughStrayDatagramsReachThePort() throws Exception {
        Path feed = MarketData.file("iex-deep.u16le.gz");
        int port = Relay.freePort();
        String channel = " --until-closed --channel aeron:udp?endpoint=127.0.0.1:" + port;
        Child tail = cli.start("tail far --lossless --until-closed --framing u16le");
        Child receiver = cli.start("bridge receive far --wait-for 1" + channel);
        Child sender = cli.start("bridge send q --lossless" + channel);
        cli.run("create q --slots 1024");
        cli.awaitSubscribers("far", 1);
        assertThat(addressesOf(receiver)).containsExactly("0100007F:%04X".formatted(port));
        assertThat(addressesOf(sender)).singleElement().asString().startsWith("0100007F:");
        sendNoise(port);

        cli.run("publish q --framing u16le --wait-for 1", feed);

        assertThat(Cli.sha256(tail.expectExit(0).outBytes())).isEqualTo(MarketData.FEED_SHA256);
        assertThat(receiver.expectExit(0).err() + sender.expectExit(0).err()).isEmpty();
        assertThat(sandbox.directory()).isDirectoryNotContaining("glob:**/.aeron-*");
    }

    @Test
    void oneSenderServesAnEarlyReceiverAndALateOneOnAnExistingDriver() throws Exception {
        String control = "control=127.0.0.1:" + Relay.freePort();
        RingConfig config =
                RingConfig.defaults().maxMessage(3 << 20).contentType("text/x").schema(Payloads.of(0, 5000));
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q"), config));
        publisher.offer(7, Payloads.of(0, 3 << 20));
        publisher.offerGap(2);
        publisher.offer(8, new byte[0]);
        cli.start("bridge send q --lossless --channel aeron:udp?" + control);
        cli.start("bridge receive early --channel", "aeron:udp?endpoint=127.0.0.1:" + Relay.freePort() + "|" + control);
        awaitPublished("early", 4);

        Path driver = sandbox.file("driver");
        sandbox.own(MediaDriver.launch(
                new MediaDriver.Context().aeronDirectoryName(driver.toString()).threadingMode(ThreadingMode.SHARED)));
        cli.start(
                "bridge receive late --aeron-dir",
                driver,
                "--channel",
                "aeron:udp?endpoint=127.0.0.1:" + Relay.freePort() + "|" + control);
        awaitPublished("late", 4);
        publisher.offer(9, "last".getBytes(UTF_8));
        publisher.close();

        String tail = " --from 0 --json --until-closed";
        assertThat(cli.start("tail early" + tail)
                        .expectExit(3)
                        .out()
                        .equals(cli.start("tail q" + tail).expectExit(3).out()))
                .isTrue();
        assertThat(cli.start("tail late" + tail).expectExit(3).out())
                .isEqualTo("{\"gap\":{\"first\":0,\"count\":4}}\n{\"seq\":4,\"type\":9,\"text\":\"last\"}\n");
        assertThat(Ring.inspect(cli.ring("late")).schema()).isEqualTo(Payloads.of(0, 5000));
    }

    @Test
    void aChannelThatWouldListenEverywhereOrIsTakenIsRefused() throws IOException {
        assertThat(cli.refused(2, "bridge receive q --channel aeron:udp?control=127.0.0.1:1"))
                .contains("no address to listen on");
        try (DatagramSocket taken = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            assertThat(cli.refused(
                            1, "bridge receive q --channel aeron:udp?endpoint=127.0.0.1:" + taken.getLocalPort()))
                    .contains("in use");
        }
    }

    @Test
    void everyEndingIsMirroredThoughTheSuccessorsCameAtOnce() throws Exception {
        String channel = " --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        Child first = cli.start("publish q").tell("one");
        cli.start("bridge receive far" + channel);
        Child sender = cli.start("bridge send q --lossless" + channel);
        awaitPublished("far", 1);

        sender.stop();
        first.kill();
        Publisher.open(cli.ring("q")).close();
        try (Publisher third = Publisher.open(cli.ring("q"))) {
            third.offer(0, new byte[1]);
        }
        sandbox.own(Publisher.open(cli.ring("q"))).offer(0, new byte[1]);
        sender.resume();
        awaitPublished("far", 3);

        Subscriber mirror = sandbox.own(Subscriber.open(cli.ring("far")));
        assertThat(LongStream.rangeClosed(1, 4)
                        .mapToObj(epoch -> mirror.publisher(epoch).orElseThrow())
                        .map(publisher -> publisher.state() + " at " + publisher.endSequence()))
                .containsExactly("DEAD at 1", "CLOSED at 1", "CLOSED at 2", "LIVE at 3");
    }

    @Test
    void aDurableSenderThatIsRestartedLosesNothingWhileTheMirrorIsHeldBack() throws Exception {
        String channel = " --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        cli.shell("seq 4000 | stampring publish q && stampring create far --slots 64")
                .expectExit(0);
        Subscriber reader = sandbox.own(Subscriber.open(cli.ring("far"), SubscriberOptions.lossless()));
        cli.start("bridge receive far" + channel);
        for (int half = 0; half < 2; half++) {
            cli.start("bridge send q --durable --name b --count 2000" + channel).expectExit(0);
        }

        Await.until("all has come", () -> {
            reader.poll((sequence, type, message) -> {}, 100);
            return reader.position() == 4000;
        });
        assertThat(reader.received()).isEqualTo(4000);
    }

    @Test
    void theLongestSchemaAndTheHighestSequencesCross() throws Exception {
        String channel = " --until-closed --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        byte[] schema = Payloads.of(0, RingGeometry.MAX_SCHEMA);
        try (Publisher publisher =
                Publisher.open(cli.ring("q"), RingConfig.defaults().schema(schema))) {
            publisher.offerGap(1L << 60);
            publisher.offer(1, "far out".getBytes(UTF_8));
        }
        Child receiver = cli.start("bridge receive far" + channel);
        cli.start("bridge send q --lossless" + channel).awaitExit();
        receiver.expectExit(3);
        cli.start("record q --from 0 --until-closed", sandbox.file("q.rec")).expectExit(3);
        cli.start("replay --speed max", sandbox.file("q.rec"), "copy").expectExit(0);

        for (String topic : List.of("far", "copy")) {
            assertThat(cli.run("tail -n 1 --json", topic).out()).contains("\"seq\":" + (1L << 60), "far out");
            assertThat(Cli.sha256(Ring.inspect(cli.ring(topic)).schema())).isEqualTo(Cli.sha256(schema));
        }
    }

    @Test
    void bothEndsFitBesideDefaultRingsIn64MiBAndLessIsOneLine() throws IOException {
        assumeTrue(sandbox.can("unshare", "-rm", "true"), "needs a mount namespace");
        Files.writeString(sandbox.file("script"), """
                set -e; mkdir shm tiny; mount -t tmpfs -o size=64m none shm; mount -t tmpfs -o size=8m none tiny
                channel=aeron:udp?endpoint=127.0.0.1:%d
                STAMPRING_DIR=$PWD/tiny stampring bridge receive far --channel $channel || echo $?
                export STAMPRING_DIR=$PWD/shm
                stampring bridge receive far --until-closed --channel $channel &
                stampring bridge send q --lossless --until-closed --channel $channel &
                seq -f %%0100g 200000 | stampring publish q --wait-for 1
                wait; stampring tail far -n 1 | sed 's/^0*//'; ls -A shm tiny
                """.formatted(Relay.freePort()));

        Child script = cli.shell("unshare -rm bash script").expectExit(0);

        assertThat(script.out()).isEqualTo("1\n200000\nshm:\nfar.ring\nq.ring\n\ntiny:\n");
        assertThat(script.err())
                .startsWith("stampring: no space")
                .contains("--shm-size")
                .hasLineCount(1);
    }

    @Test
    void aKilledBridgesFilesAreSweptInADirectoryOfAnotherUser() throws IOException {
        assumeTrue(sandbox.can("chown", "4101", sandbox.directory().toString()), "needs root");
        String command = "bridge receive far --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        Child killed = cli.start(command);
        Await.until("it listens", () -> !addressesOf(killed).isEmpty());
        killed.kill();

        Child next = cli.start(command);
        Await.until("it listens", () -> !addressesOf(next).isEmpty());
        next.signal("TERM");
        next.expectExit(143);

        assertThat(sandbox.directory()).isDirectoryNotContaining("glob:**/.aeron-*");
    }

    private void awaitPublished(String topic, long count) {
        Await.until(
                topic + " has " + count,
                () -> Files.exists(cli.ring(topic))
                        && Ring.inspect(cli.ring(topic)).published() == count);
    }

    /** The local addresses of a process's UDP sockets, as the kernel spells them for IPv4. */
    private List<String> addressesOf(Child child) {
        return cli.shell("set +o pipefail; readlink /proc/" + child.pid()
                        + "/fd/* | sed -n 's/socket:.\\([0-9]*\\)./ \\1 /p' > sockets;"
                        + " cat /proc/net/udp* | grep -Ff sockets | awk '{ print substr($2, length($2) - 12) }'")
                .expectExit(0)
                .out()
                .lines()
                .toList();
    }

    private static void sendNoise(int port) throws IOException {
        Random random = new Random(1);
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            for (int i = 0; i < 500; i++) {
                byte[] noise = new byte[8 + random.nextInt(200)];
                random.nextBytes(noise);
                if (i % 2 == 0) { // the start of an Aeron frame: length, version, flags, type
                    ByteBuffer.wrap(noise)
                            .order(LITTLE_ENDIAN)
                            .putInt(noise.length)
                            .putShort((short) 0)
                            .putShort((short) random.nextInt(8));
                }
                socket.send(new DatagramPacket(noise, noise.length, InetAddress.getLoopbackAddress(), port));
            }
        }
    }
}
