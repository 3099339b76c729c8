package io.stampring.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Keeps the harness and the peers in working order. It judges no speed. */
class BenchmarksIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void everyContenderDeliversCheckedMessagesAndThePlotIsDrawn() {
        Path plot = sandbox.file("plot.svg");

        String out = run("throughput", "others", "--only=; 128 B|broadcast|socket", "--plot=" + plot);

        assertThat(out.lines().filter(line -> line.matches("\\| [A-Z].* \\| [\\d.–]+ / [\\d.–]+ \\|")))
                .hasSize(11);
        assertThat(plot).content(UTF_8).contains("Aeron IPC, 192 MiB").doesNotContain("NaN");
    }

    @Test
    void theFloorInCRuns() {
        assertThat(run("throughput", "--only=C floor", "--plot=" + sandbox.file("plot.svg")))
                .containsPattern("C floor \\| [– /]*\\d");
    }

    @Test
    void latencyAndStateTrialsRun() {
        assertThat(run(
                        "round-trip",
                        "one-way",
                        "state",
                        "--only=^(Stampring|Aeron IPC, 1 .*); 64 B|lookups; 1,000 keys"))
                .contains("| Round trip, ns | p50 | p99 |", "| Aeron IPC, 1 million/s |")
                .containsPattern("Stampring, lookups \\| \\d");
    }

    @Test
    void theJournalsTrialsRunAndLeaveNothingOnTheDisk() throws IOException {
        Path disk = Files.createDirectory(sandbox.file("disk"));

        String out = run(
                "journal-archive",
                "journal-live",
                "journal-seek",
                "journal-removal",
                "timestamps-alone",
                "--only=^(Stampring|.*4m|A journal.*); 32 B|^1 GB|^Removes|clock",
                "--set=shrink=200",
                "--disk=" + disk);

        assertThat(out)
                .contains(
                        "Over Aeron, 4m",
                        "| A journal subscriber |",
                        "| 1 GB |",
                        "| Removes segments |",
                        "| From the clock |")
                .doesNotContain("–");
        assertThat(disk).isEmptyDirectory();
    }

    @Test
    void theSourcesTrialsReadAllThatTheyWrote() {
        assertThat(run(
                        "sources",
                        "--only=alternating|^1000 runs|^1000 segments|no ring, 10",
                        "--set=shrink=200",
                        "--disk=" + sandbox.directory()))
                .contains("| Two merged, alternating |", "| 1000 runs |", "| 1000 segments |", "10,000 segments |")
                .doesNotContain("–");
    }

    @Test
    void theCaptureTrialPublishesAllThatItWrote() {
        assertThat(run("capture", "--only=^1 |^100 files", "--set=shrink=100", "--disk=" + sandbox.directory()))
                .contains("| 1 million messages |", "| 100 files |")
                .doesNotContain("–");
    }

    private String run(String... arguments) {
        List<String> command =
                new ArrayList<>(List.of("./run", "--rounds=1", "--set=warmUpMillis=1", "--set=measureMillis=20"));
        command.addAll(List.of(arguments));
        return sandbox.start(command).expectExit(0).out();
    }
}
