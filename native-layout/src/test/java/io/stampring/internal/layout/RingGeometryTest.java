package io.stampring.internal.layout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RingGeometryTest {
    @ParameterizedTest
    @CsvSource({
        "1, 64, 48, 0, 1, slot count",
        "12, 64, 48, 0, 1, power of two",
        "8, 0, 0, 0, 1, slot size",
        "8, 100, 48, 0, 1, try 128",
        "8, 2097152, 48, 0, 1, slot size",
        "1073741824, 2048, 48, 0, 1, slot count x slot size",
        "8, 64, -1, 0, 1, longest message",
        "8, 64, 1073741825, 2147483648, 1, longest message",
        "8, 64, 49, 0, 1, cannot hold",
        "8, 64, 49, 65, 1, multiple of 64",
        "8, 64, 48, -64, 1, spill size",
        "8, 64, 48, 0, 0, subscribers",
        "8, 64, 48, 0, 4097, subscribers"
    })
    void impossibleSizesAreNamed(int slots, int slotSize, int maxMessage, long spill, int rows, String cause) {
        assertThatThrownBy(() -> new RingGeometry(slots, slotSize, maxMessage, spill, rows, 0))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void thePartsLieWhereVersionOnePutsThem() {
        RingGeometry geometry = new RingGeometry(1024, 128, 4096, 8192, 128, 1);
        assertThat(geometry.inlineLimit()).isEqualTo(112);
        assertThat(geometry.publisherBlockOffset()).isEqualTo(384);
        assertThat(geometry.rowOffset(2)).isEqualTo(384 + 1024 + 2 * 512);
        assertThat(geometry.slotsOffset()).isEqualTo(2 * 65_536);
        assertThat(geometry.spillOffset()).isEqualTo(4 * 65_536);
        assertThat(geometry.fileLength()).isEqualTo(4 * 65_536 + 8192);
    }

    @Test
    void theLargestRingDoesNotOverflow() {
        RingGeometry geometry = new RingGeometry(1 << 30, 1024, 1 << 30, 1L << 40, 4096, 255 + (1 << 22));
        assertThat(geometry.fileLength() - geometry.slotsOffset()).isEqualTo(1L << 41);
        assertThat(geometry.slotsOffset()).isEqualTo(97 * 65_536);
    }
}
