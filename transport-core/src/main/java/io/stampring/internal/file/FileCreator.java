package io.stampring.internal.file;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static io.stampring.StampringException.Reason.SYSTEM;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.stampring.StampringException;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.FileNames;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.ToLongFunction;

/**
 * Makes a file appear whole or not at all: reserve every page under a temporary name, initialise, link into place.
 * The creator locks the temporary file, so whoever comes next can tell an abandoned one and sweep it away.
 */
public final class FileCreator {
    public static final int PRIVATE_MODE = 0b110_000_000;

    private static final int ALL_PERMISSIONS = 0b111_111_111;
    private static final String PREFIX = ".stampring-";
    private static final String SUFFIX = ".tmp";
    private static final int RANDOM_DIGITS = 16;
    private static final int ATTEMPTS = 100;

    private enum Outcome {
        CREATED,
        EXISTS,
        SWEPT_AWAY
    }

    private FileCreator() {}

    /** Returns false, and changes nothing, if something is at the path already. */
    public static boolean create(Path given, long length, byte[] start, int mode) {
        Path path = FileNames.resolve(given);
        Platform platform = Platform.current();
        sweep(path);
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            if (Files.exists(path, NOFOLLOW_LINKS)) {
                return false;
            }
            try {
                checkSpace(path, length, File::getFreeSpace);
                Outcome outcome = attempt(platform, path, length, start, mode);
                if (outcome != Outcome.SWEPT_AWAY) {
                    return outcome == Outcome.CREATED;
                }
            } catch (StampringException e) {
                if (Files.exists(path, NOFOLLOW_LINKS)) {
                    return false; // a rival won, and may have taken the space that we lacked
                }
                if (e.reason() == FULL) {
                    checkSpace(path, length, File::getUsableSpace); // or else it was a quota, a limit or the inodes
                }
                throw e;
            }
        }
        throw new StampringException(
                SYSTEM,
                "cannot create " + path + ": its temporary file was deleted or locked " + ATTEMPTS
                        + " times over; stop what does that to " + PREFIX + "*" + SUFFIX
                        + ", or use another directory");
    }

    /** A random id for a new file. */
    public static long newId() {
        return ThreadLocalRandom.current().nextLong() ^ ProcessHandle.current().pid() << 32;
    }

    public static int checkMode(int mode) {
        if ((mode & ~ALL_PERMISSIONS) != 0 || (mode & PRIVATE_MODE) != PRIVATE_MODE) {
            throw new IllegalArgumentException(
                    "the mode must be from 0600 to 0777 and let the owner read and write, not 0"
                            + Integer.toOctalString(mode));
        }
        return mode;
    }

    /** Deletes what killed creators left in the directory of this path, as far as we are allowed to. */
    public static void sweep(Path path) {
        try (DirectoryStream<Path> found = Files.newDirectoryStream(
                directory(FileNames.resolve(path)), file -> isTemporary(String.valueOf(file.getFileName())))) {
            found.forEach(FileCreator::deleteIfAbandoned);
        } catch (IOException | DirectoryIteratorException cannotList) {
            // Whatever matters about this directory shows when the file itself is made or opened.
        }
    }

    /** Deletes a file if it can, and says whether it did. */
    public static boolean tryDelete(Path path) {
        try {
            return Files.deleteIfExists(path);
        } catch (IOException notAllowed) {
            return false;
        }
    }

    private static Outcome attempt(Platform platform, Path path, long length, byte[] start, int mode) {
        String random = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
        Path temporary = path.resolveSibling(PREFIX + random + SUFFIX);
        boolean posix = path.getFileSystem().supportedFileAttributeViews().contains("posix");
        try {
            if (posix) {
                Files.createFile(temporary, PosixFilePermissions.asFileAttribute(permissions(PRIVATE_MODE)));
            } else {
                Files.createFile(temporary);
            }
        } catch (IOException e) {
            throw FileErrors.of("create a file in", directory(path), e);
        }
        String action = "set the mode of";
        // Until we hold its lock, the file looks abandoned to a rival's sweep.
        try (OpenFile file = platform.open(temporary, true)) {
            if (!file.tryLock(Locks.CREATOR, 1)) {
                return Outcome.SWEPT_AWAY;
            }
            file.initialise(length, start);
            if (posix) {
                Files.setPosixFilePermissions(temporary, permissions(mode));
            }
            action = FileErrors.LINK;
            Files.createLink(path, temporary); // unlike a rename, never replaces
            return Outcome.CREATED;
        } catch (FileAlreadyExistsException e) {
            return Outcome.EXISTS;
        } catch (NoSuchFileException e) {
            return Outcome.SWEPT_AWAY;
        } catch (IOException e) {
            throw FileErrors.of(action, path, e);
        } catch (StampringException e) {
            if (e.reason() == NOT_FOUND) {
                return Outcome.SWEPT_AWAY;
            }
            throw e;
        } finally {
            tryDelete(temporary);
        }
    }

    private static boolean deleteIfAbandoned(Path temporary) {
        if (!Files.isRegularFile(temporary, NOFOLLOW_LINKS)) {
            return false;
        }
        try (OpenFile file = Platform.current().open(temporary, true)) {
            return file.tryLock(Locks.CREATOR, 1) && tryDelete(temporary);
        } catch (StampringException anotherUsersOrGone) {
            return false;
        }
    }

    private static boolean isTemporary(String name) {
        return name.length() == PREFIX.length() + RANDOM_DIGITS + SUFFIX.length()
                && name.startsWith(PREFIX)
                && name.endsWith(SUFFIX);
    }

    /** Refuses at once what would otherwise fill the file system first. An unlimited tmpfs reports a size of 0. */
    private static void checkSpace(Path path, long length, ToLongFunction<File> free) {
        File directory = directory(path).toFile();
        if (directory.getTotalSpace() > 0 && free.applyAsLong(directory) < length) {
            throw new StampringException(
                    FULL,
                    "no space for " + path + ": it needs " + length + " bytes and " + directory.getUsableSpace()
                            + " are free; make it smaller or the file system larger (in Docker, --shm-size)");
        }
    }

    private static Path directory(Path path) {
        return Objects.requireNonNullElse(path.getParent(), path);
    }

    /** The permissions of a mode such as octal 640. */
    public static Set<PosixFilePermission> permissions(int mode) {
        Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
        int bit = 1 << 8;
        for (PosixFilePermission permission : PosixFilePermission.values()) { // declared from owner-read down
            if ((mode & bit) != 0) {
                permissions.add(permission);
            }
            bit >>= 1;
        }
        return permissions;
    }
}
