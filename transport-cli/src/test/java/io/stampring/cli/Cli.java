package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.stampring.ring.Ring;
import io.stampring.ring.SubscriberInfo;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs the built command as a user would. Topics go into the sandbox. */
final class Cli {
    static final Path LAUNCHER = Path.of("bin/stampring").toAbsolutePath();
    static final Path JAR = Path.of("target/stampring.jar").toAbsolutePath();

    private final Sandbox sandbox;
    private final Path launcher;

    Cli(Sandbox sandbox) {
        this(sandbox, LAUNCHER);
    }

    Cli(Sandbox sandbox, Path launcher) {
        this.sandbox = sandbox;
        this.launcher = launcher;
    }

    /** Splits the words at blanks, and appends the other arguments as they are. */
    Child start(String words, Object... more) {
        List<String> command = new ArrayList<>(List.of(launcher.toString()));
        command.addAll(List.of(words.split(" ")));
        Stream.of(more).map(String::valueOf).forEach(command::add);
        return start(command);
    }

    /** Runs a command that must succeed and say nothing on stderr. */
    Child run(String words, Object... more) {
        Child child = start(words, more).expectExit(0);
        assertThat(child.err()).isEmpty();
        return child;
    }

    /** Runs a command that must fail with one line, and returns that line. */
    String refused(int code, String words, Object... more) {
        Child child = start(words, more).expectExit(code);
        assertThat(child.out()).isEmpty();
        assertThat(child.err()).startsWith("stampring: ").hasLineCount(1);
        return child.err();
    }

    /** Runs a bash script, in the sandbox, with the command on its path. */
    Child shell(String script) {
        return start(List.of("bash", "-c", "set -o pipefail; cd \"$STAMPRING_DIR\"; " + script));
    }

    /** Runs a command with a terminal for all three streams. Ctrl-C works also in a build that runs in the background. */
    Child onTerminal(String command) {
        assumeTrue(sandbox.can("script", "--version"), "needs util-linux's script");
        return shell("env --default-signal=INT script -qec '" + command + "' /dev/null");
    }

    Path ring(String topic) {
        return sandbox.file(topic + ".ring");
    }

    void awaitSubscribers(String topic, int count) {
        Await.until(
                count + " subscribers are attached",
                () -> Files.exists(ring(topic))
                        && Ring.inspect(ring(topic)).subscribers().stream()
                                        .filter(s -> s.state() == SubscriberInfo.State.LIVE)
                                        .count()
                                == count);
    }

    static JsonNode json(String text) {
        try {
            return new ObjectMapper().readTree(text);
        } catch (IOException e) {
            throw new AssertionError("not JSON: " + text, e);
        }
    }

    static String sha256(byte[] bytes) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
    }

    /** The sum of the losses that a command reported. */
    static long lost(Child child) {
        return Pattern.compile("(?m)^lost (\\d+) messages \\(\\d+\\.\\.\\d+\\)$")
                .matcher(child.err())
                .results()
                .mapToLong(match -> Long.parseLong(match.group(1)))
                .sum();
    }

    private Child start(List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("STAMPRING_JAVA_OPTS", "-XX:TieredStopAtLevel=1"); // short runs, few cores
        builder.environment().put("STAMPRING_DIR", sandbox.directory().toString());
        builder.environment().put("PATH", launcher.getParent() + ":" + System.getenv("PATH"));
        return sandbox.start(builder);
    }
}
