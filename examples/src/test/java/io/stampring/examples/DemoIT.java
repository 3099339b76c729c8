package io.stampring.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DemoIT {
    @RegisterExtension
    final Sandbox sandbox = new Sandbox();

    @Test
    void showsLagAccountsForEveryQuoteAndLeavesNothingBehind() {
        Child demo = Scripts.start(sandbox, "demo").expectExit(0);

        Matcher result = Pattern.compile("""
                Published (\\d+) quotes.
                 +risk +lossless +\\1 received \\+ +0 lost
                 +archive +lossless +\\1 received \\+ +0 lost
                 +chart +lossy +(\\d+) received \\+ +([1-9]\\d*) lost
                 +audit +journal +\\1 received \\+ +0 lost
                """).matcher(demo.out());
        assertThat(result.find()).as(demo.describe()).isTrue();
        assertThat(Long.parseLong(result.group(2)) + Long.parseLong(result.group(3)))
                .isEqualTo(Long.parseLong(result.group(1)));
        assertThat(demo.out().substring(demo.out().indexOf("$ stampring lag"), result.start()))
                .contains("live", "risk", "archive", "chart", "audit");
        assertThat(demo.out()).containsPattern("audit got every quote too, [1-9]\\d* of them from disk");
        assertThat(demo.err()).isEmpty();
        assertThat(sandbox.directory()).isEmptyDirectory();
    }

    @Test
    void aSignalEndsItsProcessesAndRemovesItsFiles() {
        Child demo = Scripts.start(sandbox, "demo");
        List<ProcessHandle> processes = awaitAllJvms(demo);

        demo.signal("TERM");

        demo.expectExit(143);
        assertThat(processes).noneMatch(ProcessHandle::isAlive);
        assertThat(sandbox.directory()).isEmptyDirectory();
    }

    @Test
    void failsWhenOneOfItsProcessesDies() {
        Child demo = Scripts.start(sandbox, "demo");
        List<ProcessHandle> processes = awaitAllJvms(demo);

        processes.get(0).destroyForcibly();

        assertThat(demo.expectExit(1).err())
                .contains("demo: process " + processes.get(0).pid());
        assertThat(processes).noneMatch(ProcessHandle::isAlive);
        assertThat(sandbox.directory()).isEmptyDirectory();
    }

    private List<ProcessHandle> awaitAllJvms(Child demo) {
        ProcessHandle shell = ProcessHandle.of(demo.pid()).orElseThrow();
        Supplier<List<ProcessHandle>> jvms = () -> shell.children()
                .filter(child -> child.info().command().orElse("").endsWith("/java"))
                .toList();
        Await.until("the demo has started its processes", () -> jvms.get().size() >= 6);
        List<ProcessHandle> processes = jvms.get();
        sandbox.own(() -> processes.forEach(ProcessHandle::destroyForcibly));
        return processes;
    }
}
