package io.stampring.internal.file;

import static io.stampring.StampringException.Reason.FULL;
import static io.stampring.StampringException.Reason.NOT_FOUND;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.stampring.StampringException;
import io.stampring.internal.layout.Locks;
import io.stampring.internal.os.FileErrors;
import io.stampring.internal.os.OpenFile;
import io.stampring.internal.os.Platform;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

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

    private enum Outcome {
        CREATED,
        EXISTS,
        SWEPT_AWAY
    }

    private FileCreator() {}

    /** Returns false, and changes nothing, if something is at the path already. */
    public static boolean create(Path path, long length, byte[] start, int mode) {
        Platform platform = Platform.current();
        sweep(path);
        Outcome outcome = Outcome.SWEPT_AWAY;
        while (outcome == Outcome.SWEPT_AWAY) {
            if (Files.exists(path, NOFOLLOW_LINKS)) {
                return false;
            }
            try {
                checkSpace(path, length);
                outcome = attempt(platform, path, length, start, mode);
            } catch (StampringException e) {
                if (Files.exists(path, NOFOLLOW_LINKS)) {
                    return false; // a rival won, and may have taken the space that we lacked
                }
                throw e.reason() == FULL ? noSpace(path, length) : e;
            }
        }
        return outcome == Outcome.CREATED;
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
        File directory = directory(path);
        String[] names = directory.list((unused, name) -> isTemporary(name));
        for (String name : names == null ? new String[0] : names) {
            deleteIfAbandoned(directory.toPath().resolve(name));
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
            throw FileErrors.of("create a file in", directory(path).toPath(), e);
        }
        // Until we hold its lock, the file looks abandoned to a rival's sweep.
        try (OpenFile file = platform.open(temporary, true)) {
            if (!file.tryLock(Locks.CREATOR, 1)) {
                return Outcome.SWEPT_AWAY;
            }
            file.initialise(length, start);
            if (posix) {
                Files.setPosixFilePermissions(temporary, permissions(mode));
            }
            Files.createLink(path, temporary); // unlike a rename, never replaces
            return Outcome.CREATED;
        } catch (FileAlreadyExistsException e) {
            return Outcome.EXISTS;
        } catch (NoSuchFileException e) {
            return Outcome.SWEPT_AWAY;
        } catch (IOException e) {
            throw FileErrors.of("create", path, e);
        } catch (StampringException e) {
            if (e.reason() == NOT_FOUND) {
                return Outcome.SWEPT_AWAY;
            }
            throw e;
        } finally {
            temporary.toFile().delete();
        }
    }

    private static boolean deleteIfAbandoned(Path temporary) {
        if (!Files.isRegularFile(temporary, NOFOLLOW_LINKS)) {
            return false;
        }
        try (OpenFile file = Platform.current().open(temporary, true)) {
            return file.tryLock(Locks.CREATOR, 1) && temporary.toFile().delete();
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
    private static void checkSpace(Path path, long length) {
        File directory = directory(path);
        if (directory.getTotalSpace() > 0 && directory.getFreeSpace() < length) {
            throw noSpace(path, length);
        }
    }

    private static StampringException noSpace(Path path, long length) {
        return new StampringException(
                FULL,
                "no space for " + path + ": it needs " + length + " bytes and "
                        + directory(path).getUsableSpace()
                        + " are free; make it smaller or the file system larger (in Docker, --shm-size)");
    }

    private static File directory(Path path) {
        Path parent = path.toAbsolutePath().getParent();
        return (parent == null ? path : parent).toFile();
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
