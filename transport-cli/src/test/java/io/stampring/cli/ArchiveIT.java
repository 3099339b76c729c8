package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The archive, unpacked somewhere else. */
class ArchiveIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void itRunsTheMainJobAndHoldsItsManualCompletionAndHeader() throws IOException {
        Path archive = Path.of(System.getProperty("stampring.archive", "none"));
        assumeTrue(Files.exists(archive), "-Dquick builds no archive");
        Path scripts = Path.of("target/unpacked archive").toAbsolutePath(); // a tmpfs may forbid running them

        Child run = new Cli(sandbox).shell("""
                set -e; to='%s'; rm -rf "$to"; mkdir "$to"; tar -C "$to" --strip-components=1 -xf '%s'; PATH=$to/bin:$PATH
                stampring tail q --lossless --until-closed > out &
                seq 100000 | stampring publish q --slots 1k --wait-for 1; wait $!; seq 100000 | cmp - out
                cd "$to"; ls include/stampring.h share/bash-completion/completions/stampring
                cat share/man/man1/stampring-bridge-send.1; cd ..; rm -r "$to"
                """.formatted(scripts, archive));

        assertThat(run.expectExit(0).err()).isEmpty();
        assertThat(run.out()).contains(".TH STAMPRING-BRIDGE-SEND 1", "\\-\\-channel URI");
    }
}
