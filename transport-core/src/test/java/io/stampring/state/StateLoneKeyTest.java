package io.stampring.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.testing.Payloads;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The only key of a tree, rewritten at sizes of up to 45% of the capacity. */
class StateLoneKeyTest extends StateFixture {
    private static final StateConfig HUNDRED_THOUSAND = SMALL.capacity(100_000);

    private record Held(Snapshot snapshot, byte[] expected) {}

    @Test
    void tenTenAndThirteenMebibytesFitTheDefaultFile() {
        StateWriter writer = writer(StateConfig.defaults());
        for (int mebibytes : new int[] {10, 10, 13}) {
            writer.update(tx -> tx.claim("model", mebibytes << 20));
        }
        assertThat(writer.info().version()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource({"4096, 1", "4096, 160", "4111, 5", "5000, 9", "21500, 1024", "65536, 5", "300001, 40"})
    void anySizesFitWithPutsClaimsAndRestartsAndEachUpdateIsOneVersion(int capacity, int keyLength) {
        rewrite(capacity, "k".repeat(keyLength), false);
    }

    @ParameterizedTest
    @CsvSource({"4096, 1", "4096, 160", "4111, 5", "5000, 9", "21500, 1024", "65536, 5", "300001, 40"})
    void anySizesFitOnceThePinsHaveGone(int capacity, int keyLength) {
        rewrite(capacity, "k".repeat(keyLength), true);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aValueThatAPinLeftInTheMiddleIsMovedAndTheTransactionStillReadsIt(boolean catchesFull) {
        StateWriter writer = writerWithAValueInTheMiddle();
        Value old = new Value();

        long version = writer.update(tx -> {
            tx.get("k", old);
            Runnable grow = () -> tx.claim("k", 45_000).putBytes(0, old.buffer(), 0, 30_000);
            if (catchesFull) {
                fits(grow);
            } else {
                grow.run();
            }
        });

        Snapshot snapshot = reader().snapshot();
        assertThat(snapshot.get("k")).hasSize(45_000).startsWith(Payloads.of(3, 30_000));
        assertThat(snapshot.position()).isEqualTo(7);
        assertThat(version).isEqualTo(5);
    }

    @Test
    void aValueInTheMiddleIsNotMovedUnderAReaderWhoIsNamed() {
        StateWriter writer = writerWithAValueInTheMiddle();
        Snapshot snapshot = reader().snapshot();

        assertThatThrownBy(() -> writer.update(tx -> tx.claim("k", 45_000))).hasMessageContaining("pins version 3");

        assertThat(writer.info().version()).isEqualTo(3);
        assertThat(snapshot.get("k")).isEqualTo(Payloads.of(3, 30_000));
    }

    @Test
    void aPinRefusesAValueThatCouldNeverBeMovedOutOfTheMiddle() {
        StateWriter writer = writer(HUNDRED_THOUSAND);
        writer.update(tx -> tx.claim("k", 25_000));
        Snapshot old = reader().snapshot();
        writer.update(tx -> tx.claim("k", 25_000));

        assertThatThrownBy(() -> writer.update(tx -> tx.claim("k", 40_000))).hasMessageContaining("pins version 1");

        old.close();
        writer.update(tx -> tx.claim("k", 40_000));
        writer.update(tx -> tx.claim("k", 45_000));
    }

    @ParameterizedTest
    @CsvSource({"0, 45000, true", "1, 44999, true", "3, 20000, true", "20000, 25000, false", "44990, 10, false"})
    void aTransactionPutsPartOfItsOwnValueOverThatValue(int offset, int length, boolean wrapped) {
        StateWriter writer = writer(HUNDRED_THOUSAND);
        byte[] bytes = Payloads.of(1, 45_000);
        Value own = new Value();
        for (int end = 0; end < 2; end++) {
            writer.update(tx -> tx.claim("k", 45_000));
            writer.update(tx -> tx.claim("k", 45_000));
            writer.update(tx -> {
                tx.put("k", bytes);
                tx.get("k", own);
                tx.put("k", wrapped ? new UnsafeBuffer(own.buffer()) : own.buffer(), offset, length);
                assertThatThrownBy(own::buffer).hasMessageContaining("get it again");
                assertThat(tx.get("k")).isEqualTo(Arrays.copyOfRange(bytes, offset, offset + length));
            });
        }
    }

    @Test
    void aSecondPutThatIsTooLargeLeavesTheFirst() {
        StateWriter writer = writer(HUNDRED_THOUSAND);
        writer.update(tx -> tx.claim("k", 45_000));

        writer.update(tx -> {
            tx.put("k", Payloads.of(1, 45_000));
            assertThat(fits(() -> tx.claim("k", 60_000))).isFalse();
        });
        writer.update(tx -> assertThat(tx.get("k")).isEqualTo(Payloads.of(1, 45_000)));

        assertThat(writer.info().used()).isEqualTo(45_024);
    }

    @Test
    void severalThreadsRewriteItAtAnySizes() throws Exception {
        StateWriter writer = writer(HUNDRED_THOUSAND);

        inThreads(4, thread -> {
            Random random = new Random(thread);
            for (int i = 0; i < 500; i++) {
                int length = size(random, 45_000 - Long.BYTES) + Long.BYTES;
                writer.update(tx -> {
                    long count = number(tx, "k");
                    tx.claim("k", length).putLong(0, count + 1);
                    Thread.yield();
                });
            }
        });

        assertThat(number(reader().snapshot(), "k")).isEqualTo(2000);
    }

    @Test
    void aTransactionThatHoldsTheRoomAndWaitsForAnotherMakesThatOneFailAndNotHang() {
        StateWriter writer = writer(HUNDRED_THOUSAND);
        Runnable rewrite = () -> writer.update(tx -> tx.claim("k", 45_000));
        rewrite.run();

        writer.update(tx -> {
            tx.claim("k", 45_000);
            assertThat(CompletableFuture.supplyAsync(() -> fits(rewrite)).join())
                    .isFalse();
        });

        assertThat(writer.info().version()).isEqualTo(2);
    }

    private StateWriter writerWithAValueInTheMiddle() {
        StateWriter writer = writer(HUNDRED_THOUSAND);
        writer.update(tx -> tx.put("k", Payloads.of(1, 30_000)));
        try (Snapshot unused = reader().snapshot()) {
            writer.update(tx -> tx.put("k", Payloads.of(2, 30_000)));
            writer.update(tx -> {
                tx.put("k", Payloads.of(3, 30_000));
                tx.position(1, 7);
            });
        }
        return writer;
    }

    private void rewrite(int capacity, String key, boolean pins) {
        Random random = new Random(capacity + key.length());
        StateWriter writer = writer(SMALL.capacity(capacity));
        StateReader reader = reader();
        List<Held> held = new ArrayList<>();
        byte[] latest = null;
        for (int step = 1; step <= 2000; step++) {
            List<byte[]> values = new ArrayList<>();
            do {
                values.add(Payloads.of(random.nextInt(1000), size(random, capacity * 45 / 100)));
            } while (random.nextInt(4) == 0);
            StateWriter current = writer;
            boolean fitted = fits(() -> current.update(tx -> values.forEach(value -> write(tx, key, value))));
            assertThat(fitted || !held.isEmpty()).as("step %d fits", step).isTrue();
            latest = fitted ? values.get(values.size() - 1) : latest;

            Snapshot snapshot = reader.snapshot();
            assertThat(pins || snapshot.version() == step).isTrue();
            held.add(new Held(snapshot, latest));
            for (int i = held.size() - 1; i >= 0; i--) {
                if (!pins || held.size() > 3 || random.nextInt(3) < (held.get(i).snapshot() == snapshot ? 2 : 1)) {
                    Held one = held.remove(i);
                    assertThat(Arrays.equals(one.snapshot().get(key), one.expected()))
                            .as("version %d is whole", one.snapshot().version())
                            .isTrue();
                    one.snapshot().close();
                }
            }
            if (random.nextInt(30) == 0) {
                writer.close();
                writer = writer(SMALL.capacity(capacity));
            }
        }
    }

    private static int size(Random random, int largest) {
        return switch (random.nextInt(5)) {
            case 0 -> largest;
            case 1 -> random.nextInt(40);
            case 2 -> random.nextInt(largest / 4);
            default -> random.nextInt(largest + 1);
        };
    }

    /** The value's length chooses the way, so that a transaction that is run again does the same. */
    private static void write(Transaction tx, String key, byte[] value) {
        if (value.length % 5 == 0) {
            tx.remove(key);
        }
        if (value.length % 2 == 0) {
            tx.put(key, value);
        } else {
            MutableDirectBuffer claimed = tx.claim(key, value.length);
            claimed.putBytes(0, value);
        }
    }
}
