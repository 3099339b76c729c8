package io.stampring.embedding;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.stampring.ring.Publisher;
import io.stampring.ring.RingConfig;
import io.stampring.ring.Subscriber;
import io.stampring.ring.SubscriberOptions;
import io.stampring.state.Snapshot;
import io.stampring.state.StateReader;
import io.stampring.stream.StreamChannel;
import io.stampring.testing.Await;
import io.stampring.testing.Child;
import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** Builds and runs the program in {@code src/test/embedder} on the jars that a user's build would get. */
final class Embedder {
    static final Path CLASSES = Path.of("target/embedding/classes").toAbsolutePath();

    private static final int MESSAGES = 100;

    private final Sandbox sandbox;

    Embedder(Sandbox sandbox) {
        this.sandbox = sandbox;
    }

    /** The library and all that it brings. */
    static List<String> jars() throws IOException {
        List<String> jars = new ArrayList<>(List.of(System.getProperty("stampring.jar")));
        String dependencies = Files.readString(Path.of("target/embedding/dependencies"));
        jars.addAll(List.of(dependencies.strip().split(File.pathSeparator)));
        return jars;
    }

    static List<String> jarsWithout(String name) throws IOException {
        List<String> jars = jars();
        assertThat(jars.removeIf(jar -> new File(jar).getName().matches(name))).isTrue();
        return jars;
    }

    static void build() throws IOException {
        assertThat(compile(CLASSES, Path.of("src/test/embedder/embedder/Main.java")))
                .isEmpty();
    }

    /** Compiles a source into the program's module, and returns what the compiler says. */
    static String compile(Path classes, Path source) throws IOException {
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text, true);
        String[] arguments = {
            "-Xlint:all",
            "--release",
            "17",
            "-d",
            classes.toString(),
            "-p",
            String.join(File.pathSeparator, jars()),
            "src/test/embedder/module-info.java",
            source.toString()
        };
        ToolProvider.findFirst("javac").orElseThrow().run(out, out, arguments);
        return text.toString();
    }

    static List<String> onClassPath(String java, List<String> jars, String... flags) {
        List<String> command = jvm(java, flags);
        command.addAll(Sandbox.LIBRARY_FLAGS);
        command.addAll(List.of("-cp", path(jars), "embedder.Main"));
        return command;
    }

    static List<String> onModulePath(String java, List<String> jars, String... flags) {
        List<String> command = jvm(java, flags);
        command.addAll(List.of("-p", path(jars), "-m", "embedder/embedder.Main"));
        return command;
    }

    /** Talks to the program through two rings, a stream and a state tree. It must say nothing on stderr. */
    Child assertWorks(List<String> command) throws Exception {
        RingConfig small = RingConfig.defaults().slots(16).maxMessage(4096);
        try (Publisher in = Publisher.open(sandbox.file("in"), small);
                Subscriber out = Subscriber.open(
                        sandbox.file("out"), SubscriberOptions.lossless().createIfMissing(small));
                StreamChannel stream = StreamChannel.listen(sandbox.file("stream"))) {
            Child child = start(command).awaitOutput("ready");
            try (StateReader state = StateReader.open(sandbox.file("state"))) {
                Random random = new Random(1);
                for (int i = 0; i < MESSAGES; i++) {
                    byte[] message = new byte[1 + random.nextInt(i % 2 == 0 ? 40 : 4096)];
                    random.nextBytes(message);
                    in.publish(0, message);
                    assertCopied(child, message, out, stream, state);
                }
            }
            assertThat(child.expectExit(0).out()).matches("in use\nready on \\w+\npinned true\n");
            assertThat(child.err()).isEmpty();
            return child;
        }
    }

    /** The error that the program gets, which must be the same when it tries again. */
    String refusal(List<String> command) {
        Child child = start(command).expectExit(1);
        List<String> errors = child.out().lines().toList();
        assertThat(errors).as(child.describe()).hasSize(2).containsOnly(errors.get(0));
        return errors.get(0);
    }

    private static void assertCopied(
            Child child, byte[] message, Subscriber out, StreamChannel stream, StateReader state) throws Exception {
        ByteBuffer streamed = ByteBuffer.allocate(message.length);
        while (streamed.hasRemaining()) {
            assertThat(stream.read(streamed, Await.DEADLINE_SECONDS, SECONDS))
                    .as(child::describe)
                    .isPositive();
        }
        assertThat(streamed.array()).isEqualTo(message);
        byte[] published = new byte[message.length];
        out.poll((sequence, type, buffer) -> buffer.getBytes(0, published), 1);
        assertThat(published).isEqualTo(message);
        try (Snapshot snapshot = state.snapshot()) {
            assertThat(snapshot.get("latest")).isEqualTo(message);
        }
    }

    private Child start(List<String> command) {
        List<String> all = new ArrayList<>(command);
        all.addAll(List.of(sandbox.directory().toString(), String.valueOf(MESSAGES)));
        return sandbox.start(
                new ProcessBuilder(all).directory(sandbox.directory().toFile()));
    }

    private static List<String> jvm(String java, String... flags) {
        List<String> command =
                new ArrayList<>(List.of(java, "-XX:+UseSerialGC", "-XX:-UsePerfData", "-XX:TieredStopAtLevel=1"));
        command.addAll(List.of(flags));
        return command;
    }

    private static String path(List<String> jars) {
        return String.join(
                File.pathSeparator,
                Stream.concat(Stream.of(CLASSES.toString()), jars.stream()).toList());
    }
}
