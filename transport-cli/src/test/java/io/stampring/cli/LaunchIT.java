package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The jar, the launcher, help and completion. */
class LaunchIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    @Test
    void theJarNeedsNoFlagAndSaysNothingOnEveryInstalledJdk() throws IOException {
        Path home = Path.of(System.getProperty("java.home")).toRealPath();
        Set<Path> jdks = new HashSet<>(Set.of(home));
        try (Stream<Path> siblings = Files.list(home.getParent())) {
            for (Path jdk : siblings.toList()) {
                if (Files.exists(jdk.resolve("lib/libsyslookup.so"))) { // which came with 17
                    jdks.add(jdk.toRealPath());
                }
            }
        }
        for (Path jdk : jdks) {
            String jar = jdk.resolve("bin/java") + " -jar " + Cli.JAR;
            String cpu = "$(sed -n 's/^Cpus_allowed_list:\\s*\\([0-9]*\\).*/\\1/p' /proc/self/status)";
            Child child = cli.shell(jar + " publish q -m hi --slots 16 --max-message 48 --mlock --cpu " + cpu + " && "
                    + jar + " tail q -n 1");
            assertThat(child.expectExit(0).out() + child.err()).as("%s", jdk).isEqualTo("hi\n");
        }
    }

    @Test
    void theLauncherWorksThroughAChainOfSymlinks() {
        Child child =
                cli.shell("mkdir 'a b'; ln -s " + Cli.LAUNCHER + " 'a b/one'; ln -s 'a b/one' two; ./two --version");
        assertThat(child.expectExit(0).out()).matches("stampring \\d+\\.\\d+\\.\\d+\n");
    }

    @Test
    void completionOffersOptionsAndTheirValues() {
        Child child = cli.shell("""
                source <(stampring completion)
                offer() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMP_LINE="$*"; _complete_stampring; echo "${COMPREPLY[@]}"; }
                offer stampring pub; offer stampring tail --unt; offer stampring tail --framing u16""");
        assertThat(child.expectExit(0).out()).isEqualTo("publish\n--until-closed --until\nu16le u16be\n");
    }

    @ParameterizedTest
    @CsvSource({
        "tial q, no command 'tial'; choose from create",
        "tail q --folow, did you mean --follow",
        "tail q -n 1 --from 0, cannot be used together",
        "tail q --durable, --name",
        "publish q --type 65536, 0 to 65535",
        "create q --slot-size 100, try 128",
        "create q --slots 9T, too large"
    })
    void badUsageExitsWith2AndOneLine(String words, String hint) {
        assertThat(cli.refused(2, words)).contains(hint);
        assertThat(cli.ring("q")).doesNotExist();
    }

    @Test
    void onlyVerboseShowsAStackTrace() {
        assertThat(cli.refused(1, "tail q")).contains("create it first");
        assertThat(cli.start("tail q --verbose").expectExit(1).err()).contains("at io.stampring.");
    }
}
