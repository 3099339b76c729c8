package io.stampring.examples.c;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingConfig;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Payloads;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TimestampsIT extends PeerFixture {
    @Test
    void javaGetsTheTimesThatCGives() {
        ring = sandbox.file("timed");
        String steps = LongStream.range(0, 120)
                .mapToObj(i -> "time=" + i
                        + List.of(" publish=1", " in-place", " exactly-in-place")
                                .get((int) i % 3))
                .collect(Collectors.joining(" "));
        long before = ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());
        peer("timestamps create=1024 open " + steps + " time=" + Long.MIN_VALUE + " publish=1")
                .expectExit(0);
        long after = ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now());

        List<Long> times = new ArrayList<>();
        subscriber(SubscriberOptions.lossy().from(0))
                .poll(
                        (sequence, type, message) -> {
                            Payloads.check(sequence, type, message, LONGEST);
                            times.add(MessageHandler.timeOf(message));
                        },
                        128);

        assertThat(times.remove(120)).isBetween(before, after);
        assertThat(times).isEqualTo(LongStream.range(0, 120).boxed().toList());
    }

    @Test
    void cStartsAtATimeAndGetsTheTimesThatJavaGives() throws Exception {
        ring = sandbox.file("timed");
        StringBuilder expected = new StringBuilder();
        try (Publisher publisher =
                Publisher.open(ring, RingConfig.defaults().slots(128).timestamps())) {
            publisher.offerGap(9); // its tombstones hold no time
            for (long sequence = 9; sequence < 100; sequence++) {
                long time = sequence == 12 ? 0 : -sequence;
                publisher.useTime(time);
                publish(publisher, 1);
                expected.append(sequence < 12 ? "" : sequence + "@" + time + "\n");
            }
        }

        assertThat(peer("show-times since=-1 lossless read").expectExit(0).out())
                .isEqualTo(expected + "received 88 lost 0\n");
        assertThat(peer("since=1 read-only read").expectExit(0).out()).isEqualTo("received 0 lost 0\n");
    }

    @Test
    void aRingWithoutTimestampsHasNoTimes() {
        peer("open time=5 publish=1").expectExit(0);

        assertThat(peer("show-times oldest lossy read").expectExit(0).out()).startsWith("0@" + Long.MIN_VALUE);
        assertThat(peer("since=0 lossless").expectExit(2).err()).contains("has no timestamps");
        assertThat(Ring.inspect(ring).subscribers()).isEmpty();
    }
}
