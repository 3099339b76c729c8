package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AllocationTest extends RingFixture {
    /** In the interpreter, where no escape analysis can hide an allocation and no compiler adds one. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void neitherSideAllocates(boolean timestamps) {
        RingConfig config = RingConfig.defaults().slots(16).maxMessage(200);
        Ring.create(path, timestamps ? config.timestamps() : config);
        Child child = sandbox.start(Sandbox.javaCommand(List.of("-Xint"), Meter.class, path));
        assertThat(child.expectExit(0).out().strip())
                .isEqualTo("published 5000 with 0 bytes, delivered 10000 with 0 bytes, lapped true");
    }

    static final class Meter {
        private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        private static final MessageHandler HANDLER = (sequence, type, message) ->
                MessageHandler.asByteBuffer(message).get();

        private final byte[] array = new byte[200];
        private final UnsafeBuffer buffer = new UnsafeBuffer(ByteBuffer.allocateDirect(200));
        private final Claim claim = new Claim();
        private final Batch batch = new Batch();
        private final Publisher publisher;
        private final Subscriber lossy;
        private final Subscriber lossless;
        private final Subscriber lapped;

        private Meter(Path path) {
            publisher = Publisher.open(path);
            lossy = Subscriber.open(path, SubscriberOptions.lossy().onGap((first, count) -> {}));
            lossless = Subscriber.open(path, SubscriberOptions.lossless().onGap((first, count) -> {}));
            lapped = Subscriber.open(path, SubscriberOptions.readOnly().onGap((first, count) -> {}));
        }

        public static void main(String[] arguments) {
            Meter meter = new Meter(Path.of(arguments[0]));
            meter.measure(200); // loads and links everything
            System.out.println(meter.measure(1000));
        }

        private String measure(int rounds) {
            long first = publisher.nextSequence();
            long lostBefore = lapped.lost();
            long delivered = 0;
            long publishing = 0;
            long polling = 0;
            for (int round = 0; round < rounds; round++) {
                long start = THREADS.getCurrentThreadAllocatedBytes();
                publishFive(1 + round % 200);
                long middle = THREADS.getCurrentThreadAllocatedBytes();
                delivered += lossy.poll(HANDLER, 10) + lossless.poll(HANDLER, 10);
                lapped.poll(HANDLER, 2);
                polling += THREADS.getCurrentThreadAllocatedBytes() - middle;
                publishing += middle - start;
            }
            return "published " + (publisher.nextSequence() - first) + " with " + publishing + " bytes, delivered "
                    + delivered + " with " + polling + " bytes, lapped " + (lapped.lost() > lostBefore);
        }

        private void publishFive(int length) {
            publisher.offer(1, array, 0, length);
            publisher.offer(2, buffer, 0, length);
            publisher.tryClaim(3, length, claim);
            claim.buffer().putByte(0, (byte) 1);
            claim.byteBuffer().put((byte) 1);
            claim.commit();
            publisher.offer(batch.add(4, buffer, 0, length).add(5, buffer, 0, 1));
        }
    }
}
