package io.stampring.internal.os;

import java.io.IOException;
import java.lang.ref.Reference;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * A Linux socket that receives datagrams and never blocks. Unlike the JDK's, it tells where the kernel dropped some, and
 * can leave the choice of a group's interface to the kernel. For one thread, but for {@link #sampleDrops}.
 */
public final class UdpSocket implements AutoCloseable {
    private static final long SYS_SOCKET = Libc.number(41, 198);
    private static final long SYS_RECVMSG = Libc.number(47, 212);
    private static final long SYS_BIND = Libc.number(49, 200);
    private static final long SYS_GETSOCKNAME = Libc.number(51, 204);
    private static final long SYS_SETSOCKOPT = Libc.number(54, 208);
    private static final long SYS_GETSOCKOPT = Libc.number(55, 209);

    private static final int ENODEV = 19;
    private static final int AF_INET = 2;
    private static final int AF_INET6 = 10;
    private static final int SOCK_DGRAM = 2;
    private static final int POLLIN = 1;

    private static final int SOL_SOCKET = 1;
    private static final int SO_REUSEADDR = 2;
    private static final int SO_RCVBUF = 8;
    private static final int SO_RXQ_OVFL = 40;
    private static final int SO_MEMINFO = 55;
    private static final int SO_BINDTOIFINDEX = 62;
    private static final int MEMINFO_DROPS = 8 * Integer.BYTES;

    private static final int SOL_IP = 0;
    private static final int SOL_IPV6 = 41;
    private static final int IP_MULTICAST_ALL = 49;
    private static final int IPV6_V6ONLY = 26;
    private static final int IPV6_MULTICAST_ALL = 29;
    private static final int MCAST_JOIN_GROUP = 42;
    private static final int MCAST_JOIN_SOURCE_GROUP = 46;
    private static final int MCAST_MSFILTER = 48;

    /** The length of a {@code sockaddr_storage}. Requests about a group have an interface, the group, and then more. */
    private static final int ADDRESS = 128;

    private static final int REQUEST_GROUP = 8;
    private static final int REQUEST_REST = REQUEST_GROUP + ADDRESS;

    // One block holds a msghdr, its iovec, its one control message, and the datagram.
    private static final int MSG_IOV = 16;
    private static final int MSG_IOVLEN = 24;
    private static final int MSG_CONTROL = 32;
    private static final int MSG_CONTROLLEN = 40;
    private static final int IOVEC = 64;
    private static final int CONTROL = 80;
    private static final int CONTROL_DATA = CONTROL + 16;
    private static final int CONTROL_LENGTH = 24;
    private static final int DATA = 128;
    private static final int LONGEST = 1 << 16;

    private final ByteBuffer message = block(DATA + LONGEST);
    private final long messageAddress = BufferUtil.address(message);
    private final ByteBuffer memoryInfo = block(MEMINFO_DROPS + Integer.BYTES);
    private final ByteBuffer answerLength = block(Integer.BYTES);
    private final boolean isV6;
    private final int descriptor;
    private boolean closed;
    private boolean countsDrops;

    /** The kernel counts in 32 bits, and both of these carry that on. */
    private volatile long sampledDrops;

    private long passedDrops;

    private UdpSocket(boolean isV6) throws IOException {
        this.isV6 = isV6;
        int type = SOCK_DGRAM | Libc.O_NONBLOCK | Libc.O_CLOEXEC;
        descriptor = (int) check(Libc.syscall(SYS_SOCKET, isV6 ? AF_INET6 : AF_INET, type, 0, 0, 0));
        message.putLong(MSG_IOV, messageAddress + IOVEC)
                .putLong(MSG_IOVLEN, 1)
                .putLong(MSG_CONTROL, messageAddress + CONTROL)
                .putLong(IOVEC, messageAddress + DATA)
                .putLong(IOVEC + Long.BYTES, LONGEST);
    }

    public static boolean isAvailable() {
        return Platform.current() instanceof LinuxPlatform;
    }

    /** A socket for addresses of this one's family. It will hear no group but one that it joins itself. */
    public static UdpSocket open(InetAddress family, int receiveBuffer) throws IOException {
        UdpSocket socket = new UdpSocket(family instanceof Inet6Address);
        socket.set(SOL_SOCKET, SO_RCVBUF, receiveBuffer);
        socket.set(SOL_IP, IP_MULTICAST_ALL, 0);
        if (socket.isV6) {
            socket.set(SOL_IPV6, IPV6_V6ONLY, 0);
            socket.set(SOL_IPV6, IPV6_MULTICAST_ALL, 0);
        }
        socket.countsDrops =
                socket.set(SOL_SOCKET, SO_RXQ_OVFL, 1) && socket.get(SOL_SOCKET, SO_MEMINFO, socket.memoryInfo);
        return socket;
    }

    /** Joins a group, before {@link #bind}. Device 0 is the kernel's choice; returns false if it has none. */
    public boolean join(InetAddress group, @Nullable InetAddress source, int device) throws IOException {
        set(SOL_SOCKET, SO_REUSEADDR, 1);
        ByteBuffer request = request(group, device, source == null ? 0 : ADDRESS);
        if (source != null) {
            putAddress(request, REQUEST_REST, source, 0);
        }
        long result =
                set(isV6 ? SOL_IPV6 : SOL_IP, source == null ? MCAST_JOIN_GROUP : MCAST_JOIN_SOURCE_GROUP, request);
        return (result != -ENODEV || device != 0) && check(result) == 0;
    }

