package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code lag}, {@code info}, {@code ls} and {@code rm}. */
class InspectIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void lagGivesTheDocumentedKeysChecksALimitAndChangesNothing() throws IOException {
        Publisher publisher =
                sandbox.own(Publisher.open(cli.ring("q"), RingConfig.defaults().slots(16)));
        Subscriber risk = sandbox.own(
                Subscriber.open(cli.ring("q"), SubscriberOptions.lossless().name("ri\"sk\u001b")));
        IntStream.range(0, 12).forEach(i -> publisher.offer(0, new byte[1]));
        risk.poll((sequence, type, message) -> {}, 2);
        byte[] before = Files.readAllBytes(cli.ring("q"));

        assertThat(Cli.json(cli.run("lag --json --max 10").out())).isEqualTo(Cli.json("""
                {"ring":"%s","slots":16,"published":12,"publisher":{"state":"live","pid":%d,"epoch":1},
                 "subscribers":[{"name":"ri\\"sk\\u001b","pid":%2$d,"delivery":"lossless","state":"live",
                                 "position":2,"lag":10,"lost":0,"holdingBack":false}]}""".formatted(
                        cli.ring("q"), ProcessHandle.current().pid())));
        Child over = cli.start("lag q --max 9").expectExit(3);
        assertThat(over.out()).contains("ri\"sk\\x1b", "62%").doesNotContain("\u001b");
        assertThat(over.err()).contains("lags by 10").doesNotContain("\u001b");
        assertThat(Files.readAllBytes(cli.ring("q"))).isEqualTo(before);
    }

    @Test
    void infoShowsWhatCreateWasTold() throws IOException {
        cli.run("create q --slots 2k --slot-size 128 --max-message 4KiB --spill-size 1M --subscribers 3 --mode 0640");

        JsonNode info = Cli.json(cli.run("info q --json").out());

        assertThat(Stream.of("slots", "slotSize", "maxMessage", "spillSize", "maxSubscribers")
                        .map(key -> info.get(key).asInt()))
                .containsExactly(2048, 128, 4096, 1 << 20, 3);
        assertThat(cli.run("info", cli.ring("q")).out()).contains("2,048 of 128 B");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(cli.ring("q"))))
                .isEqualTo("rw-r-----");
    }

    @Test
    void aForeignFileIsNamedAndLeftAloneWhileTheOthersAreServed() throws IOException {
        cli.run("create good");
        Files.writeString(cli.ring("bad"), "precious");

        Child list = cli.start("ls").expectExit(1);
        assertThat(list.out()).contains("good");
        assertThat(list.err()).contains("bad.ring is not a Stampring file");
        cli.refused(1, "create bad");
        cli.refused(1, "publish bad -m a");
        cli.refused(1, "rm bad good");

        assertThat(cli.ring("bad")).hasContent("precious");
        assertThat(cli.ring("good")).doesNotExist();
    }

    @Test
    void anotherUserWithReadPermissionCanTailAndLag() throws IOException {
        String asNobody = "setpriv --reuid=65534 --regid=65534 --clear-groups ";
        assumeTrue(
                sandbox.can((asNobody + Sandbox.JAVA + " -version").split(" ")), "needs root, to become another user");
        Files.setPosixFilePermissions(sandbox.directory(), PosixFilePermissions.fromString("rwxr-xr-x"));
        Files.copy(Cli.JAR, sandbox.file("s.jar"));
        cli.run("publish q -m hello --mode 0644");
        String command = asNobody + Sandbox.JAVA + " -XX:-UsePerfData -jar s.jar ";

        Child reader = cli.shell(command + "tail q --until-closed --wait block && " + command + "lag q")
                .expectExit(0);
        assertThat(reader.out()).startsWith("hello\n").contains("closed");
        assertThat(cli.shell(command + "tail q --lossless").expectExit(1).err()).contains("Permission denied");
    }
}
