package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.shell.Failure;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnknownHostException;
import java.nio.channels.DatagramChannel;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Where one line of a live feed arrives: an address of this host, or a multicast group on an interface. */
public record UdpLine(InetSocketAddress address, @Nullable String interfaceName) {
    static final int RECEIVE_BUFFER = 16 << 20;

    private static final Pattern ADDRESS = Pattern.compile("([^:\\[\\]]+|\\[[^\\[\\]]+]):(\\d{1,5})");
    private static final int LAST_PORT = 65_535;

    /** Reads {@code ADDRESS:PORT}. */
    public static UdpLine parse(String text, @Nullable String interfaceName) {
        Matcher parts = ADDRESS.matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > LAST_PORT) {
            throw new IllegalArgumentException(
                    "--udp takes ADDRESS:PORT, such as 233.215.21.4:10378 or [::1]:9000, not '" + text + "'");
        }
        try {
            InetAddress host = InetAddress.getByName(parts.group(1));
            return new UdpLine(new InetSocketAddress(host, Integer.parseInt(parts.group(2))), interfaceName);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("--udp " + text + " names no known host; give an IP address", e);
        }
    }

    static String text(InetSocketAddress address) {
        String host = address.getAddress().getHostAddress();
        return (address.getAddress() instanceof Inet6Address ? "[" + host + "]" : host) + ":" + address.getPort();
    }

    /** Opens a socket that does not block. It is bound to the address, so other groups on the port stay out. */
    DatagramChannel open() {
        InetAddress host = address.getAddress();
        DatagramChannel channel = null;
        try {
            NetworkInterface device = device();
            channel = DatagramChannel.open(
                    host instanceof Inet6Address ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET);
            channel.setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER);
            channel.setOption(StandardSocketOptions.SO_REUSEADDR, host.isMulticastAddress());
            if (device != null && host.isMulticastAddress()) {
                InetAddress group = host instanceof Inet6Address
                        ? Inet6Address.getByAddress(null, host.getAddress(), device.getIndex())
                        : host;
                channel.bind(new InetSocketAddress(group, address.getPort())).join(host, device);
            } else {
                channel.bind(address);
            }
            channel.configureBlocking(false);
            return channel;
        } catch (IOException | UnsupportedOperationException e) {
            CloseHelper.quietClose(channel);
            throw new Failure(
                    "cannot listen on " + text(address) + ": " + e.getMessage()
                            + "; give a multicast group or an address of this host, and a port that is free",
                    e);
        }
    }

    private @Nullable NetworkInterface device() throws SocketException {
        InetAddress host = address.getAddress();
        if (interfaceName == null) {
            return host.isMulticastAddress() ? routedDevice() : null;
        }
        NetworkInterface device = NetworkInterface.getByName(interfaceName);
        if (device == null) {
            throw new Failure("no interface with an address is named " + interfaceName + "; " + choices());
        }
        if (!host.isMulticastAddress() && device.inetAddresses().noneMatch(host::equals)) {
            throw new Failure(host.getHostAddress() + " is neither a multicast group nor an address of " + interfaceName
                    + "; give one of those, or leave --interface out");
        }
        return device;
    }

    /** Connecting a datagram socket asks the routing table, and sends nothing. */
    private NetworkInterface routedDevice() throws SocketException {
        NetworkInterface device;
        try (DatagramSocket probe = new DatagramSocket()) {
            probe.connect(address);
            device = NetworkInterface.getByInetAddress(probe.getLocalAddress());
        } catch (SocketException noRoute) {
            device = null;
        }
        if (device == null) {
            throw new Failure("no route says which interface has " + text(address) + "; " + choices());
        }
        return device;
    }

    private static String choices() throws SocketException {
        return NetworkInterface.networkInterfaces()
                .map(NetworkInterface::getName)
                .sorted()
                .collect(Collectors.joining(", ", "give --interface one of: ", ""));
    }
}
