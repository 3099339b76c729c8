package io.stampring.cli;

import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Ring;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ItchDateIT {
    private static final String DATED = "publish q --framing itch --date 2020-01-30";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @ParameterizedTest
    @CsvSource({
        "2020-03-08, 2020-03-08T05:00:00.000000001Z, 2020-03-08T15:00:00Z",
        "2020-11-01, 2020-11-01T04:00:00.000000001Z, 2020-11-01T14:00:00Z"
    })
    void timesCountFromMidnightInNewYorkAlsoWhenTheClocksChange(String day, Instant first, Instant second)
            throws IOException {
        Child publisher = cli.start("publish q --framing itch --date " + day, session(1, HOURS.toNanos(10)));
        assertThat(publisher.expectExit(0).err()).isEmpty();
        assertThat(times()).containsExactly(first, second);
    }

    @Test
    void speedHoldsAMessageBackUntilItsTime() throws IOException {
        Child publisher = cli.start(DATED + " --speed 2", session(0, HOURS.toNanos(10)));
        publisher.awaitOutput("for the next message");
        assertThat(times()).hasSize(1);
        publisher.signal("TERM");
        assertThat(publisher.expectExit(143).err()).containsPattern("waiting (5:00:00|4:59:)");
    }

    @Test
    void timesThatStepBackAreToldAndOneThatIsNoneStopsIt() throws IOException {
        Path file = session(HOURS.toNanos(20), SECONDS.toNanos(1), HOURS.toNanos(25));
        assertThat(cli.start(DATED, file).expectExit(1).err()).contains("step back", "no time of day", "2 published");
    }

    @Test
    void aDateThatCannotWorkIsRefused() throws IOException {
        Path file = session(1);
        assertThat(cli.refused(2, "publish q --date 2020-01-30", file)).contains("--framing itch");
        assertThat(cli.refused(2, "publish q --framing itch --date 2020-02-30", file))
                .contains("such as");
        assertThat(cli.refused(2, "publish q --framing itch --speed 2", file)).contains("--date");
        assertThat(cli.ring("q")).doesNotExist();

        cli.run("create q");
        assertThat(cli.refused(1, DATED, file)).contains("no timestamps");
        assertThat(Ring.inspect(cli.ring("q")).publisher().epoch()).isZero();
        assertThat(cli.start(DATED + " --speed 2", file).expectExit(0).err()).contains("only set the pace");
    }

    /** Messages of the longest type. */
    private Path session(long... times) throws IOException {
        byte[] bytes = new byte[52 * times.length];
        for (int i = 0; i < times.length; i++) {
            ByteBuffer.wrap(bytes, 52 * i, 52)
                    .putShort((short) 50)
                    .put((byte) 'I')
                    .putShort((short) 7)
                    .putLong(times[i]);
        }
        return Files.write(sandbox.file("day.itch"), bytes);
    }

    private List<Instant> times() {
        List<Instant> times = new ArrayList<>();
        try (Subscriber ring =
                Subscriber.open(cli.ring("q"), SubscriberOptions.readOnly().from(0))) {
            ring.poll(
                    (sequence, type, message) -> times.add(Instant.EPOCH.plusNanos(MessageHandler.timeOf(message))),
                    10);
        }
        return times;
    }
}
