package io.stampring.state;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("portable")
class StateTest extends StateFixture {
    @Test
    void aSubtreeSnapshotHasRelativeKeysAndOutlivesLaterCommitsAndItsWriter() {
        StateWriter writer = writer(SMALL);
        put(writer, "iex", "top", "iex/MSFT/bid", "1", "iex/MSFT-x", "2", "iex/é😀", "", "iexy", "other");
        Snapshot snapshot = reader().snapshot("iex");
        writer.update(tx -> tx.removeTree(""));
        writer.close();
        StateWriter successor = writer(SMALL);
        IntStream.range(0, 5000).forEach(i -> put(successor, "k" + i % 7, "x".repeat(i % 300)));

        assertThat(contents(snapshot, "").toString()).isEqualTo("{=top, MSFT/bid=1, MSFT-x=2, é😀=}");
        assertThat(names(snapshot, "")).containsExactly("MSFT", "MSFT-x", "é😀");
        assertThat(snapshot.get("MSFT/bid")).containsExactly('1');
        assertThat(snapshot.get("MSFT")).isNull();
    }

    @Test
    void whatHasEndedThrows() {
        StateWriter writer = writer(SMALL);
        Transaction[] kept = new Transaction[1];
        Value inTransaction = new Value();
        writer.update(tx -> {
            kept[0] = tx;
            tx.put("a", new byte[1]);
            tx.get("a", inTransaction);
            assertThatThrownBy(() -> put(writer, "b", "")).hasMessageContaining("do not nest");
        });
        Snapshot snapshot = reader().snapshot();
        Value value = new Value();
        snapshot.get("a", value);
        snapshot.close();

        assertThatThrownBy(() -> snapshot.get("a")).hasMessageContaining("released");
        assertThatThrownBy(value::buffer).hasMessageContaining("released");
        assertThatThrownBy(() -> kept[0].remove("a")).hasMessageContaining("ended");
        writer.update(tx -> assertThatThrownBy(inTransaction::buffer).hasMessageContaining("ended"));
    }

    @Test
    void aTransactionNeverShowsSpaceThatItHasFreed() {
        StateWriter writer = writer(SMALL);
        put(writer, "old", "o");
        writer.update(tx -> {
            Value committed = new Value();
            Value own = new Value();
            tx.put("new", new byte[] {1});
            tx.get("old", committed);
            tx.get("new", own);
            tx.put("new", own.buffer(), 0, 1);
            tx.remove("old");

            assertThatThrownBy(own::buffer).hasMessageContaining("get it again");
            assertThat(committed.buffer().getByte(0)).isEqualTo((byte) 'o');
            assertThat(tx.get("new")).containsExactly(1);
            assertThatThrownBy(() -> tx.list("", tx::remove)).hasMessageContaining("inside list or walk");
        });
    }

    @Test
    void aFullFileNamesWhoPinsWhatKeepsTheTreeAndRecovers() {
        StateWriter writer = writer(SMALL);
        put(writer, "big", "a".repeat(25_000));
        Snapshot old = reader().snapshot();
        put(writer, "big", "b".repeat(25_000));

        assertThatThrownBy(() -> put(writer, "small", "s", "big", "c".repeat(25_000)))
                .hasMessageContaining("process " + ProcessHandle.current().pid() + " pins version 1");
        try (Snapshot now = reader().snapshot()) {
            assertThat(contents(now, "")).isEqualTo(Map.of("big", "b".repeat(25_000)));
        }
        old.close();
        assertThat(put(writer, "big", "c".repeat(25_000))).isEqualTo(3);
    }

    @Test
    void aFileFullOfSmallKeysCanBeEmptiedAndThenTakesOneLargeValue() {
        StateWriter writer = writer(SMALL);
        assertThatThrownBy(() -> IntStream.range(0, 5000).forEach(i -> put(writer, "k/" + i, "")))
                .hasMessageContaining("no room");
        LongStream.range(0, writer.info().keys()).forEach(i -> writer.update(tx -> tx.remove("k/" + i)));

        assertThat(writer.info().used()).isZero();
        put(writer, "one", "x".repeat(50_000));
    }

    @Test
    void aReaderThatStandsStillHoldsOnlyItsOwnVersion() {
        StateWriter writer = writer(StateConfig.defaults());
        writer.update(tx -> tx.claim("latest", 5 << 20).putLong((5 << 20) - 8, 42));
        long one = writer.info().used();
        Snapshot snapshot = reader().snapshot();
        IntStream.range(0, 100)
                .forEach(i -> writer.update(tx -> tx.claim("latest", 5 << 20).putLong((5 << 20) - 8, i)));

        Value value = new Value();
        assertThat(snapshot.get("latest", value)).isTrue();
        assertThat(value.buffer().getLong((5 << 20) - 8)).isEqualTo(42);
        assertThat(writer.info().used()).isEqualTo(2 * one);
    }

    /** Squaring the number of keys doubles its logarithm. A snapshot makes the blocks that a commit writes show as growth. */
    @ParameterizedTest
    @ValueSource(strings = {"iex/%d", "iex/%x", "iex/%2$x", "iex/%3$d/%4$d/bid"})
    void theBytesThatACommitWritesGrowAsTheLogOfTheKeys(String pattern) {
        IntFunction<String> name = i -> pattern.formatted(i, i * 0x9E3779B97F4A7C15L, i / 10, i % 10);
        StateWriter writer = writer(StateConfig.defaults());
        StateReader reader = reader();
        long[] written = IntStream.of(300, 300 * 300)
                .mapToLong(keys -> {
                    writer.update(tx -> IntStream.range(0, keys).forEach(i -> tx.put(name.apply(i), new byte[32])));
                    return new Random(1)
                            .ints(200, 0, keys)
                            .mapToLong(i -> {
                                try (Snapshot holder = reader.snapshot()) {
                                    long before = writer.info().used();
                                    writer.update(tx -> tx.put(name.apply(i), new byte[32]));
                                    return writer.info().used() - before;
                                }
                            })
                            .sum();
                })
                .toArray();

        assertThat(written[1]).isStrictlyBetween(written[0], 2 * written[0]);
    }

