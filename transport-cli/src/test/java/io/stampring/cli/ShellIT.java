package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.StateConfig;
import io.stampring.state.StateWriter;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What people at a shell count on: notes on stderr, bare names, schemas in and out, and their terminal. */
class ShellIT {
    private static final Path SCHEMA =
            Path.of("src/test/resources/everything.xml").toAbsolutePath();

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void aCopyThatStartsLateSaysWhatItPassesOver() {
        try (Publisher publisher = open()) {
            IntStream.range(0, 20).forEach(i -> publisher.offer(0, new byte[] {(byte) ('a' + i)}));
        }

        Child copy = cli.start("tail q --lossless --until-closed").expectExit(0);
        assertThat(copy.out()).hasLineCount(10);
        assertThat(copy.err()).contains("6 (4..9)", "--from oldest").hasLineCount(1);
        assertThat(cli.run("tail q --until-closed -n 1 --json --framing hex").out())
                .isEqualTo("{\"seq\":19,\"type\":0,\"hex\":\"74\"}\n");
        assertThat(cli.shell("stampring record q r --until-closed 2>/dev/null; stampring tail ./r --until-closed")
                        .expectExit(0)
                        .err())
                .contains("passing over");
    }

    @Test
    void aBlockedPublisherNamesWhoHoldsItBackWithoutATerminal() {
        open().close();
        Subscriber.open(cli.ring("q"), SubscriberOptions.durable("audit")).close();

        Child publisher = cli.shell("seq 20 | stampring publish q").awaitOutput("audit (durable and away");
        cli.run("forget q audit");

        assertThat(publisher.expectExit(0).err()).contains("stampring forget").hasLineCount(1);
    }

    @Test
    void aSchemaComesOutOfOneRingAndDecodesAnother() throws IOException {
        Publisher publisher = open();
        publisher.offer(0, new byte[3]);
        publisher.offer(0, new byte[3]);
        publisher.offer(
                0, HexFormat.of().parseHex("0015000300070000" + "ff".repeat(8) + "00".repeat(13) + "0002000000000000"));
        cli.run("create typed --schema", SCHEMA);

        Path copy = Files.write(
                sandbox.file("copy.xml"), cli.run("info typed --schema").outBytes());
        Child tail = cli.start("tail q --readable --schema", copy).expectExit(0);

        assertThat(copy).hasSameBinaryContentAs(SCHEMA);
        assertThat(tail.out()).hasLineCount(3).contains("\"id\":\"18446744073709551615\"");
        assertThat(tail.err()).contains("message 0 does not decode: it has 3").hasLineCount(1);
    }

    @Test
    void aNewStateTreeLiesInTheWorkingDirectoryWhereLsInfoAndRmFindIt() throws IOException {
        Path work = Files.createDirectory(sandbox.file(".work"));

        Child shell = cli.shell("""
                set -e; cd .work
                stampring state put books a=7 --capacity 1M; stampring ls; stampring state get ./books a
                stampring info books; stampring rm books""").expectExit(0);

        assertThat(shell.out()).startsWith("7\n").contains(work.resolve("books").toString());
        assertThat(shell.err()).isEqualTo("stampring: state trees in the working directory: books\n");
        assertThat(work).isEmptyDirectory();
    }

    @Test
    void aStateTreeThatLsShowsHasThatNameForState() throws IOException {
        Path work = Files.createDirectory(sandbox.file(".work"));
        for (String file : new String[] {"books", "quotes.ring"}) {
            StateWriter.open(sandbox.file(file), StateConfig.defaults().capacity(1 << 20))
                    .close();
        }

        Child shell = cli.shell("""
                set -e; cd .work
                stampring state put books a=1; stampring state put quotes a=2; stampring ls""").expectExit(0);

        assertThat(shell.out()).containsPattern("books +state").containsPattern("quotes +state");
        assertThat(shell.err()).isEmpty();
        assertThat(work).isEmptyDirectory();
    }

    @Test
    void rmOfATopicThatIsGoneLeavesItsCopyInTheWorkingDirectory() throws IOException {
        open().close();
        Path copy = Files.move(
                cli.ring("q"), Files.createDirectory(sandbox.file(".work")).resolve("q"));

        assertThat(cli.shell("cd .work; stampring rm q").expectExit(1).err()).contains("write ./q");
        assertThat(copy).exists();
    }

    @Test
    void watchFitsTheTerminalAndRestoresItAfterQOrCtrlC() throws IOException {
        open();
        for (String key : new String[] {"q", "\u0003"}) {
            Child watch = cli.onTerminal("trap : INT; stty rows 3 cols 30; stty -g > before; stampring lag --watch;"
                            + " echo code $?; stty -g > after")
                    .awaitOutput("more lines");
            watch.stdin().write(key.charAt(0));
            watch.stdin().flush();

            String out = watch.expectExit(0).out();
            assertThat(out).contains("\u001b[?1049l", key.equals("q") ? "code 0" : "code 130");
            assertThat(out.split("\u001b\\[[?\\d]*[a-zA-Z]|\r\n")).allMatch(line -> line.length() <= 30);
            assertThat(sandbox.file("after")).hasSameTextualContentAs(sandbox.file("before"));
        }
    }

    private Publisher open() {
        return sandbox.own(Publisher.open(cli.ring("q"), RingConfig.defaults().slots(16)));
    }
}
