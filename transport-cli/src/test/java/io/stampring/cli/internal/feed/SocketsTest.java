package io.stampring.cli.internal.feed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.internal.os.UdpSocket;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Await;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each datagram holds its number, which is the sequence that it must get in the ring. */
class SocketsTest {
    private static final List<UdpLine> LINES = List.of(UdpLine.parse("127.0.0.1:0", null));
    private static final int LENGTH = 60_000;
    /** More than the largest receive buffer holds. */
    private static final int FLOOD = 2 * Sockets.RECEIVE_BUFFER / LENGTH + 50;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final List<String> notes = new ArrayList<>();
    private UdpReceiver receiver;
    private Sequencer sequencer;
    private Subscriber subscriber;
    private DatagramChannel sender;
    private long sent;

    @Test
    void dropsBecomeExactGapsBetweenDatagramsAndAtTheEnd() throws Exception {
        assumeTrue(UdpSocket.isAvailable(), "needs Linux");
        open(new LinuxSockets(1));
        LiveFeed feed = new LiveFeed(receiver.sockets, sequencer, System::nanoTime);
        send(FLOOD);
        receiver.sockets.sampleDrops(0); // must not bring the gap forward
        while (sequencer.messages() < sent - receiver.sockets.sampleDrops(0) - 1) {
            assertThat(feed.turn()).isTrue();
        }
        send(FLOOD);

        stop();

        assertThat(subscriber.received() + subscriber.lost()).isEqualTo(sent);
        assertThat(sequencer.lines().get(0).drops).isEqualTo(subscriber.lost());
        assertThat(notes).last().asString().contains("with 2 gaps of");
    }

    @Test
    void portableSocketsReceiveAndSayOnceThatTheyCannotSeeDrops() throws Exception {
        open(new PortableSockets());
        send(2);

        stop();

        assertThat(subscriber.received()).isEqualTo(2);
        assertThat(notes)
                .filteredOn(note -> note.contains("does not tell when the kernel drops"))
                .hasSize(1);
    }

    private void open(Sockets sockets) throws IOException {
        Publisher publisher = sandbox.own(Publisher.open(
                sandbox.file("q.ring"),
                RingConfig.defaults().slots(2048).maxMessage(LENGTH).spillSize(128 << 20)));
        subscriber = sandbox.own(Subscriber.open(
                sandbox.file("q.ring"), SubscriberOptions.lossless().onGap((first, count) -> {})));
        receiver = sandbox.own(new UdpReceiver(LINES, sockets));
        RingOutput output = sandbox.own(new RingOutput(Protocol.UDP, 0, false, publisher, notes::add));
        sequencer = new Sequencer(receiver.names(), Duration.ZERO, output);
        sender = sandbox.own(DatagramChannel.open())
                .connect(UdpLine.parse(receiver.names().get(0), null).address());
    }

    private void send(int count) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocateDirect(LENGTH).order(ByteOrder.LITTLE_ENDIAN);
        for (int i = 0; i < count; i++) {
            sender.write(bytes.clear().putLong(0, sent++));
        }
    }

    private void stop() {
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> receiver.run(sequencer, notes::add)).isInstanceOf(InterruptedException.class);
        Await.until("the ring is read", () -> {
            subscriber.poll(
                    (sequence, type, message) -> assertThat(message.getLong(0)).isEqualTo(sequence), FLOOD);
            return subscriber.received() + subscriber.lost() >= sent;
        });
    }
}
