package io.stampring.benchmarks;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.Worker;
import io.stampring.cli.internal.feed.Protocol;
import io.stampring.cli.internal.feed.RingOutput;
import io.stampring.cli.internal.feed.Sequencer;
import io.stampring.cli.internal.feed.UdpLine;
import io.stampring.cli.internal.feed.UdpReceiver;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * Sends IEX-TP packets over loopback to a thread that receives them: flat out, then slower until none is lost. Prints
 * the rate of that last turn. A turn is many times longer than the socket's buffer lasts.
 */
public final class UdpWorker {
    private static final int MESSAGES = 3;
    private static final int MESSAGE_LENGTH = 30;
    private static final int HEADER = 40;
    private static final int RECEIVE_BUFFER = 16 << 20;
    private static final double SLOWER = 0.9;
    private static final long TURN_NANOS = MILLISECONDS.toNanos(Settings.number("udpMillis", 700));

    private final ByteBuffer packet =
            ByteBuffer.allocateDirect(HEADER + MESSAGES * (2 + MESSAGE_LENGTH)).order(LITTLE_ENDIAN);
    private final DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET);
    private final LongSupplier received;
    private long sequence = 1;

    private UdpWorker(InetSocketAddress address, LongSupplier received) throws IOException {
        this.received = received;
        channel.connect(address);
        packet.put(0, (byte) 1)
                .putShort(12, (short) (packet.capacity() - HEADER))
                .putShort(14, (short) MESSAGES);
        for (int at = HEADER; at < packet.capacity(); at += 2 + MESSAGE_LENGTH) {
            packet.putShort(at, (short) MESSAGE_LENGTH);
        }
    }

    /** The argument is {@code bare}, {@code publish}, or {@code release} with that jar first on the class path. */
    public static void main(String[] arguments) throws IOException, InterruptedException, ReflectiveOperationException {
        UdpWorker worker = arguments[0].equals("bare") ? bare() : publishing(arguments[0].equals("release"));
        Scanner turns = new Scanner(System.in, UTF_8);
        do {
            System.out.println("packets " + worker.rateWithoutLoss());
            System.out.println(Worker.DONE);
        } while (turns.hasNextLine() && turns.nextLine().isEmpty());
    }

    private static UdpWorker bare() throws IOException {
        DatagramChannel socket = DatagramChannel.open(StandardProtocolFamily.INET)
                .setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER)
                .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        socket.configureBlocking(false);
        AtomicLong count = new AtomicLong();
        ByteBuffer buffer = ByteBuffer.allocateDirect(1 << 16);
        start(() -> {
            while (socket.isOpen()) {
                if (socket.receive(buffer.clear()) != null) {
                    count.lazySet(count.get() + 1);
                }
            }
            return count;
        });
        return new UdpWorker((InetSocketAddress) socket.getLocalAddress(), count::get);
    }

    private static UdpWorker publishing(boolean isRelease) throws IOException, ReflectiveOperationException {
        Publisher publisher = Publisher.open(
                Settings.DIRECTORY.resolve("feed.ring"), RingConfig.defaults().timestamps());
        UdpReceiver receiver = new UdpReceiver(List.of(UdpLine.parse("127.0.0.1:0", null)));
        Duration gapWait = Duration.ofMillis(10);
        Consumer<String> notes = note -> {};
        Sequencer sequencer = isRelease // whose constructor is another
                ? Sequencer.class
                        .getConstructor(
                                Protocol.class, List.class, Duration.class, int.class, Publisher.class, Consumer.class)
                        .newInstance(Protocol.IEX_TP, receiver.names(), gapWait, 0, publisher, notes)
                : new Sequencer(receiver.names(), gapWait, new RingOutput(Protocol.IEX_TP, 0, false, publisher, notes));
        start(() -> {
            receiver.run(sequencer, notes);
            return receiver;
        });
        // Read only after a sleep, when the receiver has been idle.
        return new UdpWorker(
                UdpLine.parse(receiver.names().get(0), null).address(), () -> sequencer.messages() / MESSAGES);
    }

    private static void start(Callable<?> loop) {
        Thread thread = new Thread(new FutureTask<>(loop));
        thread.setDaemon(true);
        thread.start();
    }

    private long rateWithoutLoss() throws IOException, InterruptedException {
        for (double interval = 0; interval < TURN_NANOS; ) {
            long before = received.getAsLong();
            long sent = send(interval);
            Thread.sleep(100);
            if (received.getAsLong() - before == sent) {
                return sent * MILLISECONDS.toNanos(1000) / TURN_NANOS;
            }
            interval = TURN_NANOS / (sent * SLOWER);
        }
        throw new IOException("packets were lost at every rate");
    }

    private long send(double interval) throws IOException {
        long sent = 0;
        long start = System.nanoTime();
        for (long elapsed = 0; elapsed < TURN_NANOS; elapsed = System.nanoTime() - start) {
            if (elapsed >= sent * interval) {
                channel.write(packet.clear().putLong(24, sequence).putLong(32, sequence));
                sequence += MESSAGES;
                sent++;
            }
        }
        return sent;
    }
}
