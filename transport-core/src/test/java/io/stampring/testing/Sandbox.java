package io.stampring.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * One test's files, processes and open objects, all gone when it ends. Its children see its directory as {@code
 * STAMPRING_DIR}. Use it as an instance field under {@code @RegisterExtension}.
 */
public final class Sandbox implements AfterEachCallback, AutoCloseable {
    public static final String JAVA =
            Path.of(System.getProperty("java.home"), "bin", "java").toString();
    public static final List<String> LIBRARY_FLAGS =
            List.of("--add-opens", "java.base/jdk.internal.misc=ALL-UNNAMED", "--enable-native-access=ALL-UNNAMED");

    private final List<Child> children = new CopyOnWriteArrayList<>();
    private final List<AutoCloseable> closeables = new CopyOnWriteArrayList<>();
    private final AtomicInteger started = new AtomicInteger();
    private Path directory;
    private Path logs;

    /** In memory, where the machine has a roomy {@code /dev/shm}. */
    public synchronized Path directory() {
        if (directory == null) {
            Path shm = Path.of("/dev/shm");
            boolean roomy = Files.isWritable(shm) && shm.toFile().getUsableSpace() > 1L << 30;
            directory = temporary(roomy ? shm : Path.of(System.getProperty("java.io.tmpdir")));
        }
        return directory;
    }

    public Path file(String name) {
        return directory().resolve(name);
    }

    /** Closes this when the test ends. */
    public <T extends AutoCloseable> T own(T closeable) {
        closeables.add(0, closeable);
        return closeable;
    }

    /** Runs a class of the test class path, on the platform that this JVM was told to use. */
    public Child java(Class<?> main, Object... arguments) {
        return start(javaCommand(List.of(), main, arguments));
    }

    public static List<String> javaCommand(List<String> flags, Class<?> main, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(JAVA, "-XX:+UseSerialGC", "-XX:-UsePerfData"));
        command.addAll(LIBRARY_FLAGS);
        String platform = System.getProperty("stampring.platform");
        if (platform != null) {
            command.add("-Dstampring.platform=" + platform);
        }
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        return command;
    }

    public Child start(List<String> command) {
        return start(new ProcessBuilder(command));
    }

    public synchronized Child start(ProcessBuilder builder) {
        if (logs == null) {
            logs = temporary(Path.of(System.getProperty("java.io.tmpdir")));
        }
        int number = started.incrementAndGet();
        Path out = logs.resolve(number + ".out");
        Path err = logs.resolve(number + ".err");
        builder.environment().putIfAbsent("STAMPRING_DIR", directory().toString());
        try {
            Process process = builder.redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
            Child child = new Child(process, out, err);
            children.add(child);
            return child;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Whether this command exists and exits with 0: for tests that need a tool or a privilege. */
    public boolean can(String... command) {
        try {
            return start(List.of(command)).awaitExit() == 0;
        } catch (UncheckedIOException notInstalled) {
            return false;
        }
    }

    @Override
    public void afterEach(ExtensionContext context) throws Exception {
        close();
    }

    @Override
    public void close() throws Exception {
        try {
            children.forEach(Child::destroy);
            for (AutoCloseable closeable : closeables) {
                closeable.close();
            }
        } finally {
            delete(directory);
            delete(logs);
        }
    }

    private static Path temporary(Path parent) {
        try {
            return Files.createTempDirectory(parent, "stampring-test-");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void delete(Path tree) throws IOException {
        if (tree != null) {
            try (Stream<Path> files = Files.walk(tree)) {
                files.sorted(Comparator.reverseOrder())
                        .forEach(file -> file.toFile().delete());
            }
        }
    }
}
