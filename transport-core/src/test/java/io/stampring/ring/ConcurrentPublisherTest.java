package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Payloads;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class ConcurrentPublisherTest extends RingFixture {
    private static final int THREADS = 4;
    private static final int EACH = 50_000;

    @Test
    void everyThreadsMessagesArriveOnceInOrderUnderTheSequencesItWasTold() throws Exception {
        ConcurrentPublisher publisher =
                new ConcurrentPublisher(publisher(RingConfig.defaults().slots(THREADS * EACH)));
        Subscriber subscriber = sandbox.own(Subscriber.open(path, SubscriberOptions.lossless()));
        long[][] told = new long[THREADS][EACH];
        ExecutorService pool = Executors.newFixedThreadPool(THREADS);
        sandbox.own(pool::shutdownNow);
        List<Callable<Object>> senders = IntStream.range(0, THREADS)
                .<Callable<Object>>mapToObj(thread -> () -> {
                    for (int i = 0; i < EACH; i++) {
                        told[thread][i] = publisher.publish(thread, Payloads.of(i, Payloads.length(i, 100)));
                    }
                    return thread;
                })
                .toList();
        for (Future<Object> sender : pool.invokeAll(senders)) {
            sender.get();
        }

        int[] next = new int[THREADS];
        subscriber.poll(
                (sequence, thread, message) -> {
                    int i = next[thread]++;
                    assertThat(sequence == told[thread][i]
                                    && Arrays.equals(bytes(message), Payloads.of(i, Payloads.length(i, 100))))
                            .isTrue();
                },
                Integer.MAX_VALUE);
        assertThat(next).containsOnly(EACH);
    }

    @Test
    void aRefusedMessageDoesNotKeepTheTurn() {
        ConcurrentPublisher publisher = new ConcurrentPublisher(publisher(TINY));
        assertThatThrownBy(() -> publisher.offer(0, new byte[2000])).isInstanceOf(IllegalArgumentException.class);
        assertThat(publisher.offer(new Batch().add(0, new UnsafeBuffer(new byte[1]), 0, 1)))
                .isEqualTo(1);
    }
}
