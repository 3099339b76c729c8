package io.stampring.benchmarks.journal;

import io.stampring.cli.internal.bench.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A worker's directory on the file system under test. */
final class Disk {
    /** Divides every amount of work, for a quick check of the trials themselves. */
    static final int SHRINK = Settings.number("shrink", 1);

    private static final Path ROOT = Path.of(Settings.text("disk", "."));

    private Disk() {}

    /** Makes an empty directory, if there is room for twice these bytes. */
    static Path directoryFor(long bytes) throws IOException {
        long free = Files.getFileStore(ROOT).getUsableSpace();
        if (free < 2 * bytes) {
            throw new IOException(
                    ROOT + " has " + free + " bytes free, and " + 2 * bytes + " are wanted; choose another --disk");
        }
        return Files.createTempDirectory(ROOT, "round-");
    }
}
