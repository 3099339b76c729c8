package io.stampring.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stampring.StampringException;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.ring.Sizing;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;

class SizingTest {
    private static final int MIB = 1 << 20;

    @Provide
    Arbitrary<Sizing> settings() {
        return Combinators.combine(
                        upTo(30).map(n -> 64L * n + n % 64),
                        upTo(22),
                        upTo(20).map(Sizing::roundSlots).injectNull(0.7),
                        upTo(8).map(n -> 64 * n).injectNull(0.7),
                        upTo(24).injectNull(0.7),
                        upTo(20).map(n -> 64L * (n - 1)).injectNull(0.7),
                        upTo(12).injectNull(0.7),
                        upTo(22))
                .flatAs((size, typical, slots, slotSize, longest, spill, rows, metadata) -> Arbitraries.of(false, true)
                        .map(timed ->
                                new Sizing(size, typical, slots, slotSize, longest, spill, rows, metadata, timed)));
    }

    /** Small numbers as often as large ones. */
    private static Arbitrary<Integer> upTo(int bits) {
        return Arbitraries.integers()
                .between(1, bits)
                .flatMap(n -> Arbitraries.integers().between(1 << (n - 1), 1 << n));
    }

    @Property(tries = 5000)
    void whatIsSetIsKeptWithinTheBudgetOrRefusedWithACure(@ForAll("settings") Sizing asked) {
        RingGeometry ring;
        try {
            ring = asked.geometry();
        } catch (IllegalArgumentException refusal) {
            assertThat(refusal).hasMessageContaining("; raise the ");
            if (refusal.getMessage().contains("at least")) {
                long least = Long.parseLong(refusal.getMessage().replaceAll(".*at least (\\d+).*", "$1"));
                assertThat(least).isGreaterThan(asked.size());
                assertThat(with(asked, least, asked.maxMessage()).geometry().fileLength())
                        .isEqualTo(least);
            }
            return;
        }
        assertThat(ring.fileLength()).isLessThanOrEqualTo(asked.size());
        assertThat(ring.maxMessage()).isGreaterThanOrEqualTo(asked.typical());
        assertThat(asked.slots()).isIn(null, ring.slots());
        assertThat(asked.slotSize()).isIn(null, ring.slotSize());
        assertThat(asked.maxMessage()).isIn(null, ring.maxMessage());
        assertThat(asked.spillSize()).isIn(null, ring.spillSize());
        if (asked.maxMessage() == null) {
            for (int wanted : new int[] {0, 100, MIB, 1 << 30}) {
                RingGeometry copy =
                        with(asked, asked.size(), asked.longestUpTo(wanted)).geometry();
                assertThat(copy.fileLength()).isLessThanOrEqualTo(asked.size());
                assertThat(copy.maxMessage()).isGreaterThanOrEqualTo(Math.min(wanted, ring.maxMessage()));
            }
        }
    }

    @Property
    void aRoomyBudgetIsUsedUpAndKeepsTheLongestMessage(
            @ForAll @LongRange(min = 3 * MIB, max = 1L << 38) long size, @ForAll @IntRange(max = MIB) int typical) {
        RingGeometry ring = choose(size, typical);

        assertThat(ring.fileLength()).isBetween(size - 63, size);
        assertThat(ring.maxMessage()).isEqualTo(MIB);
        assertThat(ring.slotSize()).isIn(64, typical > 4096 ? 64 : (typical + 16 + 63) / 64 * 64);
    }

    @Property(tries = 30)
    void aConfigReopensTheRingThatItCreated(
            @ForAll @LongRange(min = MIB, max = 8 * MIB) long size,
            @ForAll @IntRange(min = 1, max = 10_000) int typical,
            @ForAll @IntRange(max = 300_000) int schema)
            throws Exception {
        RingConfig config =
                RingConfig.defaults().size(size).typicalMessage(typical).schema(new byte[schema]);
        try (Sandbox sandbox = new Sandbox()) {
            Path path = sandbox.file("q");
            Ring.create(path, config);

            assertThat(sandbox.own(Publisher.open(path, config)).offer(0, new byte[typical]))
                    .isZero();
            assertThat(Files.size(path)).isLessThanOrEqualTo(size);
        }
    }

    @Example
    void aRingThatExistsIsRefusedOnlyIfItIsOverTheBudget() throws Exception {
        try (Sandbox sandbox = new Sandbox()) {
            Path path = sandbox.file("q");
            Ring.create(path, RingConfig.defaults().size(MIB));

            Publisher.open(path, RingConfig.defaults().size(2 * MIB).typicalMessage(500))
                    .close();
            assertThatThrownBy(() -> Publisher.open(path, RingConfig.defaults().size(MIB - 1)))
                    .isInstanceOf(StampringException.class)
                    .hasMessageContaining("is 1048576, which is over 1048575; raise");
        }
    }

    @Example
    void theLengthsOfRealFeedsLieInTheirSlots() {
        for (long size : new long[] {12 * MIB, 192 * MIB}) {
            for (int typical : new int[] {32, 64, 128, 256, 1024}) {
                assertThat(choose(size, typical).inlineLimit()).isBetween(typical, typical + 63);
            }
        }
        assertThat(choose(256L * MIB, 120).slots()).isEqualTo(1 << 20);
    }

    @Example
    void messagesSpillWhereWideSlotsWouldRetainFarFewer() {
        RingGeometry ring = choose(19L * MIB / 2, 1024);

        assertThat(ring.slotSize()).isEqualTo(64);
        assertThat(ring.spillSize() / 1024).isGreaterThan(2 * 4096);
    }

    @Example
    void withoutABudgetTheDefaultSlotCountStaysUnlessItIsHuge() {
        assertThat(choose(null, 0)).isEqualTo(new RingGeometry(65_536, 64, MIB, 8 * MIB, 64, 0));
        assertThat(choose(null, 1024)).isEqualTo(new RingGeometry(65_536, 1088, MIB, 8 * MIB, 64, 0));
        assertThat(choose(null, 65_536)).isEqualTo(new RingGeometry(2048, 64, MIB, 128 * MIB, 64, 0));
    }

    @Example
    void extremesAreMetOrRefused() {
        assertThat(choose(Long.MAX_VALUE, 1 << 30).maxMessage()).isEqualTo(1 << 30);
        assertThat(choose(128L << 10, 0)).isEqualTo(new RingGeometry(1024, 64, 48, 0, 64, 0));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingConfig.defaults().size(0));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> RingConfig.defaults().typicalMessage(0));
    }

    private static RingGeometry choose(Long size, int typical) {
        return new Sizing(size, typical, null, null, null, null, null, 0, false).geometry();
    }

    private static Sizing with(Sizing s, long size, Integer longest) {
        return new Sizing(
                size,
                s.typical(),
                s.slots(),
                s.slotSize(),
                longest,
                s.spillSize(),
                s.rows(),
                s.metadataLength(),
                s.timestamps());
    }
}
