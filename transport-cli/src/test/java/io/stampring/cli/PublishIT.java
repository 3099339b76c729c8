package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Ring;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PublishIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void everyFramingGivesBackWhatItWasGiven() {
        Child chain = cli.shell("""
                printf '00ff0a0d\\n\\n68 69\\n' | stampring publish hex --framing hex
                from=hex
                for f in u16le u16be u32le u32be; do
                  stampring tail $from --framing $f | tee $f.bin | stampring publish $f --framing $f; from=$f
                done
                stampring tail $from --framing hex; od -An -tx1 u16be.bin; od -An -tx1 -N8 u32le.bin""");
        assertThat(chain.expectExit(0).out())
                .isEqualTo("00ff0a0d\n\n6869\n 00 04 00 ff 0a 0d 00 00 00 02 68 69\n 04 00 00 00 00 ff 0a 0d\n");
    }

    @Test
    void textsArriveAsTypedUnderTheCLocale() {
        Child child = cli.shell("export LC_ALL=C; t=$(printf 'caf\\303\\251'); \"$JAVA_HOME/bin/java\" -jar " + Cli.JAR
                + " publish q -m \"$t\" -m @home -m '' --type 7 && stampring tail q --json"
                + " && stampring publish \"$t\" -m x && stampring tail \"$t\"");
        assertThat(child.expectExit(0).out()).isEqualTo("""
                {"seq":0,"type":7,"text":"café"}
                {"seq":1,"type":7,"text":"@home"}
                {"seq":2,"type":7,"text":""}
                x
                """);
    }

    @Test
    void aLineFromASlowPipeGoesOutAtOnceAndSigtermClosesTheRing() {
        Child tail = cli.start("tail q --until-closed --from 0");
        Child publisher = cli.start("publish q").tell("a");
        tail.awaitOutput("a\n");
        assertThat(cli.refused(1, "publish q -m b")).contains("process " + publisher.pid());
        assertThat(cli.refused(1, "rm q")).contains("in use");

        publisher.signal("TERM");

        assertThat(publisher.expectExit(143).err()).isEmpty();
        assertThat(tail.expectExit(0).out()).isEqualTo("a\n");
    }

    @Test
    void anOversizedLineStopsItWithTheLineAndTheCount() throws IOException {
        Path file = Files.writeString(sandbox.file("in.txt"), "a\r\n\r\nb\r\n" + "x".repeat(49) + "\r\nc\r\n");
        assertThat(cli.refused(1, "publish q --max-message 48", file)).contains("line 4", "2 published", "at most 48");
        assertThat(cli.run("tail q").out()).isEqualTo("a\nb\n");
    }

    @Test
    void joinedGzipFilesAreReadWholeAndACutOneIsRefused() {
        Child child = cli.shell("""
                (echo a | gzip; echo b | gzip) > two.gz; stampring publish q two.gz; stampring tail q
                seq 100000 | gzip > long.gz; head -c 50000 long.gz > cut.gz; stampring publish q cut.gz""");
        assertThat(child.expectExit(1).out()).isEqualTo("a\nb\n");
        assertThat(child.err()).contains("cut.gz, line ", "published").hasLineCount(1);
    }

    @Test
    void aPackedRecordingIsWholeOnlyIfItsPackingIs() {
        Child child = cli.shell("""
                stampring publish q -m a; stampring record q q.rec --until-closed; gzip q.rec
                (cat q.rec.gz; head -c 512 /dev/zero) > padded; (cat q.rec.gz; echo more) > followed
                head -c -3 q.rec.gz > cut
                for file in padded followed cut; do stampring tail ./$file; echo $?; done""");
        assertThat(child.expectExit(0).out()).isEqualTo("a\n0\na\n1\na\n3\n");
        assertThat(child.err()).contains("followed is damaged", "cut short");
    }

    @Test
    void linesGivenOutrightUnpackOnlyWhatIsNamedGzUnlessTold() {
        Child child = cli.shell("""
                set -e; echo a | gzip -n > packed; cp packed packed.gz
                stampring publish raw --exact < packed; stampring tail raw 2>/dev/null | cmp - <(cat packed; echo)
                stampring publish q --framing lines packed.gz
                stampring publish q --framing lines --unpack auto < packed; stampring tail q""");
        assertThat(child.expectExit(0).out()).isEqualTo("a\na\n");
        assertThat(child.err())
                .contains("stdin starts like gzip data", "--unpack auto")
                .hasLineCount(1);
    }

    @Test
    void aConflictOrAMissingInputChangesNothing() {
        assertThat(cli.refused(1, "publish q", sandbox.file("missing"))).contains("No such file");
        assertThat(cli.ring("q")).doesNotExist();

        assertThat(cli.start("create q --slots 1000").expectExit(0).err()).contains("up to 1024");
        assertThat(cli.refused(1, "publish q -m a --slots 64")).contains("1024, not 64");
        assertThat(Ring.inspect(cli.ring("q")).publisher().epoch()).isZero();
    }
}
