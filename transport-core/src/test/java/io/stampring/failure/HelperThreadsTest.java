package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * The waits that a helper thread stands in for: those of virtual threads, large sets and event loops. Each test runs
 * scenarios of {@link Waiters}, which also checks that no helper outlives the last close.
 */
@LinuxOnly
class HelperThreadsTest {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void virtualThreadsShareOneCarrierAndAreWokenWithNoTimer() {
        run(onVirtualThreads(Remote.UNBOUNDED_SLEEPS, "wake", "end", "sets"));
    }

    @Test
    void aParkedThreadLearnsOfADeathADeletionAndATruncation() {
        run(onVirtualThreads("-Dstampring.platform=linux", "trouble", "fault"));
    }

    @Test
    void virtualThreadsParkOnThePortablePlatformToo() {
        run(onVirtualThreads("-Dstampring.platform=portable", "end"));
    }

    @Test
    void setsAndFuturesAreWokenWithNoTimer() {
        run(Sandbox.javaCommand(List.of(Remote.UNBOUNDED_SLEEPS), Waiters.class, "platform", "sets", "futures"));
    }

    @Test
    void andSoTheyAreOnAKernelThatSleepsOnOneWordOnly() throws IOException {
        Path trace = sandbox.file("trace");
        List<String> command = new ArrayList<>(List.of(
                "strace",
                "-f",
                "--seccomp-bpf",
                "-o" + trace,
                "-etrace=futex_waitv",
                "-einject=futex_waitv:error=ENOSYS"));
        assumeTrue(
                sandbox.can("sh", "-c", String.join(" ", command) + " true"), "needs a strace that knows futex_waitv");
        command.addAll(
                Sandbox.javaCommand(List.of(Remote.UNBOUNDED_SLEEPS), Waiters.class, "platform", "sets", "futures"));
        run(command);
        assertThat(Files.readAllLines(trace))
                .filteredOn(line -> line.contains("futex_waitv("))
                .hasSize(1);
    }

    @Test
    void helpersEndAndLetGoOfAHandleThatWasDroppedUnclosed() {
        run(Sandbox.javaCommand(List.of(), Waiters.class, "platform", "drop"));
    }

    private static List<String> onVirtualThreads(String flag, String... scenarios) {
        String home = System.getenv("JAVA25");
        assumeTrue(home != null, "needs JAVA25, the home of a JDK with virtual threads");
        List<String> flags = List.of(
                flag, "-Djdk.virtualThreadScheduler.parallelism=1", "-Djdk.virtualThreadScheduler.maxPoolSize=1");
        List<String> command = Sandbox.javaCommand(flags, Waiters.class, "virtual");
        command.set(0, Path.of(home, "bin", "java").toString());
        command.addAll(List.of(scenarios));
        return command;
    }

    private void run(List<String> command) {
        sandbox.start(command).expectExit(0);
    }
}
