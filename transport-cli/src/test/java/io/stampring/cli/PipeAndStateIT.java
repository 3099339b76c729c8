package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.state.StateWriter;
import io.stampring.testing.Child;
import io.stampring.testing.Payloads;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PipeAndStateIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void bytesPassBothWaysAndTheEndOfStdinHalfCloses() throws IOException {
        Files.write(sandbox.file("a"), Payloads.of(1, 3_000_000));
        cli.shell("""
                set -e; mkfifo back
                stampring pipe listen ./link --send-buffer 4k < back | { cat > a.out; cat a.out a.out; } > back &
                stampring pipe connect ./link < a > twice; wait $!; cat a a | cmp - twice""").expectExit(0);
        assertThat(sandbox.file("link")).doesNotExist();
    }

    @Test
    void aDeadPeerIsExitCode3AndItsFileIsKnownToInfoLsAndRm() {
        Path link = sandbox.file("link");
        Child listener = cli.start("pipe listen", link).tell("hello");
        Child connector = cli.start("pipe connect --timeout 60s", link).awaitOutput("hello");
        assertThat(cli.refused(1, "pipe connect", link)).contains("process " + connector.pid());
        assertThat(cli.refused(1, "rm link")).contains("in use");

        listener.kill();

        assertThat(connector.expectExit(3).err()).contains("died").hasLineCount(1);
        assertThat(Cli.json(cli.run("info link --json").out())
                        .at("/listener/written")
                        .asInt())
                .isEqualTo(6);
        assertThat(cli.run("ls").out()).containsPattern("link +stream .* listener dead, connector closed");
        cli.run("rm", link);
        assertThat(link).doesNotExist();
    }

    @Test
    void aPutIsOneCommitThatGetDumpAndWatchShow() {
        Path tree = sandbox.file("tree");
        assertThat(cli.refused(2, "state put", tree, "a=1", "b//c=2")).contains("empty part");
        assertThat(tree).doesNotExist();
        cli.run("state put --capacity 1M", tree, "iex/MSFT/bid=a=\"b\n", "iex/IBM=");
        Child watch = cli.start("state watch --json --count 2", tree, "iex/IBM").awaitOutput("version");
        try (StateWriter writer = StateWriter.open(tree)) {
            writer.update(tx -> tx.put("raw", new byte[] {(byte) 0xFF}));
        }
        cli.run("state put --remove iex/IBM", tree);

        assertThat(watch.expectExit(0).out())
                .isEqualTo("{\"version\":1,\"values\":{\"iex/IBM\":\"\"}}\n{\"version\":3,\"values\":{}}\n");
        assertThat(cli.run("state get", tree, "iex/MSFT/bid").out()).isEqualTo("a=\"b\n\n");
        assertThat(cli.refused(1, "state get", tree, "iex")).contains("no value");
        assertThat(cli.run("state dump", tree).out()).isEqualTo("iex/MSFT/bid=a=\"b\\x0a\nraw=\\xff\n");
        assertThat(cli.run("state dump --json", tree).out())
                .isEqualTo(
                        "{\"version\":3,\"values\":{\"iex/MSFT/bid\":\"a=\\\"b\\n\",\"raw\":{\"base64\":\"/w==\"}}}\n");
        assertThat(Cli.json(cli.run("state info --json", tree).out())
                        .get("keys")
                        .asInt())
                .isEqualTo(2);
        assertThat(cli.run("ls").out()).containsPattern("tree +state .* version 3");
        assertThat(cli.refused(1, "tail", tree)).contains("a state tree, not a ring");
        cli.run("rm", tree);
    }
}
