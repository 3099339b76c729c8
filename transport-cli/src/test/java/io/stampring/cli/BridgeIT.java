package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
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
        int port = freePort();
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
        String control = "control=127.0.0.1:" + freePort();
        RingConfig config =
                RingConfig.defaults().maxMessage(3 << 20).contentType("text/x").schema(Payloads.of(0, 5000));
        Publisher publisher = sandbox.own(Publisher.open(cli.ring("q"), config));
        publisher.offer(7, Payloads.of(0, 3 << 20));
        publisher.offerGap(2);
        publisher.offer(8, new byte[0]);
        cli.start("bridge send q --lossless --channel aeron:udp?" + control);
        cli.start("bridge receive early --channel", "aeron:udp?endpoint=127.0.0.1:" + freePort() + "|" + control);
        awaitPublished("early", 4);

        Path driver = sandbox.file("driver");
        sandbox.own(MediaDriver.launch(
                new MediaDriver.Context().aeronDirectoryName(driver.toString()).threadingMode(ThreadingMode.SHARED)));
        cli.start(
                "bridge receive late --aeron-dir",
                driver,
                "--channel",
                "aeron:udp?endpoint=127.0.0.1:" + freePort() + "|" + control);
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

    private void awaitPublished(String topic, long count) {
        Await.until(
                topic + " has " + count,
                () -> Files.exists(cli.ring(topic))
                        && Ring.inspect(cli.ring(topic)).published() == count);
    }

    /** The local addresses of a process's UDP sockets, as the kernel spells them for IPv4. */
    private List<String> addressesOf(Child child) {
        return cli.shell("readlink /proc/" + child.pid() + "/fd/* | sed -n 's/socket:.\\([0-9]*\\)./ \\1 /p' > sockets;"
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

    private static int freePort() throws IOException {
        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
