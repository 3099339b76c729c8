package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Chronicle-Core serves {@code record} and {@code bench}, and nobody else pays for it. */
class ChronicleIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    private final Cli cli = new Cli(sandbox);

    static Stream<String> jdks() {
        return Stream.concat(Stream.of(System.getProperty("java.home")), Stream.ofNullable(System.getenv("JAVA25")));
    }

    @Test
    void onlyTheCommandsThatNeedItLoadIt() throws IOException {
        cli.shell("""
                set -e
                logged() { STAMPRING_JAVA_OPTS="$STAMPRING_JAVA_OPTS -Xlog:class+load:file=$1.log" stampring "${@:2}"; }
                logged publish publish q -m hi --slots 16 --max-message 48
                logged record record q file --until-closed
                logged tail tail file --json
                logged replay replay file copy
                logged help --help
                STAMPRING_JAVA_OPTS=-Dstampring.train=true; mkdir other; STAMPRING_DIR=other logged everyday""").expectExit(0);
        assertThat(Files.readString(sandbox.file("record.log"))).contains("net.openhft.chronicle.core.time.");
        for (String command : new String[] {"publish", "tail", "replay", "help", "everyday"}) {
            assertThat(Files.readAllLines(sandbox.file(command + ".log")))
                    .as(command)
                    .isNotEmpty()
                    .noneMatch(line -> line.contains("net.openhft.") || line.contains("org.slf4j."));
        }
    }

    @ParameterizedTest
    @MethodSource("jdks")
    void recordIsSilentAndKeepsToItself(String jdk) throws IOException {
        cli.run("publish q -m hi --slots 16 --max-message 48");
        runAlone(jdk, "record q file --until-closed");
    }

    @Test
    void benchPutsTheHostInEachMeasurement() throws IOException {
        Child child = runAlone(jdks().reduce((older, newer) -> newer).orElseThrow(), "bench --json --time 1ms");
        assertThat(child.out().lines().map(Cli::json)).isNotEmpty().allSatisfy(measurement -> {
            assertThat(measurement.has("test")).isTrue();
            JsonNode host = measurement.path("host");
            assertThat(host.path("cpu").asText()).isNotBlank();
            assertThat(host.path("cpus").asInt()).isEqualTo(Runtime.getRuntime().availableProcessors());
            assertThat(host.path("pageSize").asInt()).isGreaterThanOrEqualTo(4096);
        });
    }

    /** Runs a command that must say nothing on stderr, and touch neither the network nor a stray properties file. */
    private Child runAlone(String jdk, String words) throws IOException {
        assumeTrue(sandbox.can("strace", "true"), "needs strace");
        Files.writeString(sandbox.file("system.properties"), "stampring.platform=none");
        Child child = cli.shell("JAVA_HOME='" + jdk + "' strace -f --seccomp-bpf -o calls"
                + " -e trace=connect,sendto,sendmsg,sendmmsg,openat stampring " + words);
        assertThat(child.expectExit(0).err()).isEmpty();
        assertThat(Files.readAllLines(sandbox.file("calls")))
                .anyMatch(line -> line.contains("stampring.jar"))
                .noneMatch(line -> line.contains("AF_INET") || line.contains("system.properties"));
        return child;
    }
}
