package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Which of a group's datagrams {@code publish --udp} hears, in a network namespace with two interfaces. */
class MulticastIT {
    /** Multicast is routed to {@code two}, though the IPv4 route's source address is on {@code one}. */
    private static final String NETWORK = """
            set -e
            ip link add one type veth peer name onep
            ip link add two type veth peer name twop
            for each in lo one onep two twop; do ip link set $each up; done
            ip addr add 10.0.1.1/24 dev one
            ip addr add 10.0.2.1/24 dev two
            ip addr add 10.0.2.2/24 dev two
            ip addr add fd01::1/64 dev one nodad
            ip addr add fd02::1/64 dev two nodad
            ip addr add fd02::2/64 dev two nodad
            ip route add 224.0.0.0/4 dev two src 10.0.1.1
            ip -6 route add multicast ff05::/16 dev two table local
            echo ready
            exec cat
            """;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void withNoInterfaceNamedOnlyTheKernelsChoiceIsHeard() {
        assertThat(heard("--udp 239.1.1.1:5000 --udp [ff05::1:1]:5000"))
                .containsExactlyInAnyOrder("10.0.2.1", "10.0.2.2", "fd02::1", "fd02::2");
    }

    @Test
    void onlyTheNamedInterfaceIsHeard() {
        assertThat(heard("--udp 239.1.1.1:5000 --udp [ff05::1:1]:5000 --interface one"))
                .containsExactlyInAnyOrder("10.0.1.1", "fd01::1");
    }

    @Test
    void onlyTheNamedSourceIsHeard() {
        assertThat(heard("--udp 10.0.2.2@239.1.1.1:5000 --udp [fd02::2]@[ff05::1:1]:5000"))
                .containsExactlyInAnyOrder("10.0.2.2", "fd02::2");
    }

    @Test
    void aSourceNeedsAGroupOfItsFamily() {
        for (String line : List.of("127.0.0.1@127.0.0.1:0", "[::1]@239.1.1.1:0", "239.1.1.2@239.1.1.1:0")) {
            assertThat(cli.refused(2, "publish q --framing udp --udp " + line)).contains("is not SOURCE@GROUP:PORT");
        }
    }

    private List<String> heard(String options) {
        assumeTrue(sandbox.can("unshare", "-n", "ip", "link", "add", "type", "veth"), "needs root, ip and veth");
        Child host = cli.shell("exec unshare -n sh -c '" + NETWORK + "'").awaitOutput("ready");
        String enter = "nsenter -n -t " + host.pid();
        Child publish = cli.shell("set -f; exec " + enter + " stampring publish q --framing udp " + options);
        Await.until("it listens", () -> publish.err().contains("listening on"));
        List<String> sender = new ArrayList<>(List.of(enter.split(" ")));
        sender.addAll(Sandbox.javaCommand(List.of(), Sender.class));
        sandbox.start(sender).expectExit(0);
        publish.signal("TERM");
        publish.expectExit(143);
        return cli.run("tail q --from 0").out().lines().toList();
    }

    /** From each address, sends that address to the group, and waits until the host has it back as a member. */
    static final class Sender {
        private Sender() {}

        public static void main(String[] arguments) throws IOException {
            for (String from : List.of("10.0.1.1", "10.0.2.1", "10.0.2.2", "fd01::1", "fd02::1", "fd02::2")) {
                InetAddress source = InetAddress.getByName(from);
                boolean isV6 = source instanceof Inet6Address;
                InetSocketAddress group = new InetSocketAddress(isV6 ? "ff05::1:1" : "239.1.1.1", 5000);
                NetworkInterface device = NetworkInterface.getByInetAddress(source);
                StandardProtocolFamily family = isV6 ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET;
                try (DatagramChannel member = DatagramChannel.open(family);
                        DatagramChannel channel = DatagramChannel.open(family)) {
                    member.setOption(StandardSocketOptions.SO_REUSEADDR, true)
                            .bind(group)
                            .join(group.getAddress(), device);
                    channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, device)
                            .bind(new InetSocketAddress(source, 0))
                            .send(ByteBuffer.wrap(from.getBytes(UTF_8)), group);
                    member.receive(ByteBuffer.allocate(64));
                }
            }
        }
    }
}
