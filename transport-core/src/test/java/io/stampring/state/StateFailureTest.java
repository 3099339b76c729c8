package io.stampring.state;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.testing.Chaos;
import io.stampring.testing.Child;
import io.stampring.testing.Ledger;
import io.stampring.testing.Snapshots;
import io.stampring.testing.WatchedLibrary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Kills, stops and damage. */
@Tag("slow")
class StateFailureTest extends StateFixture {
    private static final int ACCOUNTS = 40;
    private static final int VERSION = Chaos.FIRST_FREE;
    private static final StateConfig TINY =
            StateConfig.defaults().capacity(8192).maxReaders(2);

    @Test
    @Timeout(value = 12, unit = TimeUnit.HOURS) // each wait inside has a deadline of its own
    void readersAlwaysSeeAConstantSumAndNothingLeaks() {
        long used;
        try (StateWriter writer = StateWriter.open(path, SMALL)) {
            writer.update(tx -> IntStream.range(0, ACCOUNTS).forEach(account -> add(tx, "bank/" + account, 100)));
            used = writer.info().used();
        }
        Chaos chaos = new Chaos(sandbox, StateFailureTest.class, 3);

        System.out.println("State chaos: " + chaos.run(8) + ", "
                + StateReader.inspect(path).version() + " commits");

        assertThat(writer(SMALL).info().used()).isEqualTo(used);
        assertThat(StateReader.inspect(path).version()).isGreaterThan(200);
    }

    @Test
    void aKilledReadersPinsAreReclaimedAndAStoppedOnesAreNot() {
        StateWriter writer = writer(SMALL);
        put(writer, "big", "a".repeat(25_000));
        Child reader = sandbox.java(StateFailureTest.class, path, "pin").awaitOutput("pinned");
        reader.stop();
        put(writer, "big", "b".repeat(25_000));
        assertThatThrownBy(() -> put(writer, "big", "c".repeat(25_000)))
                .hasMessageContaining("process " + reader.pid());

        reader.kill();

        assertThat(put(writer, "big", "c".repeat(25_000))).isEqualTo(3);
    }

    @Test
    void afterEachSingleStoreASuccessorFindsTheOldTreeOrTheNew() throws Exception {
        Path file = sandbox.file("live/tree");
        Set<String> trees = new LinkedHashSet<>();
        Snapshots.afterEachStep(TwoCommits.class, file, Map.of(), crash -> {
            crash.restore(sandbox.file("crash"));
            try (StateWriter successor = StateWriter.open(sandbox.file("crash/tree"), TINY)) {
                successor.update(tx -> trees.add(tx.version() + " " + tx.position() + " " + contents(tx, "")));
                successor.update(tx -> tx.removeTree(""));
                assertThat(successor.info().used()).isZero();
            }
        });
        assertThat(trees).containsExactly("0 -1 {}", "1 5 {a/x=1, a/y=1, b=1}", "2 9 {a/x=2, a/z=2}");
    }

    @Test
    void theSameHoldsWhileALoneKeyIsMovedAndWhileAFullFileIsEmptied() throws Exception {
        Set<String> trees = new LinkedHashSet<>();
        Snapshots.afterEachStep(ShortOfRoom.class, sandbox.file("live/tree"), Map.of(), crash -> {
            crash.restore(sandbox.file("crash"));
            try (StateWriter successor = StateWriter.open(sandbox.file("crash/tree"))) {
                successor.update(tx -> {
                    Map<String, String> tree = contents(tx, "");
                    String lone = tree.getOrDefault("lone", "");
                    assertThat(lone).matches("(.)\\1*|");
                    trees.add(tx.version() + " " + (lone.isEmpty() ? tree.size() + " keys" : lone.charAt(0)));
                });
            }
        });
        assertThat(trees)
                .containsExactly("0 0 keys", "1 a", "2 b", "3 c", "4 c", "5 d", "6 0 keys", "7 24 keys", "8 3 keys");
    }

    @Test
    void damageGivesAnExceptionAtWorstAndNoAccessOutsideTheFile() throws Exception {
        Map<String, Long> notes = new HashMap<>();
        WatchedLibrary.run(Fuzzer.class, path, notes, () -> {});
        assertThat(notes.get("refused")).isBetween(200L, 1400L);
    }

    public static class TwoCommits implements WatchedLibrary.Script {
        @Override
        public void run(Path file, Map<String, Long> notes) {
            try (StateWriter writer =
                    StateWriter.open(file, StateConfig.defaults().capacity(8192).maxReaders(2))) {
                writer.update(tx -> {
                    Stream.of("a/x", "a/y", "b").forEach(key -> tx.put(key, new byte[] {'1'}));
                    tx.position(1, 5);
                });
                writer.update(tx -> {
                    tx.removeTree("a");
                    tx.remove("b");
                    Stream.of("a/x", "a/z").forEach(key -> tx.put(key, new byte[] {'2'}));
                    tx.position(1, 9);
                });
            }
        }
    }

