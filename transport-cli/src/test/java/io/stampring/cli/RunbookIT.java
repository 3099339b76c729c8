package io.stampring.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ProcessState;
import io.stampring.journal.Journal;
import io.stampring.ring.Ring;
import io.stampring.ring.RingInfo;
import io.stampring.ring.SubscriberInfo;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.io.TempDirFactory;

/** The systemd units, and the manual's runbook as it is written, but for its directories and the feed's address. */
class RunbookIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);
    private final Path rings = sandbox.file("run");
    private final Deque<String> blocks = new ArrayDeque<>();
    private Child shell;
    private int port;
    private int steps;
    private int sent;

    /** A tmpfs may forbid running what is unpacked. */
    static final class InTarget implements TempDirFactory {
        @Override
        public Path createTempDirectory(AnnotatedElementContext element, ExtensionContext context) throws IOException {
            return Files.createTempDirectory(Path.of("target").toAbsolutePath(), "runbook");
        }
    }

    @Test
    void systemdFindsNoFaultInTheUnits() {
        assumeTrue(sandbox.can("systemd-analyze", "--version"), "needs systemd-analyze");

        Child check = cli.shell("cp '" + Path.of("src/systemd").toAbsolutePath() + "'/* . && systemd-analyze verify"
                + " --man=no ./stampring-{ring,journal,feed}@quotes.service");

        assertThat(check.expectExit(0).err()).doesNotContain("stampring");
    }

    @Test
    void aFeedGoesThroughEveryStepWhole(@TempDir(factory = InTarget.class) Path root) throws IOException {
        prepare(root);
        step("systemctl enable");
        send();
        step("stampring status");
        step("systemctl reboot");
        send();
        step("stampring info");
        step("--size 128MiB");
        assertThat(ring().fileSize()).isGreaterThan(64 << 20);
        send();
        step("--schema");
        assertThat(ring().schema()).isNotEmpty();
        send();

        run("systemctl stop stampring-journal@quotes"); // as a full disk does
        sendPackets();
        blocks.addFirst("code=0; " + blocks.remove().strip() + " || code=$?; [[ $code == 3 ]]");
        step("stampring status");
        step("--retain 50GiB");
        send();
        step("tar ");
        send();
        run("systemctl stop stampring-feed@quotes stampring-journal@quotes");

        assertThat(blocks).isEmpty();
        Path journal = root.resolve("var/lib/stampring/quotes");
        assertThat(cli.run("tail --from oldest --framing lines", journal).out().lines())
                .isEqualTo(IntStream.range(0, sent).mapToObj(String::valueOf).toList());
        assertThat(Journal.inspect(journal).runs())
                .extracting(run -> run.ending().name())
                .containsExactly("WHOLE", "WHOLE", "WHOLE", "OPEN");
        assertThat(root.resolve("stampring-journal@quotes.log")).isEmptyFile();
    }

    private void prepare(Path root) throws IOException {
        Path archive = Path.of(System.getProperty("stampring.archive", "none"));
        assumeTrue(Files.exists(archive), "-Dquick builds no archive");
        assumeTrue(root.toString().matches("[\\w/.-]+"), "the runbook's paths are not quoted");
        Files.copy(archive, root.resolve(archive.getFileName()));
        Files.copy(Path.of("src/test/resources/everything.xml"), root.resolve("templates.xml"));
        Files.createDirectories(root.resolve("usr/local"));
        port = Relay.freePort();
        String page = Files.readString(Path.of("../docs/operations.md"));
        int start = page.indexOf("\n## Runbook");
        String runbook = page.substring(start, page.indexOf("\n## ", start + 1))
                .replaceAll("/usr/local|/etc/stampring|/var/lib/stampring", root + "$0")
                .replace("/run/stampring", rings.toString())
                .replaceAll("--udp [\\d.:]+", "--udp 127.0.0.1:" + port);
        Pattern.compile("(?s)```sh\n(.*?)```").matcher(runbook).results().forEach(block -> blocks.add(block.group(1)));
        shell = cli.shell("""
                set -e; . '%s'; ROOT=%s RINGS=%s; PATH=$ROOT/usr/local/bin:$PATH; cd $ROOT
                trap 'kill -9 $(jobs -p) 2> /dev/null' EXIT
                while read -r step; do . "$STEP" < /dev/null; echo "finished $step."; done
                """.replace("$STEP", sandbox.file("step").toString())
                .formatted(Path.of("src/test/resources/systemctl.bash").toAbsolutePath(), root, rings));
    }

    /** Runs the page's next block, which must be the one that has these words. */
    private void step(String words) throws IOException {
        assertThat(blocks.peek()).contains(words);
        run(blocks.remove());
    }

    private void run(String commands) throws IOException {
        Files.writeString(sandbox.file("step"), commands);
        shell.tell(String.valueOf(++steps)).awaitOutput("finished " + steps + ".");
    }

    private RingInfo ring() {
        return Ring.inspect(rings.resolve("quotes.ring"));
    }

    private void send() throws IOException {
        Await.until(
                "the services are up",
                () -> ring().publisher().state() == ProcessState.LIVE
                        && ring().subscribers().get(0).state() == SubscriberInfo.State.LIVE
                        && isListening());
        sendPackets();
    }

    private boolean isListening() throws IOException {
        String address = "0100007F:%04X ".formatted(port);
        return Files.readString(Path.of("/proc/net/udp")).contains(address)
                || (Files.exists(Path.of("/proc/net/udp6"))
                        && Files.readString(Path.of("/proc/net/udp6")).contains(address));
    }

    private void sendPackets() throws IOException {
        long end = ring().published() + 10;
        try (DatagramSocket socket = new DatagramSocket()) {
            for (int i = 0; i < 10; i++, sent++) {
                byte[] text = String.valueOf(sent).getBytes(US_ASCII);
                ByteBuffer packet = ByteBuffer.allocate(64).put("SESSION001".getBytes(US_ASCII));
                packet.putLong(1L + sent)
                        .putShort((short) 1)
                        .putShort((short) text.length)
                        .put(text);
                socket.send(
                        new DatagramPacket(packet.array(), packet.position(), InetAddress.getLoopbackAddress(), port));
            }
        }
        Await.until("the packets are published", () -> ring().published() == end);
    }
}
