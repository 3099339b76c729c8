package io.stampring.cli.internal.bench;

import java.io.IOException;
import java.util.List;
import org.agrona.DirectBuffer;

/** One side of a flat-out stream. Only what is delivered, and passes the check, is counted. */
final class Throughput implements Transport.Handler {
    /**
     * Some seconds into a run HotSpot compiles the endless loop around these methods. If it may inline them there, it
     * makes slower code of them, and a long run measures something other than a short one.
     */
    static final List<String> JVM_OPTIONS = List.of(
            "-XX:CompileCommand=quiet",
            "-XX:CompileCommand=dontinline," + Throughput.class.getName() + "::send",
            "-XX:CompileCommand=dontinline," + Throughput.class.getName() + "::receive");

    private static final int CHUNK = 2048;

    private final Feed feed = Feed.chosen();
    private long delivered;

    private Throughput() throws IOException {}

    static Meter.Work sender(Transport transport) throws Exception {
        Transport.Sender sender = transport.sender("data", Settings.RECEIVERS);
        for (int i = 1; i < Settings.THREADS; i++) {
            Worker.spawn(() -> Worker.forEver(sending(transport, sender)));
        }
        return sending(transport, sender);
    }

    static Meter.Work receiver(Transport transport) throws Exception {
        Throughput counter = new Throughput();
        Transport.Receiver receiver = transport.receiver("data", counter);
        return () -> counter.receive(receiver);
    }

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
        if (!feed.accept(buffer, offset, length)) {
            throw Worker.abort(new IllegalStateException("message " + delivered + " is not what was sent"));
        }
        delivered++;
    }

    private long receive(Transport.Receiver receiver) throws IOException, InterruptedException {
        long before = delivered;
        for (int polls = 0; polls < CHUNK && delivered - before < CHUNK; polls++) {
            if (receiver.poll() == 0) {
                Settings.idle();
            }
        }
        return delivered - before;
    }

    private static Meter.Work sending(Transport transport, Transport.Sender sender) throws IOException {
        Feed feed = Feed.chosen();
        return () -> send(transport, sender, feed);
    }

    private static long send(Transport transport, Transport.Sender sender, Feed feed) throws IOException {
        for (int i = 0; i < CHUNK; i += Settings.BATCH) {
            while (!feed.offer(sender)) {
                transport.maintain();
                Settings.idle();
            }
        }
        return CHUNK;
    }
}
