package io.stampring.failure;

import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The test's end of an {@link Actor}. */
final class Remote {
    static final String UNBOUNDED_SLEEPS = "-Dstampring.test.unboundedSleeps=true";

    final Child process;
    private int answered;

    /** The wrapper is a command, such as {@code unshare}, that runs the rest of its arguments. */
    Remote(Sandbox sandbox, Path ring, List<String> wrapper, String... flags) {
        List<String> jvm = new ArrayList<>(List.of("-XX:TieredStopAtLevel=1"));
        jvm.addAll(List.of(flags));
        List<String> command = new ArrayList<>(wrapper);
        command.addAll(Sandbox.javaCommand(jvm, Actor.class, ring));
        process = sandbox.start(command);
    }

    /** Runs commands that must succeed. */
    Remote run(String... commands) {
        for (String command : commands) {
            assertThat(ask(command)).as(command).isEqualTo("ok");
        }
        return this;
    }

    String ask(String command) {
        return send(command).answer();
    }

    Remote send(String command) {
        process.tell(command);
        return this;
    }

    /** Waits for the next answer. */
    String answer() {
        Await.until("the actor answers", () -> !process.isAlive() || hasAnswer());
        assertThat(hasAnswer()).as(process::describe).isTrue();
        return process.out().lines().toList().get(answered++);
    }

    /** Ends its input, and returns its exit code. It closes nothing first. */
    int end() throws IOException {
        process.stdin().close();
        return process.awaitExit();
    }

    private boolean hasAnswer() {
        return process.out().chars().filter(c -> c == '\n').count() > answered;
    }
}
