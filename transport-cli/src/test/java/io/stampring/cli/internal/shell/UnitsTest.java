package io.stampring.cli.internal.shell;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnitsTest {
    @ParameterizedTest
    @CsvSource({"4096, 4096", "64k, 65536", "1MiB, 1048576", "1mb, 1048576", "1.5G, 1610612736", "100B, 100"})
    void sizesArePowersOf1024(String text, long bytes) {
        assertThat(new Units.Size().convert(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "1_000_000, 1000000", "1M, 1000000", "2.5k, 2500"})
    void countsArePowersOf1000(String text, long count) {
        assertThat(new Units.Count().convert(text)).isEqualTo(count);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "1.5", "1x", "k", "1KiB", "1,000", "99999999999T"})
    void anythingElseIsRefused(String text) {
        assertThatThrownBy(() -> new Units.Count().convert(text)).hasMessageContaining("'" + text + "'");
    }

    @Test
    void aLimitIsASizeOrATimeAndNeverAGuess() {
        Units.SizeOrTime.Converter limit = new Units.SizeOrTime.Converter();

        assertThat(limit.convert("256MiB")).isEqualTo(new Units.SizeOrTime(256 << 20, null));
        assertThat(limit.convert("7d").time()).isEqualTo(Duration.ofDays(7));
        assertThat(limit.convert("30min").time()).isEqualTo(Duration.ofMinutes(30));
        assertThatThrownBy(() -> limit.convert("30m")).hasMessageContaining("30MiB or 30min");
        assertThatThrownBy(() -> limit.convert("soon")).hasMessageContaining("'soon' is not");
    }

    @Test
    void aDurationMayHaveSeveralPartsEachWithAUnit() {
        assertThat(new Units.Time().convert("1d 2h30m5s")).isEqualTo(Duration.parse("P1DT2H30M5S"));
        assertThat(new Units.SizeOrTime.Converter().convert("1h30m").time()).isEqualTo(Duration.ofMinutes(90));
        assertThatThrownBy(() -> new Units.Time().convert("1h30")).hasMessageStartingWith("'1h30' is not");
        assertThatThrownBy(() -> new Units.Time().convert("99999d99999d")).hasMessageContaining("too large");
    }

    @Test
    void durationsNeedAUnit() {
        assertThat(new Units.Time().convert("500ms")).isEqualTo(Duration.ofMillis(500));
        assertThatThrownBy(() -> new Units.Time().convert("500")).hasMessageContaining("such as 500ms");
    }
}
