package io.stampring.internal.journal.write;

import io.stampring.internal.journal.format.DiskFile;
import java.nio.file.Path;

/** Makes what was written survive a power cut. Tests extend it to learn what would. */
public class Device {
    public void sync(DiskFile file) {
        file.sync();
    }

    /** The names in it. */
    public void syncDirectory(Path directory) {
        try (DiskFile file = DiskFile.forReading(directory)) {
            file.sync();
        }
    }
}
