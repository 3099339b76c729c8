package io.stampring.internal.layout;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RingHeaderTest {
    private static final RingGeometry GEOMETRY = new RingGeometry(8, 64, 100, 256, 2, 7);

    private final byte[] bytes = RingHeader.encode(GEOMETRY, "text".getBytes(UTF_8), new byte[] {1, 2, 3}, 42, 99);

    @Test
    void whatIsEncodedIsDecoded() throws LayoutException {
        RingHeader header = decode(GEOMETRY.fileLength());
        assertThat(new String(bytes, 0, 8, US_ASCII)).isEqualTo("STAMPRNG");
        assertThat(header.geometry()).isEqualTo(GEOMETRY);
        assertThat(header.file()).isEqualTo(new FileHeader(FileHeader.KIND_RING, GEOMETRY.fileLength(), 42, 99));
        assertThat(header.contentType()).isEqualTo("text");
        assertThat(header.schema()).containsExactly(1, 2, 3);
    }

    @Test
    void everyFlippedBitOfTheConstantPartIsNoticed() {
        for (int bit = 0; bit < 8 * (FileHeader.LENGTH + GEOMETRY.metadataLength()); bit++) {
            bytes[bit / 8] ^= (byte) (1 << bit % 8);
            assertThatThrownBy(() -> decode(GEOMETRY.fileLength()), "bit %d", bit)
                    .isInstanceOf(LayoutException.class);
            bytes[bit / 8] ^= (byte) (1 << bit % 8);
        }
    }

    @ParameterizedTest
    @CsvSource({"0, is empty", "7, not a Stampring file", "8, truncated", "256, truncated", "131327, truncated"})
    void aShortFileIsRefused(long length, String cause) {
        assertThatThrownBy(() -> decode(length))
                .isInstanceOf(LayoutException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource({
        FileHeader.REQUIRED_FEATURES_OFFSET + ", 16, bits 0x10",
        RingHeader.SLOTS_OFFSET + ", 7, power of two",
        RingHeader.SLOTS_OFFSET + ", 4096, does not match its geometry",
        RingHeader.SLOT_SIZE_OFFSET + ", -64, slot size",
        RingHeader.MAX_MESSAGE_OFFSET + ", 257, cannot hold",
        RingHeader.CONTENT_TYPE_LENGTH_OFFSET + ", -1, content type length",
        RingHeader.SCHEMA_LENGTH_OFFSET + ", 2147483647, schema length"
    })
    void aSoundChecksumDoesNotExcuseABadField(int offset, int value, String cause) {
        FileHeader.view(bytes).putInt(offset, value);
        seal(FileHeader.KIND_RING);
        assertThatThrownBy(() -> decode(GEOMETRY.fileLength()))
                .isInstanceOf(LayoutException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void anotherKindOfFileIsNotARing() {
        seal(200);
        assertThatThrownBy(() -> decode(GEOMETRY.fileLength())).hasMessageContaining("kind 200, not a ring");
    }

    @Test
    void unknownOptionalFeaturesAreIgnored() throws LayoutException {
        FileHeader.view(bytes).putLong(FileHeader.OPTIONAL_FEATURES_OFFSET, -1);
        seal(FileHeader.KIND_RING);
        assertThat(decode(GEOMETRY.fileLength()).geometry()).isEqualTo(GEOMETRY);
    }

    private void seal(int kind) {
        new FileHeader(kind, GEOMETRY.fileLength(), 42, 99).encode(bytes);
    }

    private RingHeader decode(long fileLength) throws LayoutException {
        return RingHeader.decode(length -> Arrays.copyOf(bytes, (int) Math.min(length, fileLength)), fileLength);
    }
}
