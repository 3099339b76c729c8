package io.stampring.internal.os;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Words a failed file operation in one way, whichever layer it failed in. */
public final class FileErrors {
    private FileErrors() {}

    /** The action completes "cannot ... PATH". */
    public static StampringException of(String action, Path path, IOException e) {
        if (e instanceof NoSuchFileException) {
            return of(Reason.NOT_FOUND, action, path, "No such file or directory", e);
        }
        if (e instanceof AccessDeniedException) {
            return of(Reason.PERMISSION, action, path, "Permission denied", e);
        }
        String cause = String.valueOf(e instanceof FileSystemException f ? f.getReason() : e.getMessage());
        return of(cause.contains("No space left") ? Reason.FULL : Reason.SYSTEM, action, path, cause, e);
    }

    static StampringException of(Reason reason, String action, Path path, String cause, @Nullable Throwable e) {
        String cure =
                switch (reason) {
                    case NOT_FOUND -> "check the path, or create it first";
                    case PERMISSION -> "run as its owner, or have the owner widen its mode";
                    case FULL -> "free some space";
                    default -> "check the path and this process's limits";
                };
        return new StampringException(reason, "cannot " + action + " " + path + ": " + cause + "; " + cure, e);
    }
}
