package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Today's command and the released one work together, whichever of them writes. */
class ReleasedCommandIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final byte[] feed = Feeds.generate(50_000, 3000);

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareALiveRing(boolean releaseWrites) throws Exception {
        Cli writer = command(releaseWrites);
        Child tail = command(!releaseWrites).start("tail q --lossless --until-closed --framing u16le");

        writer.run("publish q --slots 1024 --max-message 4KiB --framing u16le --wait-for 1", feedFile());

        assertThat(Cli.sha256(tail.expectExit(0).outBytes())).isEqualTo(Cli.sha256(feed));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareABridge(boolean releaseSends) throws Exception {
        Cli near = command(releaseSends);
        Cli far = command(!releaseSends);
        String channel = " --until-closed --channel aeron:udp?endpoint=127.0.0.1:" + Relay.freePort();
        Child tail = near.start("tail far --lossless --until-closed --framing u16le");
        Child receiver = far.start("bridge receive far --wait-for 1" + channel);
        Child sender = near.start("bridge send q --lossless" + channel);

        // It may say that the bridge holds it back, which lasts until both ends have started.
        near.start("publish q --slots 1024 --framing u16le --wait-for 1", feedFile())
                .expectExit(0);

        assertThat(Cli.sha256(tail.expectExit(0).outBytes())).isEqualTo(Cli.sha256(feed));
        assertThat(receiver.expectExit(0).err() + sender.expectExit(0).err()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareARecording(boolean releaseRecords) throws Exception {
        Cli recorder = command(releaseRecords);
        Child recording = recorder.start("record q --lossless --until-closed", sandbox.file("day.rec"));
        recorder.run("publish q --framing u16le --wait-for 1", feedFile());
        recording.expectExit(0);

        Child tail = command(!releaseRecords).run("tail --from oldest --framing u16le", sandbox.file("day.rec"));

        assertThat(Cli.sha256(tail.outBytes())).isEqualTo(Cli.sha256(feed));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareAJournalAndARecordingWithTimes(boolean releaseWrites) throws Exception {
        assumeFalse(Release.V0_1_0.isAtHand(sandbox), "release 0.1.0 has neither journals nor timestamps");
        Cli writer = command(releaseWrites);
        Cli reader = command(!releaseWrites);
        Path journal = sandbox.file("journal");
        Child journaling = writer.start("journal q --until-closed --segment 1MiB", journal);
        Child recording = writer.start("record q --lossless --until-closed", sandbox.file("day.rec"));
        writer.run("publish q --timestamps --framing u16le --wait-for 2", feedFile());
        journaling.expectExit(0);
        recording.expectExit(0);
        String lastInTheRing = writer.run("tail q --json").out();

        for (Path stored : new Path[] {journal, sandbox.file("day.rec")}) {
            Child all = reader.run("tail --from oldest --framing u16le", stored);
            assertThat(Cli.sha256(all.outBytes())).isEqualTo(Cli.sha256(feed));
            assertThat(reader.run("tail --json", stored).out()).isEqualTo(lastInTheRing);
        }

        reader.run("publish q -m more");
        reader.run("journal q --until-closed", journal);
        assertThat(writer.run("tail --from 50000", journal).out()).isEqualTo("more\n");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareAStream(boolean releaseListens) throws Exception {
        Path link = sandbox.file("link");
        Child listener = command(releaseListens).start("pipe listen", link).tell("there");
        Child connector = command(!releaseListens)
                .start("pipe connect --timeout 60s", link)
                .tell("back");

        listener.awaitOutput("back").stdin().close();
        connector.awaitOutput("there").stdin().close();

        assertThat(listener.expectExit(0).err() + connector.expectExit(0).err()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theyShareAStateTree(boolean releaseCreates) throws Exception {
        Path tree = sandbox.file("tree");
        command(releaseCreates).run("state put --capacity 1M", tree, "a/b=1", "a/c=2");
        Child watch = command(releaseCreates)
                .start("state watch --json --count 2", tree)
                .awaitOutput("version");

        command(!releaseCreates).run("state put --remove a/b", tree, "d=3");

        assertThat(watch.expectExit(0).out()).endsWith("{\"version\":2,\"values\":{\"a/c\":\"2\",\"d\":\"3\"}}\n");
    }

    @Test
    void theFirstReleaseRefusesARingWithTimestamps() {
        Cli first = Release.V0_1_0.command(sandbox);
        command(false).run("create q --timestamps --slots 16");

        for (String words : new String[] {"tail q", "publish q", "lag q"}) {
            assertThat(first.refused(1, words)).contains("needs features", "upgrade Stampring");
        }
    }

    private Cli command(boolean released) {
        return released ? Release.anyCommand(sandbox) : new Cli(sandbox);
    }

    private Path feedFile() throws Exception {
        return Files.write(sandbox.file("feed"), feed);
    }
}