    public static class ShortOfRoom implements WatchedLibrary.Script {
        @Override
        public void run(Path file, Map<String, Long> notes) {
            try (StateWriter writer = StateWriter.open(
                            file, StateConfig.defaults().capacity(4096).maxReaders(2));
                    StateReader reader = StateReader.open(file)) {
                putLone(writer, "a", 1200);
                try (Snapshot unused = reader.snapshot()) {
                    putLone(writer, "b", 1200);
                    putLone(writer, "c", 1200);
                }
                putLone(writer, "d", 1800);
                writer.update(tx -> tx.remove("lone"));
                writer.update(tx -> IntStream.rangeClosed(1, 24).forEach(i -> tx.put("k".repeat(i), new byte[56])));
                writer.update(tx -> IntStream.range(0, 21).forEach(i -> tx.remove("k".repeat(24 - i))));
            }
        }

        private static void putLone(StateWriter writer, String letter, int length) {
            writer.update(tx -> tx.put("lone", letter.repeat(length).getBytes(UTF_8)));
        }
    }

    /** Overwrites a few of the words that are in use, before or after both ends have attached. */
    public static class Fuzzer implements WatchedLibrary.Script {
        @Override
        public void run(Path file, Map<String, Long> notes) throws IOException {
            try (StateWriter writer =
                    StateWriter.open(file, StateConfig.defaults().capacity(8192).maxReaders(2))) {
                writer.update(tx -> IntStream.range(0, 30).forEach(i -> tx.put("k/" + i % 4 + "/" + i, new byte[i])));
            }
            byte[] sound = Files.readAllBytes(file);
            Random random = new Random(1);
            for (int i = 0; i < 1500; i++) {
                Files.write(file, sound, StandardOpenOption.WRITE);
                damage(file, random, i % 2 == 0);
                try (StateWriter writer = StateWriter.open(file);
                        StateReader reader = StateReader.open(file)) {
                    damage(file, random, i % 2 == 1);
                    use(writer, reader);
                } catch (StampringException e) {
                    notes.merge("refused", 1L, Long::sum);
                }
            }
        }

        private static void use(StateWriter writer, StateReader reader) {
            for (int round = 0; round < 4; round++) {
                String key = "k/" + round;
                writer.update(tx -> {
                    tx.put(key + "/new", new byte[300]);
                    tx.remove("k/1/5");
                    tx.removeTree("k/3");
                });
                try (Snapshot snapshot = reader.snapshot()) {
                    snapshot.walk("", (name, value) -> {});
                    snapshot.list(key, name -> {});
                    snapshot.get(key + "/8");
                    writer.info();
                }
            }
        }

        private static void damage(Path file, Random random, boolean now) throws IOException {
            try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                for (int hits = now ? 1 + random.nextInt(3) : 0; hits > 0; hits--) {
                    long offset = random.nextInt(4) == 0 ? 4 * random.nextInt(450) : 65_536 + 4 * random.nextInt(550);
                    int value = random.nextBoolean()
                            ? random.nextInt(140)
                            : random.nextBoolean() ? random.nextInt() : 0x2000000 + random.nextInt(12);
                    channel.write(ByteBuffer.allocate(4).order(LITTLE_ENDIAN).putInt(0, value), offset);
                }
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        if (arguments.length == 2) {
            try (StateReader reader = StateReader.open(Path.of(arguments[0]))) {
                System.out.println("pinned " + reader.snapshot().version());
                System.in.read();
            }
            return;
        }
        Path file = Path.of(arguments[0], "tree");
        StateReader.inspect(file); // loads the library ahead of time
        Chaos.play(file.getParent(), (role, ledger) -> {
            if (role == 0) {
                transfer(file, ledger);
            } else {
                audit(file, role, ledger);
            }
        });
    }

    private static void transfer(Path file, Ledger ledger) throws InterruptedException {
        try (StateWriter writer = StateWriter.open(file)) {
            assertThat(writer.info().version() - Math.max(1, ledger.get(0, VERSION)))
                    .isBetween(0L, 1L);
            ledger.set(0, VERSION, writer.info().version());
            for (Random random = new Random(ledger.get(0, VERSION)); !Chaos.isEnding(ledger); ) {
                ledger.set(0, VERSION, writer.update(tx -> {
                    add(tx, "bank/" + random.nextInt(ACCOUNTS), 7);
                    add(tx, "bank/" + random.nextInt(ACCOUNTS), -7);
                }));
                ledger.add(0, Chaos.PROGRESS, 1);
                Thread.sleep(Chaos.isBusy(ledger) ? 0 : 5);
            }
        }
    }

    /** Keeps one snapshot for a long while, through takeovers too, and checks it beside each new one. */
    private static void audit(Path file, int role, Ledger ledger) throws InterruptedException {
        try (StateReader reader = StateReader.open(file);
                Snapshot first = reader.snapshot()) {
            while (!Chaos.isEnding(ledger)) {
                try (Snapshot latest = reader.snapshot()) {
                    for (Snapshot snapshot : List.of(first, latest)) {
                        assertThat(IntStream.range(0, ACCOUNTS)
                                        .mapToLong(account -> number(snapshot, "bank/" + account))
                                        .sum())
                                .isEqualTo(100L * ACCOUNTS);
                    }
                    ledger.add(role, Chaos.PROGRESS, 1);
                    reader.awaitVersionAfter(latest.version(), 20, MILLISECONDS);
                }
            }
        }
    }
}
