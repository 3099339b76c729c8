package io.stampring.benchmarks.peers;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Transport;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import org.agrona.concurrent.UnsafeBuffer;

/** A Unix domain socket: a write per message, and reads of all that is there. It spins unless told to block. */
public final class SocketTransport implements Transport {
    private static final int PREFIX = Integer.BYTES;
    private static final int CAPACITY = 1 << 16;

    @Override
    public Sender sender(String channel, int receivers) throws IOException {
        SocketChannel socket = accept(channel);
        ByteBuffer frame = ByteBuffer.allocateDirect(CAPACITY);
        UnsafeBuffer view = new UnsafeBuffer(frame);
        return (buffer, offset, length) -> {
            view.putInt(0, length);
            view.putBytes(PREFIX, buffer, offset, length);
            socket.write(frame.clear().limit(PREFIX + length)); // blocks until all is written
            return true;
        };
    }

    @Override
    public Receiver receiver(String channel, Handler handler) throws IOException, InterruptedException {
        SocketChannel socket = connect(channel);
        socket.configureBlocking(Settings.BLOCKING);
        ByteBuffer frames = ByteBuffer.allocateDirect(CAPACITY);
        UnsafeBuffer view = new UnsafeBuffer(frames);
        return () -> {
            socket.read(frames);
            int count = 0;
            int start = 0;
            for (int end = frames.position();
                    end - start >= PREFIX && end - start - PREFIX >= view.getInt(start);
                    count++) {
                handler.onMessage(view, start + PREFIX, view.getInt(start));
                start += PREFIX + view.getInt(start);
            }
            frames.flip().position(start).compact();
            return count;
        };
    }

    public static SocketChannel accept(String name) throws IOException {
        try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            server.bind(UnixDomainSocketAddress.of(Settings.DIRECTORY.resolve(name)));
            Files.createFile(Settings.DIRECTORY.resolve(name + ".listening"));
            return server.accept();
        }
    }

    public static SocketChannel connect(String name) throws IOException, InterruptedException {
        Settings.awaitFile(name + ".listening");
        return SocketChannel.open(UnixDomainSocketAddress.of(Settings.DIRECTORY.resolve(name)));
    }
}
