package io.stampring.cli.internal.feed;

import io.stampring.internal.os.UdpSocket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.List;

/** Lines on the kernel's own sockets. */
final class LinuxSockets extends Sockets {
    private final List<UdpSocket> sockets = new ArrayList<>();
    private final long[] takenDrops;
    private UdpSocket.Waiter waiter = new UdpSocket.Waiter(sockets);

    LinuxSockets(int lines) {
        takenDrops = new long[lines];
    }

    @Override
    int add(UdpLine line) throws IOException {
        InetAddress host = line.address().getAddress();
        NetworkInterface named = line.device();
        int device = named == null ? 0 : named.getIndex();
        UdpSocket socket = UdpSocket.open(host, RECEIVE_BUFFER);
        sockets.add(socket);
        if (host.isMulticastAddress()) {
            if (!socket.join(host, line.source(), device)) {
                throw line.noRoute();
            }
            if (!socket.isolate(host, device)) {
                limits.add("the kernel does not let " + line.name() + " be tied to one interface, so its datagrams"
                        + " from others may come in too; that needs Linux 5.7");
            }
        }
        smallestBuffer = Math.min(smallestBuffer, socket.receiveBuffer());
        waiter = new UdpSocket.Waiter(sockets);
        return socket.bind(line.address(), device);
    }

    @Override
    public int receive(int line, byte[] into) throws IOException {
        return sockets.get(line).receive(into);
    }

    @Override
    public long takeDrops(int line) {
        long drops = sockets.get(line).passedDrops() - takenDrops[line];
        takenDrops[line] += drops;
        return drops;
    }

    @Override
    boolean countsDrops() {
        return sockets.stream().allMatch(UdpSocket::countsDrops);
    }

    @Override
    long sampleDrops(int line) {
        return sockets.get(line).sampleDrops();
    }

    @Override
    void await(int millis) {
        waiter.await(millis);
    }

    @Override
    public void close() {
        sockets.forEach(UdpSocket::close);
    }
}
