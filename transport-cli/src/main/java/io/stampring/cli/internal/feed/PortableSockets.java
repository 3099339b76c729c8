package io.stampring.cli.internal.feed;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import org.agrona.CloseHelper;

/** Lines on the JDK's sockets, which do not tell of drops, and must be told a group's interface. */
final class PortableSockets extends Sockets {
    private final List<DatagramChannel> channels = new ArrayList<>();
    private final ByteBuffer buffer = ByteBuffer.allocateDirect(PacketPool.LONGEST);
    private final Selector selector;

    PortableSockets() throws IOException {
        selector = Selector.open();
    }

    @Override
    int add(UdpLine line) throws IOException {
        InetAddress host = line.address().getAddress();
        NetworkInterface device = line.device();
        DatagramChannel channel = DatagramChannel.open(
                host instanceof Inet6Address ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET);
        channels.add(channel);
        channel.setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER);
        if (host.isMulticastAddress()) {
            join(channel, line, device == null ? guessDevice(line) : device);
        } else {
            channel.bind(line.address());
        }
        channel.configureBlocking(false).register(selector, SelectionKey.OP_READ);
        smallestBuffer = Math.min(smallestBuffer, channel.getOption(StandardSocketOptions.SO_RCVBUF));
        return ((InetSocketAddress) channel.getLocalAddress()).getPort();
    }

    @Override
    public int receive(int line, byte[] into) throws IOException {
        if (channels.get(line).receive(buffer.clear()) == null) {
            return -1;
        }
        buffer.get(0, into, 0, buffer.position());
        return buffer.position();
    }

    @Override
    public long takeDrops(int line) {
        return 0;
    }

    @Override
    boolean countsDrops() {
        return false;
    }

    @Override
    long sampleDrops(int line) {
        return 0;
    }

    @Override
    void await(int millis) throws IOException {
        selector.select(key -> {}, millis);
    }

    @Override
    public void close() {
        CloseHelper.quietClose(selector);
        CloseHelper.quietCloseAll(channels);
    }

    private static void join(DatagramChannel channel, UdpLine line, NetworkInterface device) throws IOException {
        InetAddress group = line.address().getAddress();
        InetAddress scoped = group instanceof Inet6Address
                ? Inet6Address.getByAddress(null, group.getAddress(), device.getIndex())
                : group;
        channel.setOption(StandardSocketOptions.SO_REUSEADDR, true)
                .bind(new InetSocketAddress(scoped, line.address().getPort()));
        InetAddress source = line.source();
        if (source == null) {
            channel.join(group, device);
        } else {
            channel.join(group, device, source);
        }
    }

    /** Connecting sends nothing, and shows the route's source address, which is most often on the route's interface. */
    private NetworkInterface guessDevice(UdpLine line) throws SocketException {
        NetworkInterface device;
        try (DatagramSocket probe = new DatagramSocket()) {
            probe.connect(line.address());
            device = NetworkInterface.getByInetAddress(probe.getLocalAddress());
        } catch (SocketException noRoute) {
            device = null;
        }
        if (device == null) {
            throw line.noRoute();
        }
        limits.add("this platform cannot leave the interface to the kernel, so " + line.name() + " is joined on "
                + device.getName() + "; give --interface if it arrives on another");
        return device;
    }
}
