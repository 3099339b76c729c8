package io.stampring.cli.internal.feed;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class UdpReceiverTest {
    private static final int SLOTS = 1 << 14;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final List<String> notes = new CopyOnWriteArrayList<>();
    private Publisher publisher;
    private DatagramChannel sender;
    private FutureTask<Void> task;
    private Thread thread;

    @BeforeEach
    void listen() throws IOException {
        publisher = sandbox.own(
                Publisher.open(sandbox.file("q.ring"), RingConfig.defaults().slots(SLOTS)));
        UdpReceiver receiver = sandbox.own(new UdpReceiver(List.of(UdpLine.parse("127.0.0.1:0", null))));
        Sequencer sequencer = new Sequencer(
                receiver.names(),
                Duration.ofHours(1),
                sandbox.own(new RingOutput(Protocol.MOLDUDP64, 0, false, publisher, notes::add)));
        sender = sandbox.own(DatagramChannel.open())
                .connect(UdpLine.parse(receiver.names().get(0), null).address());
        task = new FutureTask<>(() -> {
            receiver.run(sequencer, notes::add);
            return null;
        });
        thread = new Thread(task);
        thread.start();
    }

    @AfterEach
    void stop() throws InterruptedException {
        thread.interrupt();
        thread.join(SECONDS.toMillis(Await.DEADLINE_SECONDS));
    }

    @Test
    void packetsAllocateNothing() throws IOException {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = 0;
        for (int burst = 0; burst < 100; burst++) {
            before = burst == 20 ? threads.getThreadAllocatedBytes(thread.getId()) : before;
            long end = (burst + 1) * 100L;
            for (long first = end - 99; first < end; first += 2) {
                send(first + 1);
                send(first);
            }
            Await.until("the burst is published", () -> publisher.info().published() == end);
        }

        assertThat(threads.getThreadAllocatedBytes(thread.getId()) - before).isLessThan(8000);
    }

    @Test
    void aStopPublishesWhatWaitsBehindAGap() throws IOException {
        send(1);
        send(2);
        send(5);

        assertThat(interrupt()).endsWith("published 3 messages, with 1 gap of 2 messages");
    }

    @Test
    void aStopGivesTheSummaryThoughASubscriberHoldsTheRestBack() throws IOException {
        sandbox.own(Subscriber.open(sandbox.file("q.ring"), SubscriberOptions.lossless()));
        send(1);
        send(2);
        send(2 * SLOTS);
        Await.until("two are published", () -> publisher.info().published() == 2);

        assertThat(interrupt()).last().asString().startsWith("published 2 messages");
    }

    private List<String> interrupt() {
        thread.interrupt();
        assertThatThrownBy(() -> task.get(Await.DEADLINE_SECONDS, SECONDS))
                .hasCauseInstanceOf(InterruptedException.class);
        return notes;
    }

    private void send(long sequence) throws IOException {
        sender.write(
                ByteBuffer.wrap(Datagrams.of(Protocol.MOLDUDP64, 1, sequence, 0, Datagrams.messages(sequence, 1))));
    }
}
