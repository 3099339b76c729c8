package io.stampring.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keeps the harness and the peers in working order. It judges no speed. */
class BenchmarksIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void everyJvmContenderDeliversCheckedMessagesAndThePlotIsDrawn() {
        Path plot = sandbox.file("plot.svg");
        Child run = sandbox.start(List.of(
                "./run",
                "round-trip",
                "throughput-256",
                "--rounds=1",
                "--only=^(?!C floor)",
                "--plot=" + plot,
                "--set=warmUpMillis=1",
                "--set=measureMillis=20"));

        for (String name : List.of("Stampring", "Aeron IPC", "Agrona broadcast", "Unix socket")) {
            assertThat(run.expectExit(0).out().lines())
                    .filteredOn(line -> line.matches("\\| " + name + ".*\\| \\d.*"))
                    .hasSize(2);
            assertThat(plot).content(UTF_8).contains(name).doesNotContain("NaN");
        }
    }

    /** Three branches of ten children and a leaf take 64 bytes each. */
    @Test
    void everyKindOfTreeFindsItsValuesAndPathsAreWeighed() {
        Child run = sandbox.start(List.of(
                "./run",
                "state-growth-lookup",
                "--rounds=1",
                "--only=(parent|Nested|Indexed floor), 1,000 keys",
                "--set=warmUpMillis=1",
                "--set=measureMillis=20"));

        assertThat(run.expectExit(0).out())
                .containsPattern("\\| One parent, 1,000 keys \\|.*\\| 256 \\|\n")
                .containsPattern("\\| Nested, 1,000 keys \\| \\d")
                .containsPattern("\\| Indexed floor, 1,000 keys \\| \\d");
    }
}
