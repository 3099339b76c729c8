package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.stampring.ring.Claim;
import io.stampring.ring.Delivery;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberInfo;
import io.stampring.ring.SubscriberOptions;
import io.stampring.ring.Wakeup;
import io.stampring.testing.Await;
import io.stampring.testing.LinuxOnly;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("portable")
class CloseTest extends Scene {
    private static final int ROUNDS = 30;

    @Test
    @LinuxOnly
    void tenThousandOpensAndClosesLeaveNothingBehind() throws IOException {
        RingConfig config = Rings.SMALL.slots(1024);
        long size = Ring.create(ring, config).fileSize();
        long addressSpace = addressSpace();
        for (int i = 0; i < 5_000; i++) {
            Publisher.open(ring, config).close();
            Subscriber.open(ring).close();
        }
        assertThat(Files.readString(Path.of("/proc/self/maps"))).doesNotContain(ring.toString());
        for (File descriptor : new File("/proc/self/fd").listFiles()) {
            assertThat(descriptor.getCanonicalPath())
                    .doesNotStartWith(sandbox.directory().toString());
        }
        assertThat(files()).containsExactly("test.ring");
        assertThat(ring).hasSize(size);
        Await.until("the address ranges are released", () -> {
            System.gc();
            return addressSpace() - addressSpace < 2_500 * size; // a quarter of what was mapped
        });
    }

    @ParameterizedTest
    @EnumSource(Delivery.class)
    void closingInsideAHandlerEndsThePollWithAnException(Delivery delivery) throws InterruptedException {
        Publisher publisher = publisher();
        SubscriberOptions options =
                switch (delivery) {
                    case LOSSY -> SubscriberOptions.lossy();
                    case LOSSLESS -> SubscriberOptions.lossless();
                    case DURABLE -> SubscriberOptions.durable(Rings.NAME);
                };
        Subscriber subscriber = subscriber(options);
        Rings.publish(publisher, 5);
        MessageHandler closer = (sequence, type, message) -> {
            if (sequence == 2) {
                subscriber.close();
                publisher.close();
                message.getBytes(0, new byte[message.capacity()]);
            }
        };
        assertThatThrownBy(() -> subscriber.poll(closer, 3)).hasMessageEndingWith("is closed");
        assertThat(Ring.inspect(ring).subscribers().stream().map(SubscriberInfo::position))
                .isEqualTo(delivery == Delivery.DURABLE ? List.of(2L) : List.of());
    }

    @Test
    void aClaimThatOutlivesItsPublisherCanBeWrittenToButNotCommitted() {
        Publisher publisher = publisher();
        Claim claim = new Claim();
        publisher.tryClaim(0, Rings.LONGEST, claim);
        publisher.close();
        claim.buffer().setMemory(0, Rings.LONGEST, (byte) 1);
        assertThatThrownBy(claim::commit).hasMessageEndingWith("is closed");
        assertThat(publisher().nextSequence()).isZero();
    }

    @Test
    @LinuxOnly
    void aWriteIntoTheClaimOfAClosedPublisherCannotReachItsSuccessorsMessage() throws InterruptedException {
        Publisher publisher = publisher();
        Claim claim = new Claim();
        publisher.tryClaim(0, 48, claim);
        publisher.close();
        Rings.publish(publisher(), 1);
        claim.buffer().setMemory(0, 48, (byte) 1);
        assertThat(Rings.read(subscriber(SubscriberOptions.lossy().fromOldest()), 1))
                .isEqualTo(1);
    }

    @Test
    void closingABusyPublisherFromAnotherThreadTearsNothing() throws InterruptedException {
        for (int round = 0; round < ROUNDS; round++) {
            Publisher publisher = publisher();
            long start = publisher.nextSequence();
            Task<Long> writer = inBackground(() -> Rings.publish(publisher, Long.MAX_VALUE));
            Await.until("it is busy", () -> publisher.info().published() > start + Rings.SLOTS);
            publisher.close();
            assertThat(writer.failure()).isInstanceOf(IllegalStateException.class);

            try (Subscriber check =
                    Subscriber.open(ring, SubscriberOptions.readOnly().fromOldest())) {
                assertThat(Rings.read(check, check.info().published())).isGreaterThanOrEqualTo(Rings.SLOTS - 1);
            }
        }
    }

    @Test
    void closingABusySubscriberFromAnotherThreadSkipsNothing() {
        Publisher publisher = publisher();
        subscriber(SubscriberOptions.durable(Rings.NAME)).close();
        Task<Long> writer = inBackground(() -> Rings.publish(publisher, Long.MAX_VALUE));
        AtomicLong intactUpTo = new AtomicLong();
        MessageHandler handler = (sequence, type, message) -> {
            if (catchThrowable(() -> Rings.CHECK.onMessage(sequence, type, message)) == null) {
                intactUpTo.set(sequence + 1); // a close may turn the message in hand to zeros
            }
        };
        for (int round = 0; round < ROUNDS; round++) {
            Subscriber subscriber = subscriber(SubscriberOptions.durable(Rings.NAME));
            long start = subscriber.position();
            assertThat(start).isBetween(intactUpTo.get() - Rings.SLOTS, intactUpTo.get());
            Task<Long> reader = inBackground(() -> {
                while (true) {
                    subscriber.poll(handler, Rings.SLOTS);
                }
            });
            Await.until("it is busy", () -> intactUpTo.get() > start + Rings.SLOTS);
            subscriber.close();
            assertThat(reader.failure()).isInstanceOf(IllegalStateException.class);
        }
        publisher.close();
        assertThat(writer.failure()).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void closingEndsTheWaitsOfOtherThreads() {
        Publisher publisher = publisher();
        Subscriber subscriber = subscriber(SubscriberOptions.lossless().from(0));
        Subscriber early = subscriber(SubscriberOptions.readOnly().from(1000));
        Task<Wakeup> sleeper = inBackground(() -> early.await(1, TimeUnit.HOURS));
        Task<Long> writer = inBackground(() -> Rings.publish(publisher, 100));
        awaitHeldBack();

        early.close();
        assertThat(sleeper.failure()).isInstanceOf(IllegalStateException.class);
        publisher.close();
        assertThat(writer.failure()).isInstanceOf(IllegalStateException.class);
        assertThat(subscriber.poll(Rings.CHECK, 100)).isEqualTo(Rings.SLOTS);
    }

    private static long addressSpace() throws IOException {
        String status = Files.readString(Path.of("/proc/self/status"));
        return 1024 * Long.parseLong(status.replaceAll("(?s).*VmSize:\\s*(\\d+).*", "$1"));
    }
}
