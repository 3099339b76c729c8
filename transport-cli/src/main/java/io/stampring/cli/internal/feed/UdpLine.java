package io.stampring.cli.internal.feed;

import io.stampring.cli.internal.shell.Failure;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where one line of a live feed arrives: an address of this host, or a multicast group on an interface.
 *
 * @param source the one sender that the group is joined for, or null for any
 */
public record UdpLine(
        InetSocketAddress address,
        @Nullable InetAddress source,
        @Nullable String interfaceName) {
    private static final String HOST = "([^:@\\[\\]]+|\\[[^\\[\\]]+])";
    private static final Pattern LINE = Pattern.compile("(?:" + HOST + "@)?" + HOST + ":(\\d{1,5})");
    private static final int LAST_PORT = 65_535;

    /** Reads {@code ADDRESS:PORT} or {@code SOURCE@GROUP:PORT}. */
    public static UdpLine parse(String text, @Nullable String interfaceName) {
        Matcher parts = LINE.matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(3)) > LAST_PORT) {
            throw new IllegalArgumentException("--udp takes ADDRESS:PORT or SOURCE@GROUP:PORT, such as"
                    + " 233.215.21.4:10378, [::1]:9000 or 192.0.2.7@232.1.1.1:5000, not '" + text + "'");
        }
        try {
            InetAddress host = InetAddress.getByName(parts.group(2));
            InetAddress source = parts.group(1) == null ? null : InetAddress.getByName(parts.group(1));
            if (source != null && !isSourceOf(host, source)) {
                throw new IllegalArgumentException("--udp " + text + " is not SOURCE@GROUP:PORT; give the sender's"
                        + " own address and then a multicast group, both IPv4 or both IPv6");
            }
            return new UdpLine(new InetSocketAddress(host, Integer.parseInt(parts.group(3))), source, interfaceName);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("--udp " + text + " names no known host; give an IP address", e);
        }
    }

    String name() {
        return name(address.getPort());
    }

    /** As {@link #parse} reads it, with the port that it got. */
    String name(int port) {
        return (source == null ? "" : text(source) + "@") + text(address.getAddress()) + ":" + port;
    }

    /** The interface that was named, by --interface or as an IPv6 address's zone. */
    @Nullable
    NetworkInterface device() throws SocketException {
        InetAddress host = address.getAddress();
        if (interfaceName == null) {
            return host instanceof Inet6Address v6 && v6.getScopeId() > 0
                    ? NetworkInterface.getByIndex(v6.getScopeId())
                    : null;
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

    Failure noRoute() {
        return new Failure("no route says which interface has " + name() + "; " + choices());
    }

    private static boolean isSourceOf(InetAddress group, InetAddress source) {
        return group.isMulticastAddress()
                && !source.isMulticastAddress()
                && !source.isAnyLocalAddress()
                && (source instanceof Inet6Address) == (group instanceof Inet6Address);
    }

    private static String text(InetAddress host) {
        return host instanceof Inet6Address ? "[" + host.getHostAddress() + "]" : host.getHostAddress();
    }

    private static String choices() {
        try {
            return NetworkInterface.networkInterfaces()
                    .map(NetworkInterface::getName)
                    .sorted()
                    .collect(Collectors.joining(", ", "give --interface one of: ", ""));
        } catch (SocketException none) {
            return "bring an interface up, and give it with --interface";
        }
    }
}
