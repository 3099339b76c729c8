package io.stampring.cli;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.stampring.testing.Sandbox;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;

/** The releases: the files that each wrote, and the command of the one that {@code STAMPRING_RELEASE} names. */
enum Release {
    V0_1_0("0.1.0"),
    V0_2_0("0.2.0");

    private final String version;

    Release(String version) {
        this.version = version;
    }

    /** The command of whichever release is at hand. Skips the test if none is. */
    static Cli anyCommand(Sandbox sandbox) {
        String home = System.getenv().getOrDefault("STAMPRING_RELEASE", "");
        assumeTrue(!home.isEmpty(), "needs STAMPRING_RELEASE, a directory that .ci/build-release has made");
        return new Cli(sandbox, Path.of(home, "bin/stampring"));
    }

    /** Skips the test unless this is the release at hand. */
    Cli command(Sandbox sandbox) {
        assumeTrue(isAtHand(sandbox), "needs release " + version + " in STAMPRING_RELEASE");
        return anyCommand(sandbox);
    }

    boolean isAtHand(Sandbox sandbox) {
        return anyCommand(sandbox).run("--version").out().strip().equals("stampring " + version);
    }

    Path file(String name) {
        return Path.of("src/test/released", version, name);
    }

    /** Copies a directory, or unpacks the file {@code name.gz}. */
    Path unpack(String name, Path target) throws IOException {
        if (Files.isDirectory(file(name))) {
            Files.createDirectory(target);
            for (File part : file(name).toFile().listFiles()) {
                Files.copy(part.toPath(), target.resolve(part.getName()));
            }
        } else {
            try (InputStream packed = new GZIPInputStream(Files.newInputStream(file(name + ".gz")))) {
                Files.copy(packed, target);
            }
        }
        return target;
    }
}
