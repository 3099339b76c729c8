package io.stampring.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Removals from files that refuse every put. */
class StateEmptyingTest extends StateFixture {
    private final Random random = new Random(1);

    enum Shape {
        NUMBERED(i -> "k/" + i),
        HASHED(i -> Long.toHexString((i + 1) * 0x9E3779B97F4A7C15L)),
        /** One path with a branch at every half-byte, up to keys of 1,024 bytes. Then numbered keys. */
        DEEP(i -> i < 2048 ? "a".repeat(i / 2) + (i % 2 == 0 ? "q" : "b") : "k/" + i),
        /** One path whose branches have 15 children. */
        DEEP_AND_WIDE(i -> "@".repeat(i / 14) + (char) ('A' + i % 14));

        private final IntFunction<String> key;

        Shape(IntFunction<String> key) {
            this.key = key;
        }
    }

    static Stream<Arguments> files() {
        return Stream.concat(
                Stream.of(Shape.values())
                        .flatMap(shape -> Stream.of(4096, 1 << 16).map(capacity -> Arguments.of(shape, capacity))),
                Stream.of(Arguments.of(Shape.HASHED, 1 << 20), Arguments.of(Shape.DEEP, 1_250_000)));
    }

    @ParameterizedTest
    @MethodSource("files")
    void oneTransactionRemovesEveryKeyInAnyOrderEvenUnderAPin(Shape shape, int capacity) {
        StateWriter writer = fullWriter(shape, capacity);
        Snapshot before = reader().snapshot();
        Map<String, String> contents = contents(before, "");
        List<String> keys = shuffledKeys();

        writer.update(tx -> keys.forEach(tx::remove));

        assertThat(contents(before, "")).isEqualTo(contents);
        before.close();
        assertEmpty(writer);
    }

    @ParameterizedTest
    @MethodSource("files")
    void aSuccessorRemovesTheKeysOneByOneInAnyOrder(Shape shape, int capacity) {
        fullWriter(shape, capacity).close();
        StateWriter successor = writer(StateConfig.defaults());

        shuffledKeys().forEach(key -> successor.update(tx -> tx.remove(key)));

        assertEmpty(successor);
    }

    /** Removes small values and puts larger ones, until all that is free is in pieces too small for a put. */
    @ParameterizedTest
    @CsvSource({"4096, false", "4096, true", "16384, false", "16384, true"})
    void anyOneKeyCanBeRemovedHoweverSmallTheFreePiecesAre(int capacity, boolean restarts) throws IOException {
        for (int seed = 0; seed < 10; seed++) {
            Random choices = new Random(seed);
            StateWriter writer = writer(SMALL.capacity(capacity));
            List<String> keys = new ArrayList<>();
            for (int step = 0; step < 300 || !keys.isEmpty(); step++) {
                while (step < 300 && putAnother(writer, keys, choices, step == 0 ? 0 : 16 * (1 + step / 60))) {
                    assertThat(keys).hasSizeLessThan(capacity / 32);
                }
                if (restarts && choices.nextInt(4) == 0) {
                    writer.close();
                    writer = writer(SMALL.capacity(capacity));
                }
                String key = keys.remove(choices.nextInt(keys.size()));
                writer.update(tx -> tx.remove(key));
            }
            assertEmpty(writer);
            writer.close();
            Files.delete(path);
        }
    }

    @Test
    void aLargeSubtreeAtTheEndOfADeepPathGoesInOneRemoval() {
        String top = "a".repeat(400);
        StateWriter writer = writer(SMALL.capacity(1 << 19));
        fill(writer, i -> i < 800 ? Shape.DEEP.key.apply(i) : top + "/" + i);
        List<String> others = shuffledKeys();
        others.removeIf(key -> key.startsWith(top + "/"));

        writer.update(tx -> tx.removeTree(top));

        assertThat(shuffledKeys()).hasSameElementsAs(others);
    }

    @Test
    void theDeepestTreeIsOpenedReadAndEmptiedByAThreadWithASmallStack() throws Exception {
        fullWriter(Shape.DEEP, 1_250_000).close();
        FutureTask<Void> emptying = new FutureTask<>(
                () -> {
                    try (Snapshot pinned = reader().snapshot();
                            StateWriter writer = StateWriter.open(path)) {
                        assertThat(names(pinned, "")).hasSize(2049);
                        assertThat(contents(pinned, "")).hasSizeGreaterThan(2048);
                        writer.update(tx -> tx.remove(Shape.DEEP.key.apply(2047)));
                        writer.update(tx -> tx.removeTree(""));
                        writer.close();
                        assertThat(writer(StateConfig.defaults()).info().used()).isGreaterThan(1 << 20);
                    }
                },
                null);

        new Thread(null, emptying, "small stack", 1).start(); // gets the smallest that the JVM allows
        emptying.get();
    }

