package io.stampring.internal.file;

import io.stampring.StampringException;
import io.stampring.internal.os.FileErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import org.jspecify.annotations.Nullable;

/** Refuses an existing file that differs from the settings that its opener asked for. Null stands for "anything". */
public final class ConfigChecks {
    private ConfigChecks() {}

    public static <T> void requireSame(Path path, String what, @Nullable T asked, T actual, String cure) {
        if (asked != null && !asked.equals(actual)) {
            throw new StampringException(
                    StampringException.Reason.MISMATCH,
                    "the " + what + " of " + path + " is " + actual + ", not " + asked + "; leave that setting out, or "
                            + cure);
        }
    }

    public static void requireMode(Path path, @Nullable Integer asked) {
        PosixFileAttributeView posix = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (asked != null && posix != null) {
            try {
                String actual =
                        PosixFilePermissions.toString(posix.readAttributes().permissions());
                requireSame(
                        path,
                        "mode",
                        PosixFilePermissions.toString(FileCreator.permissions(asked)),
                        actual,
                        "change it with chmod");
            } catch (IOException e) {
                throw FileErrors.of("examine", path, e);
            }
        }
    }
}
