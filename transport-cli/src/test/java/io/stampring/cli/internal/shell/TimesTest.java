package io.stampring.cli.internal.shell;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TimesTest {
    /** In New York it is still the 25th. */
    private static final Clock CLOCK =
            Clock.fixed(Instant.parse("2017-04-26T01:00:00Z"), ZoneId.of("America/New_York"));

    @ParameterizedTest
    @CsvSource({
        "2017-04-25T13:30:00.123456789Z, 2017-04-25T13:30:00.123456789Z",
        "2017-04-25t13:30:00z,           2017-04-25T13:30:00.000000000Z",
        "2017-04-25 09:30:00.5-04:00,    2017-04-25T13:30:00.500000000Z",
        "2017-04-25T09:30,               2017-04-25T13:30:00.000000000Z",
        "2017-01-02,                     2017-01-02T05:00:00.000000000Z",
        "09:30,                          2017-04-25T13:30:00.000000000Z",
        "9:30:15.25,                     2017-04-25T13:30:15.250000000Z",
        "5m,                             2017-04-26T00:55:00.000000000Z",
        "1h30m,                          2017-04-25T23:30:00.000000000Z",
        "2017-03-12T02:30,               2017-03-12T07:30:00.000000000Z",
        "2017-11-05T01:30,               2017-11-05T05:30:00.000000000Z",
        "2d ago,                         2017-04-24T01:00:00.000000000Z",
        "1969-12-31T23:59:59.9Z,         1969-12-31T23:59:59.900000000Z"
    })
    void aTimeIsAbsoluteLocalOrAgo(String text, String utc) {
        assertThat(Times.format(parse(text))).isEqualTo(utc);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "5", "-5m", "25:00", "2017-02-30", "yesterday", "9999-01-01T00:00:00Z"})
    void anythingElseIsRefused(String text) {
        assertThatThrownBy(() -> parse(text)).hasMessageStartingWith("'" + text + "' is ");
    }

    private static long parse(String text) {
        return Times.parse(text, CLOCK.instant(), CLOCK.getZone().getRules()::getOffset);
    }
}
