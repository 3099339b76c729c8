package io.stampring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.ring.Publisher;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.LinuxOnly;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@LinuxOnly
class IdleIT {
    private static final int WINDOW_SECONDS = 8;

    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    /** Counts CPU time, which a busy machine does not add to. The one extra flag keeps threads from ending uncounted. */
    @Test
    void anIdleTailUsesUnderOnePercentOfACore() throws Exception {
        Publisher publisher = sandbox.own(Publisher.open(sandbox.file("quiet.ring")));
        Map<String, Child> tails = new TreeMap<>();
        for (String wait : List.of("backoff", "block")) {
            ProcessBuilder tail = new ProcessBuilder(Cli.LAUNCHER.toString(), "tail", "quiet", "-f", "--wait", wait);
            tail.environment().put("JAVA_HOME", System.getProperty("java.home"));
            tail.environment().put("STAMPRING_DIR", sandbox.directory().toString());
            tail.environment().put("STAMPRING_JAVA_OPTS", "-XX:-UseDynamicNumberOfCompilerThreads");
            tails.put(wait, sandbox.start(tail));
        }
        assertThat(publisher.awaitSubscribers(2, Await.DEADLINE_SECONDS, SECONDS))
                .isTrue();
        publisher.publish(0, "first".getBytes(UTF_8));
        tails.values().forEach(tail -> tail.awaitOutput("first"));
        Thread.sleep(2000); // for the compiler to finish with start-up

        Map<String, Duration> before = new TreeMap<>();
        tails.forEach((wait, tail) -> before.put(wait, cpuTime(tail)));
        long start = System.nanoTime();
        Thread.sleep(SECONDS.toMillis(WINDOW_SECONDS));
        Map<String, Double> percent = new TreeMap<>();
        tails.forEach((wait, tail) -> percent.put(
                wait, 100.0 * cpuTime(tail).minus(before.get(wait)).toNanos() / (System.nanoTime() - start)));
        System.out.println("idle tail, in percent of a core: " + percent);
        assertThat(percent).allSatisfy((wait, used) -> assertThat(used).as(wait).isLessThan(1));

        publisher.publish(0, "second".getBytes(UTF_8));
        tails.values().forEach(tail -> tail.awaitOutput("second"));
    }

    /** The scheduler's count for all its threads. Clock ticks would be too coarse for a few dozen milliseconds. */
    private static Duration cpuTime(Child child) {
        assumeTrue(Files.exists(Path.of("/proc/self/schedstat")), "needs a kernel that keeps scheduler statistics");
        Duration total = Duration.ZERO;
        for (File thread : new File("/proc/" + child.pid() + "/task").listFiles()) {
            try {
                total = total.plusNanos(Long.parseLong(
                        Files.readString(thread.toPath().resolve("schedstat")).split(" ")[0]));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return total;
    }
}