    /**
     * Keeps out what the joined group brings on other interfaces, and returns whether it could. Linux matches an IPv4
     * membership by group and interface, but an IPv6 one by its group alone.
     */
    public boolean isolate(InetAddress group, int device) throws IOException {
        if (!isV6 || device != 0) {
            return !isV6 || set(SOL_SOCKET, SO_BINDTOIFINDEX, device);
        }
        for (NetworkInterface each : NetworkInterface.networkInterfaces().toList()) {
            // Only the interface that the kernel chose has a source filter to show.
            if (get(SOL_IPV6, MCAST_MSFILTER, request(group, each.getIndex(), 2 * Integer.BYTES))) {
                return set(SOL_SOCKET, SO_BINDTOIFINDEX, each.getIndex());
            }
        }
        return false;
    }

    /** Returns the port. The device is the scope of a link-local address. */
    public int bind(InetSocketAddress address, int device) throws IOException {
        ByteBuffer name = block(ADDRESS);
        putAddress(name, 0, address.getAddress(), device);
        name.order(ByteOrder.BIG_ENDIAN).putShort(Short.BYTES, (short) address.getPort());
        long at = BufferUtil.address(name);
        check(Libc.syscall(SYS_BIND, descriptor, at, ADDRESS, 0, 0));
        ByteBuffer length = block(Integer.BYTES).putInt(0, ADDRESS);
        check(Libc.syscall(SYS_GETSOCKNAME, descriptor, at, BufferUtil.address(length), 0, 0));
        Reference.reachabilityFence(length);
        return Short.toUnsignedInt(name.getShort(Short.BYTES));
    }

    /** What the kernel granted, without the half that it adds for its own books. */
    public int receiveBuffer() {
        ByteBuffer size = block(Integer.BYTES);
        return get(SOL_SOCKET, SO_RCVBUF, size) ? size.getInt(0) / 2 : 0;
    }

    public boolean countsDrops() {
        return countsDrops;
    }

    /**
     * Copies the next datagram, and returns its length, or -1 if there is none. One system call, and no allocation.
     *
     * <p>The kernel stamps each datagram, as it queues it, with the drops so far. Drops that no datagram follows are known
     * from a sample: if the queue is empty after the sample was taken, all that came before those drops has been read.
     */
    public int receive(byte[] into) throws IOException {
        long sampled = sampledDrops;
        message.putLong(MSG_CONTROLLEN, CONTROL_LENGTH);
        long length = Libc.syscall(SYS_RECVMSG, descriptor, messageAddress, 0, 0, 0);
        if (length == -Libc.EAGAIN) {
            passedDrops = Math.max(passedDrops, sampled);
            return -1;
        }
        check(length);
        if (message.getLong(MSG_CONTROLLEN) != 0) {
            passedDrops = advance(passedDrops, message.getInt(CONTROL_DATA));
        }
        message.get(DATA, into, 0, (int) length);
        return (int) length;
    }

    /** How many datagrams the kernel dropped before the place that has been read to. */
    public long passedDrops() {
        return passedDrops;
    }

    /** Asks the kernel how many it has dropped in all. For any thread. */
    public synchronized long sampleDrops() {
        if (!closed && get(SOL_SOCKET, SO_MEMINFO, memoryInfo)) {
            sampledDrops = advance(sampledDrops, memoryInfo.getInt(MEMINFO_DROPS));
        }
        return sampledDrops;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            Libc.close(descriptor);
        }
    }

    /** Waits for any of some sockets. */
    public static final class Waiter {
        private final ByteBuffer entries;
        private final int count;

        public Waiter(List<UdpSocket> sockets) {
            count = sockets.size();
            entries = block(count * Long.BYTES);
            sockets.forEach(socket -> entries.putInt(socket.descriptor).putInt(POLLIN));
        }

        /** May return early. An interrupt does not end it. */
        public void await(int millis) {
            Libc.poll(BufferUtil.address(entries), count, millis);
            Reference.reachabilityFence(entries);
        }
    }

    private static long advance(long total, int kernelCount) {
        return total + Math.max(kernelCount - (int) total, 0);
    }

    private boolean set(int level, int option, int value) {
        return set(level, option, block(Integer.BYTES).putInt(0, value)) == 0;
    }

    private long set(int level, int option, ByteBuffer value) {
        long result = Libc.syscall(SYS_SETSOCKOPT, descriptor, level, option, BufferUtil.address(value), value.limit());
        Reference.reachabilityFence(value);
        return result;
    }

    private synchronized boolean get(int level, int option, ByteBuffer value) {
        long length = BufferUtil.address(answerLength.putInt(0, value.limit()));
        long result = Libc.syscall(SYS_GETSOCKOPT, descriptor, level, option, BufferUtil.address(value), length);
        Reference.reachabilityFence(value);
        return result == 0;
    }

    private ByteBuffer request(InetAddress group, int device, int rest) {
        ByteBuffer request = block(REQUEST_REST + rest).putInt(0, device);
        putAddress(request, REQUEST_GROUP, group, 0);
        return request;
    }

    /** A {@code sockaddr_in} or {@code sockaddr_in6}, with port 0. */
    private void putAddress(ByteBuffer to, int at, InetAddress host, int scope) {
        if (isV6) {
            to.putShort(at, (short) AF_INET6).put(at + 8, host.getAddress()).putInt(at + 24, scope);
        } else {
            to.putShort(at, (short) AF_INET).put(at + 4, host.getAddress());
        }
    }

    private static ByteBuffer block(int length) {
        return ByteBuffer.allocateDirect(length).order(ByteOrder.nativeOrder());
    }

    private static long check(long result) throws IOException {
        if (result < 0) {
            throw new IOException(Libc.describe(result));
        }
        return result;
    }
}