    @Test
    void badKeysAndRivalsAreRefused() {
        StateWriter writer = writer(SMALL);
        for (String key :
                List.of("", "/a", "a/", "a//b", "a\nb", "\uD800", "a\uDC00", "x".repeat(1025), "é".repeat(513))) {
            assertThatThrownBy(() -> put(writer, "good", "", key, ""))
                    .as(key)
                    .isInstanceOf(IllegalArgumentException.class);
        }
        assertThat(put(writer, "a/".repeat(511) + "ab", "deep")).isEqualTo(1);
        assertThatThrownBy(() -> writer(SMALL)).hasMessageContaining("already has a writer: process");
        assertThatThrownBy(() -> writer(SMALL.capacity(4096))).hasMessageContaining("65536, not 4096");
        StateReader reader = reader();
        assertThatThrownBy(() -> IntStream.range(0, 16).forEach(i -> reader.snapshot()))
                .hasMessageContaining("15 snapshots");
        assertThatThrownBy(() -> IntStream.range(0, 4).forEach(i -> reader()))
                .hasMessageContaining("all 4 reader rows");
    }

    @Test
    void aWaitingReaderWakesForACommitAndForItsOwnClose() throws Exception {
        StateWriter writer = writer(SMALL);
        StateReader reader = reader();
        assertThat(reader.awaitVersionAfter(0, 1, MILLISECONDS)).isFalse();
        CountDownLatch woken = new CountDownLatch(1);
        FutureTask<Boolean> waits = new FutureTask<>(() -> {
            reader.awaitVersionAfter(0, 1, TimeUnit.DAYS);
            woken.countDown();
            return reader.awaitVersionAfter(1, 1, TimeUnit.DAYS);
        });
        new Thread(waits).start();

        put(writer, "a", "");
        woken.await();
        reader.close();

        assertThatThrownBy(waits::get).hasCauseInstanceOf(IllegalStateException.class);
    }

    @Test
    void threadsThatAddToLeavesAndToWholeSubtreesLoseNothing() throws Exception {
        StateWriter writer = writer(StateConfig.defaults().capacity(1 << 20));
        int rounds = 1500;
        List<Callable<Integer>> workers = IntStream.range(0, 5)
                .<Callable<Integer>>mapToObj(thread -> () -> {
                    int mostRuns = 0;
                    for (int i = 0; i < rounds; i++) {
                        AtomicInteger runs = new AtomicInteger();
                        writer.update(tx -> {
                            runs.incrementAndGet();
                            List<String> leaves = thread < 3 ? List.of("" + thread) : names(tx, "t");
                            leaves.forEach(leaf -> add(tx, "t/" + leaf, 1));
                            Thread.yield();
                        });
                        mostRuns = Math.max(mostRuns, runs.get());
                    }
                    return mostRuns;
                })
                .toList();
        writer.update(tx -> IntStream.range(0, 4).forEach(leaf -> add(tx, "t/" + leaf, 0)));
        long used = writer.info().used();
        ExecutorService pool = Executors.newCachedThreadPool();
        sandbox.own(pool::shutdownNow);
        int mostRuns = 0;
        for (Future<Integer> worker : pool.invokeAll(workers)) {
            mostRuns = Math.max(mostRuns, worker.get());
        }

        Snapshot end = reader().snapshot("t");
        assertThat(Stream.of("0", "1", "2", "3").map(leaf -> number(end, leaf) / (double) rounds))
                .containsExactly(3.0, 3.0, 3.0, 2.0);
        assertThat(mostRuns).isBetween(2, 4);
        assertThat(writer.info().used()).isEqualTo(used);
    }

    @Test
    void aTransactionRunsAgainOnlyIfWhatItReadHasChanged() {
        StateWriter writer = writer(SMALL);
        put(writer, "old/a", "1", "read", "1");
        AtomicInteger runs = new AtomicInteger();
        writer.update(tx -> {
            tx.get("read");
            tx.get("absent");
            tx.put("gone", new byte[0]);
            tx.removeTree("old");
            tx.remove("gone");
            tx.put("old/mine", new byte[0]);
            String rival = runs.incrementAndGet() == 1 ? "absent" : "old/theirs";
            CompletableFuture.runAsync(() -> put(writer, rival, "", "unread", ""))
                    .join();
        });

        assertThat(runs).hasValue(2);
        assertThat(contents(reader().snapshot(), "")).containsOnlyKeys("absent", "old/mine", "read", "unread");
    }

    @Test
    void lookupsAllocateNothing() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        put(writer(SMALL), "a/é", "1", "a/c", "2");
        Snapshot snapshot = reader().snapshot("a");
        Value value = new Value();
        long before = 0;
        for (int i = -1000; i < 20_000; i++) {
            before = i == 0 ? threads.getCurrentThreadAllocatedBytes() : before;
            snapshot.get(i % 2 == 0 ? "é" : "none", value);
        }
        assertThat((threads.getCurrentThreadAllocatedBytes() - before) / 20_000).isZero();
    }
}
