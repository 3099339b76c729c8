package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.MessageHandler;
import io.stampring.ring.Publisher;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A ring of the first build with timestamps must open whole in every later one. Never write it again. */
class ReleasedTimestampsTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void itsMessagesKeepTheirTimesAndItGoesOn() throws IOException {
        Path path = Release.V0_2_0.unpack("timestamped-ring", sandbox.file("ring"));
        Publisher publisher = sandbox.own(Publisher.open(path));
        publisher.useTime(9);
        publisher.offer(0, "new".repeat(20).getBytes(UTF_8));
        List<String> seen = new ArrayList<>();
        MessageHandler handler = (sequence, type, message) -> seen.add(sequence + " " + type + " "
                + MessageHandler.timeOf(message) + " " + message.getStringWithoutLengthUtf8(0, message.capacity()));

        sandbox.own(Subscriber.open(
                        path,
                        SubscriberOptions.lossy()
                                .from(0)
                                .onGap((first, count) -> seen.add("lost " + first + "+" + count))))
                .poll(handler, 100);

        assertThat(seen)
                .containsExactly(
                        "0 7 1700000000123456789 " + "0123456789".repeat(4),
                        "1 7 1700000001000000000 " + "spilled ".repeat(20),
                        "lost 2+2",
                        "4 65535 -1 ",
                        "5 0 9 " + "new".repeat(20));
    }
}
