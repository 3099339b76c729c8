package io.stampring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Release 0.1.0, built from the project's history when {@code -Dstampring.release=true} asks for it. */
final class Release {
    private static final String COMMIT = "01086dc";
    private static final Path HOME = Path.of("target/release-" + COMMIT).toAbsolutePath();

    private Release() {}

    static Path launcher() throws IOException, InterruptedException {
        assumeTrue(Boolean.getBoolean("stampring.release"), "-Dstampring.release=true builds the release from git");
        if (Files.notExists(HOME.resolve("transport-cli/target/stampring.jar"))) {
            Files.createDirectories(HOME);
            String build = "git -C .. archive " + COMMIT + " | tar -x -C \"$0\" && cd \"$0\""
                    + " && mvn -B -q package -Dquick -DskipTests -pl transport-cli -am";
            Path log = HOME.resolve("build.log");
            Process process = new ProcessBuilder("sh", "-c", build, HOME.toString())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            assertThat(process.waitFor()).as("see " + log).isZero();
        }
        return HOME.resolve("transport-cli/bin/stampring");
    }
}
