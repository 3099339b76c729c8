package io.stampring.cli;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.cli.internal.feed.Datagrams;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.MarketData;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.io.InputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code publish --udp}, on loopback and in a network namespace. */
class LiveFeedIT {
    private static final List<String> GROUPS = List.of("239.9.0.1", "239.9.0.2", "239.9.0.3");
    private static final int PORT = 10_378;
    private static final int IEX_HEADER = 40;
    private static final long SEED = 19;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    private record Send(int turn, int line, int packet) {}

    @Test
    void twoFaultyMulticastLinesGiveAllThatEitherCarriedAndExactGaps() throws IOException {
        Path capture = MarketData.file("iex-deep.pcap.gz");
        assumeTrue(sandbox.can("unshare", "-n", "ip", "link", "set", "lo", "up"), "needs root and ip");
        Child host = cli.shell("exec unshare -n sh -c 'ip link set lo up multicast on; echo ready; exec cat'")
                .awaitOutput("ready");
        String enter = "nsenter -n -t " + host.pid();
        List<byte[]> packets = read(capture);
        List<Send> sends = plan(packets.size());
        List<byte[]> expected = expect(packets, sends);
        Subscriber subscriber = sandbox.own(Subscriber.open(
                cli.ring("q"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().slots(1 << 19))
                        .onGap((first, count) -> {})));
        Child publish = cli.shell("exec " + enter + " stampring publish q --framing iex-tp --interface lo --udp "
                + GROUPS.get(0) + ":" + PORT + " --udp " + GROUPS.get(1) + ":" + PORT + " --gap-wait 1s");
        Await.until("it listens", () -> publish.err().contains("listening on"));

        List<String> sender = new ArrayList<>(List.of(enter.split(" ")));
        sender.addAll(Sandbox.javaCommand(List.of(), Sender.class, capture));
        sandbox.start(sender).expectExit(0);
        publish.signal("TERM");
        publish.expectExit(143);
        Await.until("the ring is read", () -> {
            subscriber.poll(
                    (sequence, type, message) -> {
                        byte[] bytes = new byte[message.capacity()];
                        message.getBytes(0, bytes);
                        assertThat(bytes).isEqualTo(expected.get((int) sequence));
                        assertThat(type).isEqualTo(bytes[0]);
                    },
                    Integer.MAX_VALUE);
            return subscriber.isFinished();
        });

        long lost = expected.stream().filter(message -> message.length == 0).count();
        assertThat(subscriber.lost()).as(publish.err()).isEqualTo(lost).isPositive();
        assertThat(subscriber.received()).isEqualTo(expected.size() - lost);
        assertThat(publish.err().lines().filter(line -> line.contains("started its sequence again")))
                .hasSize(11);
        for (int line = 0; line < 2; line++) {
            int chosen = line;
            long sent = sends.stream().filter(send -> send.line == chosen).count();
            assertThat(publish.err().replace(",", ""))
                    .contains(GROUPS.get(line) + ":" + PORT + ": " + sent + " packets");
        }
    }

    @Test
    void aHoleInASilentUnicastFeedIsGivenUpAndASignalGivesTheSummary() throws IOException {
        long start = System.currentTimeMillis() * 1_000_000;
        List<String> seen = new ArrayList<>();
        Subscriber subscriber = sandbox.own(Subscriber.open(
                cli.ring("q"),
                SubscriberOptions.lossless()
                        .createIfMissing(RingConfig.defaults().timestamps())
                        .onGap((first, count) -> seen.add("gap of " + count))));
        Child publish = cli.start("publish q --framing moldudp64 --udp 127.0.0.1:0");
        Await.until("it listens", () -> publish.err().matches("(?s).*listening on .*\n"));
        int port = Pattern.compile("listening on 127.0.0.1:(\\d+)")
                .matcher(publish.err())
                .results()
                .mapToInt(match -> Integer.parseInt(match.group(1)))
                .sum();

        try (DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            for (byte[] bytes : List.of(mold(1), new byte[0], mold(9_000_000), mold(2), mold(2), mold(6))) {
                socket.send(new DatagramPacket(bytes, bytes.length, InetAddress.getLoopbackAddress(), port));
            }
        }
        Await.until("the hole is given up", () -> {
            subscriber.poll(
                    (sequence, type, message) -> {
                        assertThat(MessageHandler.timeOf(message)).isGreaterThan(start);
                        seen.add("message " + message.getLong(8, LITTLE_ENDIAN));
                    },
                    10);
            return seen.size() >= 4;
        });
        assertThat(cli.refused(1, "publish other --framing udp --udp 127.0.0.1:" + port))
                .contains("cannot listen on 127.0.0.1:" + port);
        publish.signal("TERM");

        assertThat(seen).containsExactly("message 1", "message 2", "gap of 3", "message 6");
        assertThat(publish.expectExit(143).err())
                .contains(
                        ": 6 packets, 1 repeat, 1 gap, 1 stray, 1 malformed",
                        "published 3 messages, with 1 gap of 3 messages");
        assertThat(cli.ring("other")).doesNotExist();
    }

