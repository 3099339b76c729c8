package io.stampring.cli.internal.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.List;
import org.HdrHistogram.Histogram;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** The sides of the latency trials. A message carries a time, and the clock is the same in every process. */
public final class Latency implements Transport.Handler {
    private static final List<String> PERCENTILES = List.of("50", "90", "99", "99.9");
    private static final int MESSAGES_PER_DUTY_CYCLE = 256;
    private static final int CHUNK = 512;

    private final Histogram histogram = new Histogram(SECONDS.toNanos(600), 3);
    private final UnsafeBuffer outgoing = Feed.allocate(Settings.SIZE);
    private long due;

    /** Sends a message, waits for its echo, and then sends the next. */
    static void ping(Transport transport) throws Exception {
        Latency self = new Latency();
        Transport.Sender sender = transport.sender("ping", 1);
        Transport.Receiver receiver = transport.receiver("pong", self);
        self.measure(() -> {
            transport.maintain();
            for (int i = 0; i < CHUNK; i++) {
                self.send(transport, sender, System.nanoTime());
                receiveSome(receiver);
            }
            return CHUNK;
        });
    }

    /** Times each run of some other work. */
    public static void timeEach(Meter.Work work) throws Exception {
        Latency self = new Latency();
        self.measure(() -> {
            long start = System.nanoTime();
            work.run();
            self.histogram.recordValue(System.nanoTime() - start);
            return 1;
        });
    }

    static Meter.Work pong(Transport transport) throws Exception {
        Latency self = new Latency();
        Transport.Receiver receiver =
                transport.receiver("ping", (buffer, offset, length) -> self.due = Feed.sum(buffer, offset, length));
        Transport.Sender sender = transport.sender("pong", 1);
        return () -> {
            receiveSome(receiver);
            self.send(transport, sender, self.due);
            return 1;
        };
    }

    /** Sends on a timetable. A message carries the time that it was due, so a delay in sending it counts too. */
    static Meter.Work pace(Transport transport) throws Exception {
        Latency self = new Latency();
        Transport.Sender sender = transport.sender("data", 1);
        int burst = Settings.number("burst", 1);
        long interval = SECONDS.toNanos(burst) / Settings.number("rate", 100_000);
        self.due = System.nanoTime();
        return () -> {
            transport.maintain();
            for (int sent = 0; sent < MESSAGES_PER_DUTY_CYCLE; sent += burst) {
                self.awaitTurn(interval);
                for (int i = 0; i < burst; i++) {
                    self.send(transport, sender, self.due);
                }
            }
            return MESSAGES_PER_DUTY_CYCLE;
        };
    }

    static void listen(Transport transport) throws Exception {
        Latency self = new Latency();
        Transport.Receiver receiver = transport.receiver("data", self);
        self.measure(() -> receiveSome(receiver));
    }

    @Override
    public void onMessage(DirectBuffer buffer, int offset, int length) {
        long sent = Feed.sum(buffer, offset, length); // the time, then zeros
        histogram.recordValue(System.nanoTime() - sent);
    }

    private void awaitTurn(long interval) {
        due += interval;
        long now = System.nanoTime();
        if (now - due > Settings.MEASURE_NANOS) {
            due = now; // we were stopped while the others had their round
        }
        while (now - due < 0) {
            now = System.nanoTime();
        }
    }

    private void measure(Meter.Work work) throws Exception {
        Meter.measure(
                work,
                histogram::reset,
                () -> PERCENTILES.forEach(
                        p -> Meter.report("p" + p, (double) histogram.getValueAtPercentile(Double.parseDouble(p)))));
    }

    private void send(Transport transport, Transport.Sender sender, long time) throws IOException {
        outgoing.putLong(0, time);
        while (!sender.offer(outgoing, 0, Settings.SIZE)) {
            transport.maintain();
        }
    }

    private static int receiveSome(Transport.Receiver receiver) throws IOException, InterruptedException {
        int count;
        while ((count = receiver.poll()) == 0) {
            Settings.idle();
        }
        return count;
    }
}
