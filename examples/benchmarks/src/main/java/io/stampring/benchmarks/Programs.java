package io.stampring.benchmarks;

import io.stampring.cli.internal.bench.Heat;
import io.stampring.cli.internal.bench.Settings;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The programs that take part without being workers. */
final class Programs {
    static final Path MODULE = Path.of(Settings.text("module", ".")).toAbsolutePath();
    static final String LAUNCHER =
            MODULE.resolve("../../transport-cli/bin/stampring").normalize().toString();

    private Programs() {}

    /** Compiles the C floor for this CPU, and starts it. */
    static void floor(Heat heat, String... arguments) throws IOException, InterruptedException {
        String binary = MODULE.resolve("target/floor").toString();
        String source = MODULE.resolve("src/main/c/floor.c").toString();
        if (new File(binary).lastModified() < new File(source).lastModified()) {
            Process compiler = new ProcessBuilder(
                            "cc", "-O3", "-march=native", "-Wall", "-Wextra", "-o", binary, source)
                    .inheritIO()
                    .start();
            if (compiler.waitFor() != 0) {
                throw new IOException("cannot compile " + source);
            }
        }
        heat.start(Stream.concat(Stream.of(binary), Stream.of(arguments)).toList());
    }

    /** Starts one of the scripts that time the command line. */
    static void script(Heat heat, String job) throws IOException {
        heat.start(List.of("bash", MODULE.resolve("src/main/sh/command-line").toString(), LAUNCHER, job));
    }
}