    @Test
    void aMistakeInTheFlagsIsRefusedBeforeTheRingIsMade() {
        assertThat(cli.refused(2, "publish q --udp 127.0.0.1:0")).contains("--framing iex-tp");
        assertThat(cli.refused(2, "publish q --framing udp --udp 9000")).contains("ADDRESS:PORT");
        assertThat(cli.refused(1, "publish q --framing udp --udp 127.0.0.1:0 --interface nothing0"))
                .contains("give --interface one of: ");
        assertThat(cli.ring("q")).doesNotExist();
    }

    private static byte[] mold(long sequence) {
        return Datagrams.of(Protocol.MOLDUDP64, 1, sequence, 0, Datagrams.messages(sequence, 1));
    }

    /** The payloads of a capture of Ethernet, IPv4 and UDP. */
    private static List<byte[]> read(Path capture) throws IOException {
        try (InputStream input = new GZIPInputStream(Files.newInputStream(capture))) {
            ByteBuffer file = ByteBuffer.wrap(input.readAllBytes()).order(LITTLE_ENDIAN);
            List<byte[]> packets = new ArrayList<>();
            for (int at = 24, end; (end = at + 16 + file.getInt(at + 8)) <= file.limit(); at = end) {
                packets.add(Arrays.copyOfRange(file.array(), at + 16 + 42, end));
            }
            return packets;
        }
    }

    /** Each line loses a tenth, repeats one in fifty, and delays one in twenty. B lags. The last group is not joined. */
    private static List<Send> plan(int packets) {
        Random random = new Random(SEED);
        List<Send> sends = new ArrayList<>();
        for (int packet = 0; packet < packets; packet++) {
            for (int line = 0; line < 2; line++) {
                int fate = random.nextInt(100);
                for (int copies = fate < 10 ? 0 : fate < 12 ? 2 : 1; copies > 0; copies--) {
                    int delay = random.nextInt(20) == 0 ? random.nextInt(30) : 0;
                    sends.add(new Send(packet + 5 * line + delay, line, packet));
                }
            }
            if (packet % 50 == 0) {
                sends.add(new Send(packet, 2, packet));
            }
        }
        sends.sort(Comparator.comparingInt(Send::turn));
        return sends;
    }

    /** The ring by sequence, with a lost message empty. No receiver can know of a loss just before a restart. */
    private static List<byte[]> expect(List<byte[]> packets, List<Send> sends) {
        boolean[] carried = new boolean[packets.size()];
        sends.forEach(send -> carried[send.packet] |= send.line < 2);
        List<byte[]> ring = new ArrayList<>();
        int known = 0;
        long previous = 0;
        for (int i = 0; i < packets.size(); i++) {
            ByteBuffer packet = ByteBuffer.wrap(packets.get(i)).order(LITTLE_ENDIAN);
            if (packet.getLong(24) < previous) {
                ring.subList(known, ring.size()).clear();
            }
            previous = packet.getLong(24);
            for (packet.position(IEX_HEADER); packet.hasRemaining(); ) {
                byte[] message = new byte[packet.getShort()];
                packet.get(message);
                ring.add(carried[i] ? message : new byte[0]);
            }
            known = carried[i] ? ring.size() : known;
        }
        return ring.subList(0, known);
    }

    /** Sends the plan, never faster than the receiver empties its sockets, so that the kernel drops nothing. */
    static final class Sender {
        private static final int BURST = 64;

        private Sender() {}

        public static void main(String[] arguments) throws IOException {
            List<byte[]> packets = read(Path.of(arguments[0]));
            try (DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET)) {
                channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, NetworkInterface.getByName("lo"));
                int sent = 0;
                for (Send send : plan(packets.size())) {
                    channel.send(
                            ByteBuffer.wrap(packets.get(send.packet)),
                            new InetSocketAddress(GROUPS.get(send.line), PORT));
                    if (++sent % BURST == 0) {
                        awaitEmptySockets();
                    }
                }
                awaitEmptySockets();
            }
        }

        private static void awaitEmptySockets() throws IOException {
            while (Files.readAllLines(Path.of("/proc/self/net/udp")).stream()
                    .skip(1)
                    .anyMatch(socket -> !socket.contains(":00000000 00:"))) {
                LockSupport.parkNanos(50_000);
            }
        }
    }
}
