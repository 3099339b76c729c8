package io.stampring.ring;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Chaos;
import io.stampring.testing.Ledger;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Three threads of one process publish, two durable processes read first, and a third follows them, all under kills and
 * stops. A message starts with its thread's number and count.
 */
@Tag("slow")
class PipelineChaosTest {
    private static final int THREADS = 3;
    private static final int LONGEST = 200;
    private static final List<String> ROLES = List.of("publisher", "journal", "risk", "trading");
    private static final int NEXT = Chaos.FIRST_FREE;
    private static final int DONE = NEXT + 1;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    @Timeout(value = 12, unit = TimeUnit.HOURS) // each wait inside has a deadline of its own
    void eachThreadKeepsItsOrderAndTheFollowerNeverOvertakes() {
        Path ring = sandbox.file("ring");
        Ring.create(ring, RingConfig.defaults().slots(64).maxMessage(1024).spillSize(4096));
        ROLES.stream()
                .skip(1)
                .forEach(name -> Subscriber.open(ring, options(name)).close());
        Chaos chaos = new Chaos(sandbox, PipelineChaosTest.class, ROLES.size());

        System.out.println("Pipeline chaos: " + chaos.run(6));

        assertThat(chaos.ledger().get(3, NEXT))
                .isEqualTo(Ring.inspect(ring).published())
                .isGreaterThan(500);
    }

    public static void main(String[] arguments) throws Exception {
        Path ring = Path.of(arguments[0], "ring");
        Ring.inspect(ring); // loads the library ahead of time
        Chaos.play(ring.getParent(), (role, ledger) -> {
            if (role == 0) {
                publish(ring, ledger);
            } else {
                subscribe(ring, role, ledger);
            }
        });
    }

    private static SubscriberOptions options(String name) {
        return name.equals("trading")
                ? SubscriberOptions.durable(name).after("journal", "risk")
                : SubscriberOptions.durable(name);
    }

    private static void publish(Path ring, Ledger ledger) throws Exception {
        Publisher single = Publisher.open(ring);
        long epoch = single.info().publisher().epoch();
        ExecutorService pool = Executors.newCachedThreadPool();
        try (ConcurrentPublisher publisher = new ConcurrentPublisher(single)) {
            List<Callable<Object>> senders = IntStream.range(0, THREADS)
                    .<Callable<Object>>mapToObj(thread -> () -> send(publisher, epoch * THREADS + thread, ledger))
                    .toList();
            for (Future<Object> sender : pool.invokeAll(senders)) {
                sender.get();
            }
            ledger.set(0, NEXT, single.nextSequence());
            ledger.set(0, DONE, 1);
        } finally {
            pool.shutdown();
        }
    }

    private static Object send(ConcurrentPublisher publisher, long sender, Ledger ledger) throws InterruptedException {
        for (long count = 0; !Chaos.isEnding(ledger); count++) {
            ledger.set(0, Chaos.PROGRESS, publisher.publish(0, message(sender, count)));
            if (!Chaos.isBusy(ledger)) {
                Thread.sleep(10);
            }
        }
        return sender;
    }

    private static byte[] message(long sender, long count) {
        byte[] bytes = Payloads.of(sender << 32 | count, 2 * Long.BYTES + Payloads.length(count, LONGEST));
        return ByteBuffer.wrap(bytes)
                .order(LITTLE_ENDIAN)
                .putLong(sender)
                .putLong(count)
                .array();
    }

    private static void subscribe(Path ring, int role, Ledger ledger) throws InterruptedException {
        Map<Long, Long> counts = new HashMap<>();
        MessageHandler check = (sequence, type, message) -> {
            long sender = message.getLong(0);
            long count = message.getLong(Long.BYTES);
            Long before = counts.put(sender, count);
            require(before == null || count == before + 1, "a thread's order was broken", sequence);
            require(Arrays.equals(RingFixture.bytes(message), message(sender, count)), "it is torn", sequence);
            require(sequence <= ledger.get(role, NEXT), "the one before it was skipped", sequence);
            require(role < 3 || sequence < Math.min(ledger.get(1, NEXT), ledger.get(2, NEXT)), "it overtook", sequence);
            ledger.set(role, NEXT, Math.max(sequence + 1, ledger.get(role, NEXT)));
            ledger.add(role, Chaos.PROGRESS, 1);
        };
        try (Subscriber subscriber = Subscriber.open(ring, options(ROLES.get(role)))) {
            while (ledger.get(0, DONE) == 0 || subscriber.position() < ledger.get(0, NEXT)) {
                subscriber.await(100, MILLISECONDS);
                subscriber.poll(check, 24);
            }
        }
    }

    private static void require(boolean condition, String problem, long sequence) {
        if (!condition) {
            throw new AssertionError("message " + sequence + ": " + problem);
        }
    }
}
