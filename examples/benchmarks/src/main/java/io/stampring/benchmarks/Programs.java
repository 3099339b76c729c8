package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Settings;
import io.stampring.cli.internal.bench.WorkerGroup;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The programs that take part without being workers. */
final class Programs {
    static final Path MODULE = Path.of(Settings.text("module", ".")).toAbsolutePath();
    static final String LAUNCHER =
            MODULE.resolve("../../transport-cli/bin/stampring").normalize().toString();

    private Programs() {}

    static void floor(WorkerGroup group, String job, int size) throws IOException, InterruptedException {
        group.start(List.of(compile("floor", size), job));
    }

    /** Starts a subscriber and a publisher that use the C header. */
    static void header(WorkerGroup group, int size) throws IOException, InterruptedException {
        String binary = compile("header", size);
        String ring = group.directory().resolve("data.ring").toString();
        group.start(List.of(binary, "receive", ring)).start(List.of(binary, "send", ring));
    }

    /** Our class path, with the library taken from another build's jar. The workers stay ours. */
    static String classPathWith(Path jar) {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> entry.contains("transport-core") || entry.contains("native-layout") ? "" : entry)
                .filter(entry -> !entry.isEmpty())
                .collect(Collectors.joining(File.pathSeparator, "", File.pathSeparator + jar.toAbsolutePath()));
    }

    /** Starts one of the scripts that time the command line. */
    static void script(WorkerGroup group, String job) throws IOException {
        script(group, LAUNCHER, job, "");
    }

    /** The same with any build's launcher, and a file for the job to read. */
    static void script(WorkerGroup group, String launcher, String job, String file) throws IOException {
        group.start(List.of("bash", MODULE.resolve("src/main/sh/command-line").toString(), launcher, job, file));
    }

    /** For this CPU and one size of message, which is a constant to the JVM's workers too. */
    private static String compile(String name, int size) throws IOException, InterruptedException {
        String binary = MODULE.resolve("target/" + name + "-" + size).toString();
        String source = MODULE.resolve("src/main/c/" + name + ".c").toString();
        String headers = "-I" + MODULE.resolve("../../native-layout/src/main/c");
        Process compiler = new ProcessBuilder(
                        "cc",
                        "-O3",
                        "-march=native",
                        "-Wall",
                        "-Wextra",
                        "-DSIZE=" + size,
                        headers,
                        "-o",
                        binary,
                        source)
                .inheritIO()
                .start();
        if (compiler.waitFor() != 0) {
            throw new IOException("cannot compile " + source);
        }
        return binary;
    }
}
