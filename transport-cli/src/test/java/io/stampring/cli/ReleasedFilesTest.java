package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ProcessState;
import io.stampring.cli.internal.command.Stampring;
import io.stampring.journal.JournalReader;
import io.stampring.ring.Publisher;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.Snapshot;
import io.stampring.state.StateReader;
import io.stampring.state.StateWriter;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import picocli.CommandLine;

/** Files that each release has written must open whole in every later one. Never write them again. */
class ReleasedFilesTest {
    private static final List<String> MESSAGES =
            List.of("0 7 hello", "1 7 ", "2 7 " + "spilled ".repeat(20), "lost 3+2", "5 65535 last");

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final List<String> seen = new ArrayList<>();

    @ParameterizedTest
    @EnumSource
    void theRingOfAKilledPublisherGoesOn(Release release) throws IOException {
        Path path = unpack(release, "ring");
        RingInfo ring = Ring.inspect(path);
        assertThat(ring.publisher().state()).isEqualTo(ProcessState.DEAD);
        assertThat(ring.contentType() + new String(ring.schema(), UTF_8)).isEqualTo("text/plain<schema/>");
        assertThat(ring.subscribers())
                .extracting(s -> s.name() + s.position() + s.after())
                .containsExactly("journal1[]", "trading0[journal]");

        sandbox.own(Subscriber.open(path, SubscriberOptions.lossy().from(0).onGap(this::onGap)))
                .poll(this::onMessage, 100);

        assertThat(seen).isEqualTo(MESSAGES);
        assertThat(sandbox.own(Subscriber.open(path, SubscriberOptions.durable("journal")))
                        .position())
                .isEqualTo(1);
        assertThat(sandbox.own(Publisher.open(path)).offer(0, new byte[100])).isEqualTo(6);
    }

    @ParameterizedTest
    @EnumSource
    void theStateTreeCanBeReadAndWritten(Release release) throws IOException {
        Path path = unpack(release, "state");
        Snapshot snapshot = sandbox.own(StateReader.open(path)).snapshot();
        assertThat(sandbox.own(StateWriter.open(path)).update(tx -> tx.removeTree("iex")))
                .isEqualTo(3);

        snapshot.walk("iex", (key, value) -> seen.add(key + "=" + text(value)));

        assertThat(seen)
                .containsExactly("iex=", "iex/MSFT/ask=36.72", "iex/MSFT/bid=36.70", "iex/é=" + "long ".repeat(100));
        assertThat(snapshot.position()).isEqualTo(6);
        assertThat(snapshot.ringId())
                .isEqualTo(Ring.inspect(unpack(release, "ring")).id());
    }

    @ParameterizedTest
    @CsvSource({"V0_1_0, recording, false", "V0_2_0, recording, false", "V0_2_0, timestamped-recording, true"})
    void theRecordingIsWhole(Release release, String name, boolean timestamps) throws IOException {
        JournalReader reader =
                sandbox.own(JournalReader.open(unpack(release, name))).onGap(this::onGap);

        while (!reader.isFinished()) {
            reader.poll(this::onMessage, 100);
        }

        assertThat(seen).isEqualTo(MESSAGES);
        assertThat(reader.isComplete()).isTrue();
        assertThat(reader.run().orElseThrow().contentType()).isEqualTo("text/plain");
        assertThat(reader.run().orElseThrow().hasTimestamps()).isEqualTo(timestamps);
    }

    @ParameterizedTest
    @EnumSource
    void everyCommandAndFlagIsStillThere(Release release) throws IOException {
        for (String line : Files.readAllLines(release.file("commands.txt"))) {
            CommandLine command = Stampring.tree();
            for (String word : line.split(" ")) {
                if (word.startsWith("-")) {
                    assertThat(command.getCommandSpec().optionsMap()).as(line).containsKey(word);
                } else {
                    command = command.getSubcommands().get(word);
                    assertThat(command).as(line).isNotNull();
                }
            }
        }
    }

    private void onMessage(long sequence, int type, DirectBuffer message) {
        seen.add(sequence + " " + type + " " + text(message));
    }

    private void onGap(long first, long count) {
        seen.add("lost " + first + "+" + count);
    }

    private static String text(DirectBuffer bytes) {
        return bytes.getStringWithoutLengthUtf8(0, bytes.capacity());
    }

    private Path unpack(Release release, String name) throws IOException {
        return release.unpack(name, sandbox.file(name));
    }
}
