package io.stampring.internal.layout;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StampsTest {
    @ParameterizedTest
    @ValueSource(longs = {0, 1, (1L << 31) - 1, 1L << 31, 1L << 32, Stamps.SEQUENCE_LIMIT})
    void stampsRiseAndNameTheirSequence(long n) {
        assertThat(Stamps.writing(n)).isPositive().isOdd().isEqualTo(Stamps.complete(n - 1) + 1);
        assertThat(Stamps.complete(n)).isEqualTo(Stamps.writing(n) + 1);
        assertThat(Stamps.sequence(Stamps.writing(n))).isEqualTo(n);
        assertThat(Stamps.sequence(Stamps.complete(n))).isEqualTo(n);
    }

    @Test
    void aSlotNeverWrittenComesBeforeTheFirstMessage() {
        assertThat(Stamps.sequence(0)).isEqualTo(-1);
    }

    @Test
    void aDescriptorKeepsItsFieldsApartAndItsTouchByteZero() {
        long descriptor = SlotLayout.descriptor(RingGeometry.MAX_MESSAGE, 0xFFFF, SlotLayout.FORM_SPILLED);
        assertThat(descriptor).isEqualTo(0x00_01_FFFF_40000000L);
        assertThat(SlotLayout.length(descriptor)).isEqualTo(RingGeometry.MAX_MESSAGE);
        assertThat(SlotLayout.type(descriptor)).isEqualTo(0xFFFF);
        assertThat(SlotLayout.form(descriptor)).isEqualTo(SlotLayout.FORM_SPILLED);
    }

    @Test
    void aGarbageLengthIsNeverNegative() {
        assertThat(SlotLayout.length(-1)).isEqualTo(0xFFFF_FFFFL);
    }
}
