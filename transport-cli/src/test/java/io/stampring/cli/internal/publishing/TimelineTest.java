package io.stampring.cli.internal.publishing;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimelineTest {
    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "a weekend,                    0 1 250000 250001,                  0 1 250000 250001",
        "years ahead,                  0 1 99999999 3 4,                   0 1 1 1 2",
        "an hour behind,               5000 5001 1401 5003 5004,           0 1 1 3 4",
        "behind for a while,           5000 1400 1402 5003 5004,           0 0 2 3 4",
        "behind and then a night,      90000000 0 90050000,                0 0 50000",
        "stepped back and then a night, 5000 1400 1401 51401,              0 0 1 50001",
        "the first is wrong,           0 1500000000 1500000002,            0 0 2",
        "as far apart as can be,       -9000000000 9000000000 -9000000000 -8999999999, 0 0 0 1"
    })
    void wrongTimesNeitherAddPausesNorTakeThemAway(String name, String seconds, String passed) {
        Timeline timeline = new Timeline();

        assertThat(Stream.of(seconds.split(" "))
                        .map(time -> timeline.advanceTo(SECONDS.toNanos(Long.parseLong(time))))
                        .map(nanos -> String.valueOf(NANOSECONDS.toSeconds(nanos))))
                .as(name)
                .containsExactly(passed.split(" "));
    }
}
