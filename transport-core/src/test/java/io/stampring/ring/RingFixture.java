package io.stampring.ring;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import io.stampring.internal.file.MappedFile;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.ring.RingFile;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.agrona.DirectBuffer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One ring in a sandbox, and short ways to fill it, read it and damage it. */
abstract class RingFixture {
    /** Eight slots, and spill bytes for four messages of 256. */
    static final RingConfig TINY =
            RingConfig.defaults().slots(8).maxMessage(1024).spillSize(1024).maxSubscribers(4);

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final Path path = sandbox.file("test.ring");

    Publisher publisher(RingConfig config) {
        return sandbox.own(Publisher.open(path, config));
    }

    Recorder subscribe(SubscriberOptions options) {
        return sandbox.own(new Recorder(path, options));
    }

    /** Publishes messages that a {@link Recorder} can check, and fails if there is no room. */
    static void send(Publisher publisher, int count, int length) {
        for (int i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            assertThat(offer(publisher, length)).isEqualTo(sequence);
        }
    }

    static long offer(Publisher publisher, int length) {
        return publisher.offer(0, Payloads.of(publisher.nextSequence(), length));
    }

    static byte[] bytes(DirectBuffer message) {
        byte[] bytes = new byte[message.capacity()];
        message.getBytes(0, bytes);
        return bytes;
    }

    static void assertRefused(ThrowingCallable action, Reason reason, String... words) {
        assertThatThrownBy(action)
                .isInstanceOfSatisfying(
                        StampringException.class, e -> assertThat(e.reason()).isEqualTo(reason))
                .hasMessageContainingAll(words)
                .hasMessageNotContaining("\n");
    }

    RingGeometry geometry() {
        RingFile ring = RingFile.open(path, MappedFile.Access.READ);
        ring.mapped().discard();
        return ring.geometry();
    }

    long slotOffset(long sequence) {
        RingGeometry geometry = geometry();
        return geometry.slotsOffset() + sequence % geometry.slots() * geometry.slotSize();
    }

    /** Overwrites one word of the file. */
    void poke(long offset, long value) throws IOException {
        try (FileChannel file = FileChannel.open(path, StandardOpenOption.WRITE)) {
            file.write(ByteBuffer.allocate(Long.BYTES).order(LITTLE_ENDIAN).putLong(0, value), offset);
        }
    }
}
