package io.stampring.source;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.stampring.ring.End;
import io.stampring.ring.MessageHandler;
import io.stampring.ring.MessageSource;
import io.stampring.ring.SubscriberSet;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SourceAllocationTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    /** In the interpreter, where no escape analysis can hide an allocation and no compiler adds one. */
    @Test
    void noSourceAllocatesForAMessageOrWhileIdle() {
        Child child = sandbox.start(Sandbox.javaCommand(List.of("-Xint"), Meter.class));

        assertThat(child.expectExit(0).out().lines())
                .hasSize(2 * Kind.values().length)
                .allMatch(line -> line.endsWith(": 50 messages with 0 bytes, idle with 0 bytes"));
    }

    static final class Meter {
        private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        private static final MessageHandler HANDLER = (sequence, type, message) -> MessageHandler.timeOf(message);
        /** Longer than any interval at which a source looks at its files. */
        private static final long IDLE_NANOS = MILLISECONDS.toNanos(250);

        private final String name;
        private final MessageSource source;
        private final SubscriberSet set = new SubscriberSet();
        private int delivered;
        private long busyBytes;
        private long idleBytes;

        private Meter(String name, MessageSource source) {
            this.name = name;
            this.source = source;
            set.add(source, HANDLER);
        }

        public static void main(String[] arguments) throws Exception {
            try (Sandbox files = new Sandbox()) {
                List<Meter> meters = new ArrayList<>();
                for (Kind kind : Kind.values()) {
                    Scene scene = new Scene(files, kind);
                    scene.publish(160);
                    meters.add(new Meter(kind.name(), scene.open()));
                    meters.add(new Meter(
                            kind + " with ends",
                            scene.open()
                                    .until(End.publisherEnded())
                                    .until(End.count(1000))
                                    .until(End.time(Long.MAX_VALUE))));
                }
                meters.forEach(
                        meter -> meter.read(100)); // loads and links everything, and makes any switch to the ring
                meters.forEach(meter -> meter.read(50));
                for (Meter meter : meters) {
                    while (meter.source.isReady()) {
                        meter.source.poll(HANDLER, 100);
                    }
                }
                idle(meters);
                idle(meters);
                meters.forEach(meter -> System.out.println(meter.name + ": " + meter.delivered + " messages with "
                        + meter.busyBytes + " bytes, idle with " + meter.idleBytes + " bytes"));
            }
        }

        private static void idle(List<Meter> meters) throws InterruptedException {
            meters.forEach(meter -> meter.idleBytes = 0);
            for (long start = System.nanoTime(); System.nanoTime() - start < IDLE_NANOS; ) {
                for (Meter meter : meters) {
                    long before = THREADS.getCurrentThreadAllocatedBytes();
                    meter.source.await(100, TimeUnit.MICROSECONDS);
                    meter.set.await(100, TimeUnit.MICROSECONDS);
                    meter.set.poll(10);
                    meter.set.isFinished();
                    meter.idleBytes += THREADS.getCurrentThreadAllocatedBytes() - before;
                }
            }
        }

        private void read(int count) {
            long before = THREADS.getCurrentThreadAllocatedBytes();
            for (delivered = 0; delivered < count && source.isReady() && !source.isFinished(); ) {
                delivered += source.poll(HANDLER, Math.min(7, count - delivered));
            }
            busyBytes = THREADS.getCurrentThreadAllocatedBytes() - before;
        }
    }
}
