package io.stampring.examples.c;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.file.StandardOpenOption.WRITE;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Child;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A small ring that Java and {@code peer.c} share, with the same generated messages on both sides. */
abstract class PeerFixture {
    static final int LONGEST = 1000;
    static final int SLOTS = 16;
    static final RingGeometry GEOMETRY = new RingGeometry(SLOTS, 64, LONGEST, 4096, 2, 0);
    static final long BLOCK = GEOMETRY.publisherBlockOffset();

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    final List<String> gaps = new ArrayList<>();
    Path ring;

    @BeforeEach
    void createRing() {
        ring = sandbox.file("ring");
        Ring.create(
                ring,
                RingConfig.defaults()
                        .slots(SLOTS)
                        .maxMessage(LONGEST)
                        .spillSize(GEOMETRY.spillSize())
                        .maxSubscribers(GEOMETRY.rows()));
    }

    Child peer(String steps) {
        return CPrograms.peer(sandbox, ring, steps);
    }

    Child pausedPeer(String steps) {
        return peer(steps).awaitOutput("paused");
    }

    Publisher publisher() {
        return sandbox.own(Publisher.open(ring));
    }

    Subscriber subscriber(SubscriberOptions options) {
        return sandbox.own(Subscriber.open(ring, options.onGap((first, count) -> gaps.add(first + "+" + count))));
    }

    static Publisher publish(Publisher publisher, long count) throws InterruptedException {
        for (long i = 0; i < count; i++) {
            long sequence = publisher.nextSequence();
            publisher.publish(Payloads.type(sequence), Payloads.of(sequence, Payloads.length(sequence, LONGEST)));
        }
        return publisher;
    }

    /** Checks every message until the publisher has ended. */
    static Subscriber readToTheEnd(Subscriber subscriber) throws InterruptedException {
        while (!subscriber.isFinished()) {
            subscriber.await(1, TimeUnit.HOURS);
            subscriber.poll((sequence, type, message) -> Payloads.check(sequence, type, message, LONGEST), 64);
        }
        return subscriber;
    }

    ByteBuffer bytes() throws IOException {
        return ByteBuffer.wrap(Files.readAllBytes(ring)).order(LITTLE_ENDIAN);
    }

    void poke(long offset, long value) throws IOException {
        try (FileChannel file = FileChannel.open(ring, WRITE)) {
            file.write(ByteBuffer.allocate(Long.BYTES).order(LITTLE_ENDIAN).putLong(0, value), offset);
        }
    }
}
