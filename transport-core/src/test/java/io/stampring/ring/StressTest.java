package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import io.stampring.testing.Payloads;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.junit.jupiter.api.Test;

/** Other processes check every byte and every sequence while this one laps a tiny ring. */
class StressTest extends RingFixture {
    private static final int LONGEST = 400;

    @Test
    void lossyReadersOfAnUnrestrainedPublisherSeeNothingTorn() throws InterruptedException {
        int total = 3_000_000;
        Publisher publisher = publisher(TINY);
        List<Child> readers = List.of(reader("lossy"), reader("readOnly"));
        publishAll(publisher, readers, total);
        for (Child reader : readers) {
            Counts counts = counts(reader);
            assertThat(counts.received() + counts.lost()).isEqualTo(total);
            assertThat(counts.received()).isPositive();
        }
    }

    @Test
    void aLosslessReaderGetsEverythingBesideALossyOne() throws InterruptedException {
        int total = 30_000;
        Publisher publisher = publisher(TINY.slots(16).spillSize(2048));
        List<Child> readers = List.of(reader("lossless"), reader("lossy"));
        publishAll(publisher, readers, total);
        assertThat(counts(readers.get(0))).isEqualTo(new Counts(total, 0));
        Counts lossy = counts(readers.get(1));
        assertThat(lossy.received() + lossy.lost()).isEqualTo(total);
    }

    private record Counts(long received, long lost) {}

    private Child reader(String contract) {
        return sandbox.java(Checker.class, path, contract);
    }

    private static void publishAll(Publisher publisher, List<Child> readers, int total) throws InterruptedException {
        readers.forEach(reader -> reader.awaitOutput("ready"));
        byte[] payload = new byte[LONGEST];
        for (long sequence = 0; sequence < total; sequence++) {
            int length = Payloads.length(sequence, LONGEST);
            Payloads.fill(sequence, payload, length);
            publisher.publish(Payloads.type(sequence), payload, 0, length);
        }
        publisher.close();
    }

    private static Counts counts(Child reader) {
        String[] words = reader.expectExit(0).out().split("\\s+");
        return new Counts(Long.parseLong(words[1]), Long.parseLong(words[2]));
    }

    static final class Checker {
        private static long expected;

        public static void main(String[] arguments) {
            SubscriberOptions options =
                    switch (arguments[1]) {
                        case "lossless" -> SubscriberOptions.lossless();
                        case "readOnly" -> SubscriberOptions.readOnly();
                        default -> SubscriberOptions.lossy();
                    };
            MessageHandler handler = (sequence, type, message) -> {
                advance(sequence, 1);
                Payloads.check(sequence, type, message, LONGEST);
            };
            IdleStrategy idle = new BackoffIdleStrategy(1000, 0, 1000, 50_000);
            try (Subscriber subscriber = Subscriber.open(Path.of(arguments[0]), options.onGap(Checker::advance))) {
                System.out.println("ready");
                while (!subscriber.isFinished()) {
                    idle.idle(subscriber.poll(handler, 5));
                }
                System.out.println(subscriber.received() + " " + subscriber.lost());
            }
        }

        private static void advance(long first, long count) {
            if (first != expected || count < 1) {
                throw new AssertionError("expected " + expected + ", but got " + count + " from " + first);
            }
            expected += count;
        }
    }
}
