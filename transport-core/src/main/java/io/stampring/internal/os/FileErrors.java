package io.stampring.internal.os;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.StampringException.Reason.PERMISSION;
import static io.stampring.StampringException.Reason.SYSTEM;

import io.stampring.StampringException;
import io.stampring.StampringException.Reason;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Words a failed file operation in one way, whichever layer it failed in. A cause that is not known gets no cure. */
public final class FileErrors {
    /** The one action that needs a permission on the directory of a file that exists. */
    public static final String REMOVE = "remove";

    /** The action of giving a new file its name. */
    public static final String LINK = "make the hard link";

    private static final String USE_TMPFS = "put the file on a tmpfs such as /dev/shm";

    /** Linux's number for an error, and the words by which the JDK tells of it. */
    private enum Errno {
        EPERM(1, "Operation not permitted", PERMISSION, "see `lsattr`, and the security policy of this process"),
        ENOENT(2, "No such file or directory", NOT_FOUND, "check the path, or create it first"),
        EIO(5, "Input/output error", SYSTEM, "see `dmesg` for the device or server that failed"),
        ENOMEM(12, "Map failed", SYSTEM, ""),
        EACCES(13, "Permission denied", PERMISSION, "run as a user who may"),
        EEXIST(17, "File exists", SYSTEM, "remove what is there, or choose another path"),
        ENODEV(19, "No such device", SYSTEM, "its file system cannot share pages, so " + USE_TMPFS),
        ENOTDIR(20, "Not a directory", SYSTEM, "a part of the path is a file, so choose another path"),
        EISDIR(21, "Is a directory", SYSTEM, "name a file"),
        ENFILE(23, "Too many open files in system", SYSTEM, "raise fs.file-max"),
        EMFILE(24, "Too many open files", SYSTEM, "close some, or raise `ulimit -n` (LimitNOFILE in systemd)"),
        EFBIG(27, "File too large", FULL, "make it smaller, or raise `ulimit -f` (LimitFSIZE in systemd)"),
        ENOSPC(28, "No space left", FULL, "free some space or some inodes (`df` and `df -i` show which)"),
        EROFS(30, "Read-only file system", PERMISSION, "mount it read-write, or use a directory that is"),
        ENAMETOOLONG(36, "name too long", SYSTEM, "choose a shorter name"),
        ENOLCK(37, "No locks available", SYSTEM, "its file system gives no locks, so " + USE_TMPFS),
        ELOOP(40, "Too many levels of symbolic links", SYSTEM, "mend the link that leads back to itself"),
        EOPNOTSUPP(95, "not supported", SYSTEM, "its file system cannot do that, so " + USE_TMPFS),
        ESTALE(116, "Stale file handle", SYSTEM, "another host has removed it, so " + USE_TMPFS),
        EDQUOT(122, "uota exceeded", FULL, "delete some of this user's files, or have the quota raised");

        private final int number;
        private final String words;
        private final Reason reason;
        private final String cure;

        Errno(int number, String words, Reason reason, String cure) {
            this.number = number;
            this.words = words;
            this.reason = reason;
            this.cure = cure;
        }
    }

    private FileErrors() {}

    /** The action completes "cannot ... PATH". */
    public static StampringException of(String action, Path path, IOException e) {
        String cause = cause(path, e);
        return of(action, path, cause, errno -> cause.contains(errno.words), e);
    }

    /** For a system call that returned {@code -errno}. */
    static StampringException of(String action, Path path, long result) {
        return of(action, path, Libc.describe(result), errno -> errno.number == -result, null);
    }

    private static StampringException of(
            String action, Path path, String cause, Predicate<Errno> matches, @Nullable Throwable e) {
        String failure = "cannot " + action + " " + path + ": " + cause;
        return Arrays.stream(Errno.values())
                .filter(matches)
                .findFirst()
                .map(errno -> new StampringException(errno.reason, failure + "; " + cure(errno, action, path), e))
                .orElseGet(() -> new StampringException(SYSTEM, failure, e));
    }

    private static String cause(Path path, IOException e) {
        if (e instanceof NoSuchFileException) {
            return leadsThroughAFile(path) ? Errno.ENOTDIR.words : Errno.ENOENT.words; // JDK 25 throws it for both
        } else if (e instanceof AccessDeniedException) {
            return Errno.EACCES.words;
        } else if (e instanceof FileAlreadyExistsException) {
            return Errno.EEXIST.words;
        } else if (e instanceof NotDirectoryException) {
            return Errno.ENOTDIR.words;
        }
        String words = e instanceof FileSystemException f ? f.getReason() : e.getMessage();
        return Objects.requireNonNullElse(words, e.getClass().getSimpleName());
    }

    private static boolean leadsThroughAFile(Path path) {
        for (Path part = path.getParent(); part != null; part = part.getParent()) {
            if (Files.exists(part)) {
                return !Files.isDirectory(part);
            }
        }
        return false;
    }

    private static String cure(Errno errno, String action, Path given) {
        Path path = given.toAbsolutePath();
        Path directory = Objects.requireNonNullElse(path.getParent(), path);
        if (errno == Errno.ENOMEM) {
            return AddressSpace.cure();
        } else if (errno == Errno.EACCES) {
            return denied(action.equals(REMOVE) ? directory : path);
        } else if (errno == Errno.EPERM && action.equals(LINK)) {
            return "its file system has no hard links, so " + USE_TMPFS;
        } else if (errno == Errno.EPERM && action.equals(REMOVE)) {
            return "in a sticky directory only its owner may, and nobody if `lsattr` shows it to be immutable";
        } else if (errno == Errno.ENOENT && Files.isSymbolicLink(path)) {
            return "it is a symbolic link to nothing, so remove the link or create its target";
        } else if (errno == Errno.ENOENT && Files.notExists(directory)) {
            return "there is no directory " + directory + ", so check the path, or create that first";
        }
        return errno.cure;
    }

    /** The last part of the path that can be seen is the one in the way: the file, or a directory above it. */
    private static String denied(Path path) {
        for (Path part = path; part != null; part = part.getParent()) {
            if (Files.exists(part)) {
                try {
                    PosixFileAttributes found = Files.readAttributes(part, PosixFileAttributes.class);
                    return (found.isDirectory() ? "the directory " + part : "it") + " belongs to "
                            + found.owner().getName() + ":" + found.group().getName() + " with mode "
                            + PosixFilePermissions.toString(found.permissions())
                            + ", so run as a user whom that allows, or have the owner widen its mode";
                } catch (IOException | UnsupportedOperationException noOwnerToName) {
                    break;
                }
            }
        }
        return Errno.EACCES.cure;
    }
}
