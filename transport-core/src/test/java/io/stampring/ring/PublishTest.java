package io.stampring.ring;

import static io.stampring.StampringException.Reason.IN_USE;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.internal.layout.Stamps;
import io.stampring.testing.Payloads;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class PublishTest extends RingFixture {
    @ParameterizedTest
    @ValueSource(ints = {64, 192})
    void everyLengthArrivesFromEveryKindOfSource(int slotSize) {
        Publisher publisher = publisher(TINY.slotSize(slotSize));
        List<Subscriber> subscribers = List.of(
                subscribe(SubscriberOptions.lossy()).subscriber, subscribe(SubscriberOptions.lossless()).subscriber);
        List<UnsafeBuffer> buffers = List.of(
                new UnsafeBuffer(new byte[2000], 5, 1500),
                new UnsafeBuffer(ByteBuffer.allocate(2000).position(7).slice()),
                new UnsafeBuffer(ByteBuffer.allocateDirect(2000)));
        for (int length = 0; length <= publisher.maxMessage(); length++) {
            byte[] padded = Payloads.of(length, length + 6);
            byte[] expected = Arrays.copyOfRange(padded, 3, 3 + length);
            expect(subscribers, publisher.offer(length, padded, 3, length), length, expected);
            for (UnsafeBuffer buffer : buffers) {
                buffer.putBytes(0, padded);
                expect(subscribers, publisher.offer(0xFFFF, buffer, 3, length), 0xFFFF, expected);
            }
        }
    }

    @Test
    void theDefaultRingTakesAMebibyte() throws InterruptedException {
        Publisher publisher = sandbox.own(Publisher.open(path));
        List<Subscriber> subscribers = List.of(sandbox.own(Subscriber.open(path)));
        byte[] longest = Payloads.of(1, 1 << 20);
        for (int i = 0; i < 10; i++) {
            expect(subscribers, publisher.publish(1, longest), 1, longest);
        }
    }

    @Test
    void payloadsThatLookLikeStampsAreOnlyPayloads() {
        Publisher publisher = publisher(TINY.slotSize(128));
        List<Subscriber> subscribers = List.of(subscribe(SubscriberOptions.lossy()).subscriber);
        for (long n = 0; n < 40; n++) {
            ByteBuffer stamps = ByteBuffer.allocate(n % 3 == 0 ? 256 : 112).order(LITTLE_ENDIAN);
            while (stamps.hasRemaining()) {
                stamps.putLong(Stamps.complete(n + 1));
            }
            expect(subscribers, publisher.offer(0, stamps.array()), 0, stamps.array());
        }
    }

    @Test
    void aBadMessageIsRefusedAndUsesNoSequence() {
        Publisher publisher = publisher(TINY);
        Recorder reader = subscribe(SubscriberOptions.lossy());
        send(publisher, 8, 100);
        assertThatThrownBy(() -> offer(publisher, 1025))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContainingAll("1025 bytes", "0 to 1024");
        assertThatThrownBy(() -> publisher.tryClaim(0, -1, new Claim())).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> publisher.offer(65_536, new byte[1])).hasMessageContaining("message type");
        assertThatThrownBy(() -> publisher.offer(-1, new byte[1])).hasMessageContaining("message type");
        assertThatThrownBy(() -> publisher.offer(0, new byte[4], 1, 4)).isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> publisher.offer(0, new UnsafeBuffer(new byte[4]), -1, 2))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThat(publisher.nextSequence()).isEqualTo(8);
        assertThat(reader.drain()).isEqualTo("0..7");
    }

    @Test
    void aBatchThatPartlyFitsKeepsTheRest() {
        Publisher publisher = publisher(TINY);
        Recorder reader = subscribe(SubscriberOptions.lossless());
        Batch batch = add(new Batch(), 0, 11);
        assertThat(publisher.offer(batch)).isEqualTo(8);
        assertThat(publisher.offer(batch)).isZero();
        assertThat(batch.size()).isEqualTo(3);
        for (long n = 0; n < 80; n += 8) { // topped up before it ever empties
            assertThat(reader.drain()).isEqualTo(n + ".." + (n + 7));
            assertThat(publisher.offer(add(batch, n + 11, 8))).isEqualTo(8);
        }
        assertThat(reader.drain()).isEqualTo("80..87");
        assertThat(publisher.offer(batch)).isEqualTo(3);
        assertThat(batch.size()).isZero();
        assertThat(reader.drain()).isEqualTo("88..90");
    }

    @Test
    void aBatchWithAnOversizedMessagePublishesNothing() {
        Publisher publisher = publisher(TINY);
        Batch batch = add(new Batch(), 0, 2).add(0, new UnsafeBuffer(new byte[1025]), 0, 1025);
        assertThatThrownBy(() -> publisher.offer(batch)).isInstanceOf(IllegalArgumentException.class);
        assertThat(publisher.nextSequence()).isZero();
        assertThat(batch.size()).isEqualTo(3);
    }

    @Test
    void aSecondPublisherIsToldWhoHoldsTheRing() {
        Publisher first = publisher(TINY);
        String holder = "process " + ProcessHandle.current().pid();
        assertRefused(() -> Publisher.open(path), IN_USE, path.toString(), holder);
        assertThat(sandbox.java(Rival.class, path).expectExit(1).err()).contains("already has a publisher: " + holder);
        send(first, 3, 8);
        first.close();
        assertThatThrownBy(() -> offer(first, 8)).isInstanceOf(IllegalStateException.class);
        assertThat(publisher(TINY).nextSequence()).isEqualTo(3);
    }

    static final class Rival {
        public static void main(String[] arguments) {
            Publisher.open(Path.of(arguments[0])).close();
        }
    }

    private static Batch add(Batch batch, long first, int count) {
        for (long n = first; n < first + count; n++) {
            int length = n % 2 == 0 ? 10 : 60;
            batch.add(0, new UnsafeBuffer(Payloads.of(n, length)), 0, length);
        }
        return batch;
    }

    private static void expect(List<Subscriber> subscribers, long sequence, int type, byte[] payload) {
        for (Subscriber subscriber : subscribers) {
            MessageHandler check = (actualSequence, actualType, message) -> {
                assertThat(actualSequence).isEqualTo(sequence);
                assertThat(actualType).isEqualTo(type);
                assertThat(bytes(message)).isEqualTo(payload);
            };
            assertThat(subscriber.poll(check, 10)).isOne();
        }
    }

    @Test
    void aPublishWithATimeoutGivesUpOnAFullRingAndGoesOnOnceThereIsRoom() throws Exception {
        Publisher publisher = publisher(TINY);
        ConcurrentPublisher shared = new ConcurrentPublisher(publisher);
        Recorder reader = subscribe(SubscriberOptions.lossless());
        send(publisher, 8, 1);
        UnsafeBuffer buffer = new UnsafeBuffer(new byte[1]);

        assertThat(List.of(
                        publisher.publish(0, new byte[1], 0, MILLISECONDS),
                        publisher.publish(0, buffer, 0, 1, 5, MILLISECONDS),
                        shared.publish(0, new byte[1], Long.MIN_VALUE, MILLISECONDS),
                        shared.publish(0, buffer, 0, 1, 5, MILLISECONDS)))
                .containsOnly(Publisher.BACK_PRESSURED);
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> publisher.publish(0, new byte[1], 1, DAYS)).isInstanceOf(InterruptedException.class);

        FutureTask<Long> waiting = new FutureTask<>(() -> publisher.publish(0, new byte[1], Long.MAX_VALUE, DAYS));
        new Thread(waiting).start();
        reader.poll(1);
        assertThat(waiting.get()).isEqualTo(8);
    }

    /** Large enough for the publisher to prefetch, which must change no byte that a reader can see. */
    @Test
    void batchesFromSeveralBuffersArriveWholeAcrossLapsAndBackPressure() {
        Publisher publisher =
                publisher(RingConfig.defaults().slots(4096).spillSize(1 << 20).maxMessage(200));
        Subscriber reader = sandbox.own(Subscriber.open(path, SubscriberOptions.lossless()));
        Random random = new Random(1);
        Batch batch = new Batch();
        long added = 0;
        while (reader.position() < 50_000) {
            UnsafeBuffer buffer = new UnsafeBuffer(new byte[40 * 200]);
            for (int i = random.nextInt(40) - 1; i >= 0; i--, added++) {
                byte[] payload = Payloads.of(added, Payloads.length(added, longest(added)));
                buffer.putBytes(i * 200, payload);
                batch.add(Payloads.type(added), buffer, i * 200, payload.length);
            }
            if (random.nextBoolean()) {
                publisher.offer(batch);
            }
            if (batch.size() > 500) {
                reader.poll(
                        (n, type, message) -> Payloads.check(n, type, message, longest(n)), 1 + random.nextInt(4096));
            }
            assertThat(publisher.nextSequence() + batch.size()).isEqualTo(added);
        }
    }

    private static int longest(long sequence) {
        return sequence / 1000 % 2 == 0 ? 48 : 200;
    }
}
