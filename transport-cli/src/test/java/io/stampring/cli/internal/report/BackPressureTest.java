package io.stampring.cli.internal.report;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class BackPressureTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final BackPressure watch = new BackPressure();

    @Test
    void onlyALongWaitIsSpokenOfAndEachOnlyOnce() {
        Path path = sandbox.file("q");
        Publisher publisher =
                sandbox.own(Publisher.open(path, RingConfig.defaults().slots(16)));
        Subscriber risk =
                sandbox.own(Subscriber.open(path, SubscriberOptions.lossless().name("risk")));
        assertThat(at(publisher, 0) + at(publisher, 60)).as("idle").isEmpty();

        fill(publisher);
        assertThat(at(publisher, 61) + at(publisher, 65)).isEmpty();
        assertThat(at(publisher, 66))
                .contains("risk (process " + ProcessHandle.current().pid());
        assertThat(at(publisher, 100)).isEmpty();

        risk.poll((sequence, type, message) -> {}, 16);
        fill(publisher);
        assertThat(at(publisher, 101)).isEmpty();
        assertThat(at(publisher, 106)).contains("risk");
    }

    private static void fill(Publisher publisher) {
        IntStream.range(0, 17).forEach(i -> publisher.offer(0, new byte[1]));
    }

    private String at(Publisher publisher, long seconds) {
        return watch.notice(publisher.info(), SECONDS.toNanos(seconds)).orElse("");
    }
}
