package io.stampring.benchmarks;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.stampring.benchmarks.peers.SocketTransport;
import io.stampring.cli.internal.bench.Latency;
import io.stampring.cli.internal.bench.Meter;
import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.stream.StreamChannel;
import java.io.EOFException;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Set;

/** The same blocking calls on a stream and on a Unix socket: {@code PipeWorker stream|socket ROLE}. */
public final class PipeWorker {
    private static final int CHUNK = 1 << 16;
    private static final int SOCKET_BUFFER = 1 << 20;

    private PipeWorker() {}

    public static void main(String[] arguments) {
        Worker.run(() -> {
            boolean measures = Set.of("ping", "drain").contains(arguments[1]);
            ByteChannel channel = open(arguments[0], measures);
            ByteBuffer buffer =
                    ByteBuffer.allocateDirect(Set.of("ping", "pong").contains(arguments[1]) ? Settings.SIZE : CHUNK);
            switch (arguments[1]) {
                case "ping" -> Latency.timeEach(() -> channel.write(buffer.clear()) + fill(channel, buffer));
                case "pong" -> Worker.forEver(() -> fill(channel, buffer) + channel.write(buffer.flip()));
                case "drain" -> Meter.measure(() -> channel.read(buffer.clear()));
                default -> Worker.forEver(() -> channel.write(buffer.clear()));
            }
        });
    }

    private static long fill(ByteChannel channel, ByteBuffer buffer) throws IOException {
        for (buffer.clear(); buffer.hasRemaining(); ) {
            if (channel.read(buffer) < 0) {
                throw new EOFException();
            }
        }
        return buffer.position();
    }

    private static ByteChannel open(String kind, boolean listens) throws IOException, InterruptedException {
        if (kind.equals("stream")) {
            Path path = Settings.DIRECTORY.resolve("link");
            return listens ? StreamChannel.listen(path) : StreamChannel.connect(path, 60, SECONDS);
        }
        SocketChannel socket = listens ? SocketTransport.accept("link") : SocketTransport.connect("link");
        return socket.setOption(StandardSocketOptions.SO_SNDBUF, SOCKET_BUFFER);
    }
}
