package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What commands tell a log while they cannot go on. */
class WaitingIT {
    private static final String CHANNEL = " --channel aeron:udp?endpoint=127.0.0.1:";

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void eachCommandSaysOnceWhatItWaitsFor() throws IOException {
        cli.run("create q --slots 16");
        Map<Child, String> notes = new LinkedHashMap<>();
        notes.put(cli.start("journal typo", sandbox.file("kept")), "typo.ring to appear");
        notes.put(cli.start("record typo", sandbox.file("day.rec")), "typo.ring to appear");
        notes.put(cli.start("tail typo.* -f"), "a topic that matches typo.*");
        notes.put(cli.start("publish q -m a --wait-for 2"), "2 subscribers of");
        notes.put(cli.start("pipe listen", sandbox.file("link")), "a connector on");
        notes.put(cli.start("pipe connect --timeout 5m", sandbox.file("other")), "a listener on");
        notes.put(cli.start("bridge send q" + CHANNEL + Relay.freePort()), "a receiver on");
        notes.put(cli.start("bridge receive far --stream 2" + CHANNEL + Relay.freePort()), "a sender on");

        notes.forEach((child, note) -> Await.until(note, () -> child.err().contains(note)));

        assertThat(notes.keySet())
                .allSatisfy(child -> assertThat(child.err())
                        .startsWith("stampring: waiting for ")
                        .hasLineCount(1));
    }

    @Test
    void aChannelThatCanCarryNoMessageIsRefusedAtOnce() throws IOException {
        assertThat(cli.refused(2, "bridge send q" + CHANNEL + Relay.freePort() + "|mtu=64"))
                .contains("mtu=96");
    }
}
