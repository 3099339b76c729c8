package io.stampring.cli;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.FutureTask;

/** A link on loopback that can be cut. It passes datagrams on to one port, and the answers back to each sender. */
final class Relay implements AutoCloseable {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final Selector selector = Selector.open();
    private final DatagramChannel front = register(null);
    private final Map<SocketAddress, DatagramChannel> backs = new HashMap<>();
    private final ByteBuffer datagram = ByteBuffer.allocateDirect(1 << 16);
    private final FutureTask<Void> task = new FutureTask<>(this::run);
    private final InetSocketAddress target;
    private volatile boolean cut;
    private volatile boolean closed;

    Relay(int targetPort) throws IOException {
        target = new InetSocketAddress(LOOPBACK, targetPort);
        new Thread(task, "relay").start();
    }

    static int freePort() throws IOException {
        try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
            return socket.getLocalPort();
        }
    }

    int port() {
        return front.socket().getLocalPort();
    }

    void cut(boolean dropEverything) {
        cut = dropEverything;
    }

    @Override
    public void close() throws Exception {
        closed = true;
        selector.wakeup();
        task.get();
        for (SelectionKey key : selector.keys()) {
            key.channel().close();
        }
        selector.close();
    }

    private Void run() throws IOException {
        while (!closed) {
            selector.select();
            for (SelectionKey key : selector.selectedKeys()) {
                try {
                    forward((DatagramChannel) key.channel(), (SocketAddress) key.attachment());
                } catch (PortUnreachableException thatEndIsDown) {
                    continue;
                }
            }
            selector.selectedKeys().clear();
        }
        return null;
    }

    private void forward(DatagramChannel channel, SocketAddress sender) throws IOException {
        for (SocketAddress from; (from = channel.receive(datagram.clear())) != null; ) {
            if (cut) {
                continue;
            }
            if (channel != front) {
                front.send(datagram.flip(), sender);
                continue;
            }
            if (!backs.containsKey(from)) {
                backs.put(from, register(from));
            }
            backs.get(from).send(datagram.flip(), target);
        }
    }

    private DatagramChannel register(SocketAddress sender) throws IOException {
        DatagramChannel channel = DatagramChannel.open()
                .setOption(StandardSocketOptions.SO_RCVBUF, 1 << 20)
                .bind(new InetSocketAddress(LOOPBACK, 0));
        channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, sender);
        return channel;
    }
}