    @Test
    void aLargeRemovalReadsItsOwnChangesAndLeavesNoTraceIfItIsAbandoned() {
        StateWriter writer = fullWriter(Shape.HASHED, 1 << 20);
        long used = writer.info().used();
        List<String> keys = shuffledKeys();
        List<String> removed = keys.subList(0, keys.size() / 2);
        List<String> left = keys.subList(removed.size(), keys.size());

        assertThatThrownBy(() -> writer.update(tx -> {
                    removed.forEach(tx::remove);
                    assertThat(removed).allMatch(key -> tx.get(key) == null);
                    assertThat(left).allMatch(key -> tx.get(key) != null);
                    assertThat(names(tx, "")).isEqualTo(left.stream().sorted().toList());
                    throw new IllegalStateException("abandoned");
                }))
                .hasMessage("abandoned");

        assertThat(writer.info().used()).isEqualTo(used);
        assertThat(shuffledKeys()).hasSameSizeAs(keys);
    }

    @Test
    void aRemovalThatLeavesTooManyChangedBranchesNamesACureThatWorks() {
        StateWriter writer = fullWriter(Shape.HASHED, 1 << 20);
        long used = writer.info().used();
        List<String> keys = shuffledKeys();
        List<String> half = keys.subList(0, keys.size() / 2);

        assertThatThrownBy(() -> writer.update(tx -> half.forEach(tx::remove)))
                .hasMessageContaining("remove fewer keys in each transaction");

        assertThat(writer.info().used()).isEqualTo(used);
        for (int from = 0; from < half.size(); from += 100) {
            List<String> some = half.subList(from, Math.min(half.size(), from + 100));
            writer.update(tx -> some.forEach(tx::remove));
        }
        assertThat(writer.info().keys()).isEqualTo(keys.size() - half.size());
    }

    @ParameterizedTest
    @MethodSource("files")
    void aLargeRemovalIsMovedOntoTheCommitThatOvertookIt(Shape shape, int capacity) {
        StateWriter writer = fullWriter(shape, capacity);
        List<String> keys = shuffledKeys();
        AtomicInteger runs = new AtomicInteger();

        writer.update(tx -> {
            runs.incrementAndGet();
            keys.subList(4, keys.size()).forEach(tx::remove);
            CompletableFuture.runAsync(() -> writer.update(rival -> rival.remove(keys.get(0))))
                    .join();
        });

        assertThat(runs).hasValue(1);
        assertThat(shuffledKeys()).hasSameElementsAs(keys.subList(1, 4));
        long used = writer.info().used();
        writer.close();
        assertThat(writer(StateConfig.defaults()).info().used()).isEqualTo(used);
    }

    @ParameterizedTest
    @ValueSource(ints = {4096, 1 << 16})
    void severalThreadsRemoveTheKeysOneByOne(int capacity) throws Exception {
        StateWriter writer = fullWriter(Shape.DEEP, capacity);
        List<String> keys = shuffledKeys();

        inThreads(6, thread -> {
            for (int i = thread; i < keys.size(); i += 6) {
                String key = keys.get(i);
                writer.update(tx -> {
                    tx.remove(key);
                    Thread.yield();
                });
            }
        });

        assertEmpty(writer);
    }

    /** Release 0.1.0 filled these files with the keys of a {@link Shape}, and set nothing aside for their paths. */
    @ParameterizedTest
    @ValueSource(strings = {"deep", "hashed"})
    void aFileThatTheFirstReleaseFilledIsEmptiedInOneTransaction(String name) throws IOException {
        try (InputStream file =
                new GZIPInputStream(Files.newInputStream(Path.of("src/test/released/full-" + name + "-state.gz")))) {
            Files.copy(file, path);
        }
        StateWriter writer = writer(StateConfig.defaults());
        assertThat(fits(() -> put(writer, "another", "x".repeat(200)))).isFalse();
        List<String> keys = shuffledKeys();

        writer.update(tx -> keys.forEach(tx::remove));

        assertEmpty(writer);
    }

    private StateWriter fullWriter(Shape shape, int capacity) {
        StateWriter writer = writer(SMALL.capacity(capacity));
        fill(writer, shape.key);
        return writer;
    }

    /** In one transaction, which copies nothing and so gets further than many would. */
    private static void fill(StateWriter writer, IntFunction<String> key) {
        writer.update(tx -> assertThat(fits(() -> {
                    for (int i = 0; i < 1 << 20; i++) {
                        tx.put(key.apply(i), new byte[0]);
                    }
                }))
                .isFalse());
    }

    private static boolean putAnother(StateWriter writer, List<String> keys, Random choices, int length) {
        String key = "" + (char) ('@' + choices.nextInt(16)) + Integer.toString(choices.nextInt(1 << 30), 32);
        return fits(() -> writer.update(tx -> tx.claim(key, length))) && keys.add(key);
    }

    private List<String> shuffledKeys() {
        try (StateReader reader = StateReader.open(path);
                Snapshot snapshot = reader.snapshot()) {
            List<String> keys = new ArrayList<>(contents(snapshot, "").keySet());
            Collections.shuffle(keys, random);
            return keys;
        }
    }

    /** Nothing has leaked if one value then takes the whole file. */
    private static void assertEmpty(StateWriter writer) {
        StateInfo info = writer.info();
        assertThat(info.keys()).isZero();
        assertThat(info.used()).isZero();
        writer.update(tx -> tx.claim("all", (int) info.capacity() - 24));
    }
}
